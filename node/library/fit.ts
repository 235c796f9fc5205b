// Fitting from a program.
import { dirname } from 'node:path';
import * as z from 'zod';
import { text } from '../../shared/base/schemas.ts';
import { validate } from '../../shared/base/validate.ts';
import type { Container } from '../../shared/input/container.ts';
import type { RunControls } from '../../shared/pipeline/drive.ts';
import { type Job, parseJob, readJob } from '../../shared/pipeline/job.ts';
import { type FitSettings, fitShape } from '../../shared/pipeline/options.ts';
import { specify } from '../../shared/pipeline/spec.ts';
import type { JobSummary } from '../../shared/pipeline/summary.ts';
import { localFile } from '../local-file.ts';
import { runJobLocally, runSpecLocally } from '../run/run.ts';
import type { RunAccount } from '../run/run-in-folder.ts';
import { type DataResult, type Result, resultIn } from './results.ts';

export interface FitOptions extends FitSettings, RunControls {
  /** A folder for the result's files and for checkpoints. Without one, the fit stays in memory. */
  out?: string;
}

export interface RunOptions extends RunControls {
  out: string;
}

const aFunction = z.custom<never>((value) => typeof value === 'function', 'expected a function');
const selector = z.union([text, aFunction], 'expected an expression or a function');

const controlsShape = {
  threads: z.int('expected a whole number').min(1).max(1024).optional(),
  max_memory: z.number().positive().optional(),
  force: z.boolean().optional(),
  signal: z.instanceof(AbortSignal).optional(),
  onProgress: aFunction.optional(),
};

const fitOptions = z
  .strictObject({
    ...fitShape,
    treatment: selector,
    control: selector,
    subset: selector,
    category_filter: selector.nullable(),
    out: text,
    ...controlsShape,
  })
  .partial();
const runOptions = z.strictObject({ out: text, ...controlsShape });

export function fit(
  container: Container,
  options: FitOptions & { run_model_or_return_data: 'return_data' },
): Promise<DataResult>;
export function fit(container: Container, options: FitOptions): Promise<Result>;
/** Fits the model to one container. */
export async function fit(container: Container, options: FitOptions): Promise<Result | DataResult> {
  const checked: FitOptions = validate(fitOptions, options);
  const place = { out: checked.out, extend: checked.extend ?? false, inputs: [container.source] };
  return resultIn(await runSpecLocally(specify(container, checked), place, checked));
}

/** Runs a job whose paths are relative to `base`. */
export async function runJobFrom(base: string, job: Job, options: RunOptions): Promise<RunAccount> {
  const { out, ...controls } = validate(runOptions, options);
  return runJobLocally(parseJob(job), base, out, controls);
}

/** Runs a job file, or a job whose paths are relative to the working directory. A job of one fit throws that fit's error. */
export async function runJob(job: string | Job, options: RunOptions): Promise<JobSummary> {
  const [base, parsed] = typeof job === 'string' ? [dirname(job), await readJob(await localFile(job))] : ['.', job];
  return (await runJobFrom(base, parsed, options)).summary;
}
