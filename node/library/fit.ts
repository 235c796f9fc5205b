// Fitting from a program.
import { dirname } from 'node:path';
import * as z from 'zod';
import { listOf } from '../../shared/base/collections.ts';
import { text } from '../../shared/base/schemas.ts';
import { type Hints, validate } from '../../shared/base/validate.ts';
import type { Container } from '../../shared/input/container.ts';
import { columnIndex } from '../../shared/input/table.ts';
import type { RunControls } from '../../shared/pipeline/drive.ts';
import { type Job, parseJob } from '../../shared/pipeline/job.ts';
import { type FitSettings, fitShape, readShape, withRSpellings } from '../../shared/pipeline/options/settings.ts';
import { specify } from '../../shared/pipeline/spec.ts';
import type { JobSummary } from '../../shared/pipeline/summary.ts';
import { readJobFile } from '../run/inputs.ts';
import { runJobLocally, runSpecLocally } from '../run/run.ts';
import type { RunAccount } from '../run/run-in-folder.ts';
import {
  type ContainerOptions,
  containerShape,
  containersFor,
  onlyContainer,
  pathsIn,
  type TableSources,
} from './containers.ts';
import { type DataResult, type Result, resultIn } from './results.ts';

export interface FitOptions extends FitSettings, RunControls {
  /** A folder for the result's files and for checkpoints. Without one, the fit stays in memory. */
  out?: string;
  /** The column, or columns, that identify an individual. By default, those that the container was read with. */
  individual_id?: string | string[];
}

export interface RunOptions extends RunControls {
  out: string;
}

const aFunction = z.custom<never>((value) => typeof value === 'function', 'expected a function');
const selector = z.union([text, aFunction], 'expected an expression or a function');

export const threadCount = z.int('expected a whole number').min(1).max(1024);

const controlsShape = {
  threads: threadCount.optional(),
  max_memory: z.number().positive().optional(),
  force: z.boolean().optional(),
  signal: z.instanceof(AbortSignal).optional(),
  onProgress: aFunction.optional(),
};

const fitOptions = z
  .strictObject({
    ...fitShape,
    individual_id: readShape.individual_id,
    treatment: selector,
    control: selector,
    subset: selector,
    category_filter: selector.nullable(),
    out: text,
    ...controlsShape,
  })
  .partial();
const fitOfDataOptions = fitOptions.extend(containerShape);
const runOptions = z.strictObject({ out: text, ...controlsShape });

const hintFor = (keys: string[], hint: string): Hints => Object.fromEntries(keys.map((key) => [key, hint]));
const FIT_HINTS: Hints = {
  ...hintFor(Object.keys(containerShape), 'It says how data are read, so give it to readContainer.'),
  ...hintFor(['by', 'fits'], 'It makes several fits, so give it to runJob.'),
};
const RUN_HINTS = hintFor([...Object.keys(fitShape), ...Object.keys(containerShape), 'by'], 'It belongs in the job.');

const isContainer = (data: unknown): data is Container => data instanceof Object && 'samples' in data;

async function containerAndOptions(data: Container | TableSources, options: unknown): Promise<[Container, FitOptions]> {
  if (!isContainer(data)) {
    const checked = validate(fitOfDataOptions, options, undefined, FIT_HINTS);
    const reading = Object.entries(checked).filter(([key]) => key in containerShape);
    return [onlyContainer(await containersFor(data, Object.fromEntries(reading), checked)), checked];
  }
  const checked = validate(fitOptions, options, undefined, FIT_HINTS);
  const named = listOf(checked.individual_id).map((name) => data.columns[columnIndex(data, 'individual_id', name)]);
  return [named.length > 0 ? { ...data, individualId: named } : data, checked];
}

type CountsOnly = { run_model_or_return_data: 'return_data' };

export function fit(data: TableSources, options: FitOptions & ContainerOptions & CountsOnly): Promise<DataResult>;
export function fit(data: TableSources, options: FitOptions & ContainerOptions): Promise<Result>;
export function fit(container: Container, options: FitOptions & CountsOnly): Promise<DataResult>;
export function fit(container: Container, options: FitOptions): Promise<Result>;
/** Fits the model to one container, or to data that hold one. */
export async function fit(
  data: Container | TableSources,
  options: FitOptions & ContainerOptions = {},
): Promise<Result | DataResult> {
  const [container, checked] = await containerAndOptions(data, options);
  const inputs = [container.source, ...pathsIn(data, options.meta, options.control_data)];
  const place = { out: checked.out, extend: checked.extend ?? false, inputs };
  return resultIn(await runSpecLocally(specify(container, withRSpellings(checked)), place, checked));
}

/** Runs a job whose paths are relative to `base`. */
export async function runJobFrom(base: string, job: Job, options: RunOptions): Promise<RunAccount> {
  const { out, ...controls } = validate(runOptions, options ?? {}, undefined, RUN_HINTS);
  return runJobLocally(parseJob(job), base, out, controls);
}

/** Runs a job file, or a job whose paths are relative to the working directory. A job of one fit throws that fit's error. */
export async function runJob(job: string | Job, options: RunOptions): Promise<JobSummary> {
  const [base, parsed] = typeof job === 'string' ? [dirname(job), await readJobFile(job)] : ['.', job];
  return (await runJobFrom(base, parsed, options)).summary;
}
