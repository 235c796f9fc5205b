// Runs a job's fits into an output folder, keeping those that it holds already.
import pLimit from 'p-limit';
import { OutsideError, unlessBadInput } from '../../shared/base/errors.ts';
import type { Store } from '../../shared/base/store.ts';
import { choicesOf } from '../../shared/pipeline/choices.ts';
import { driveFit, type RunControls } from '../../shared/pipeline/drive.ts';
import type { PlannedFit } from '../../shared/pipeline/expand.ts';
import { refuseBadChoices } from '../../shared/pipeline/inference.ts';
import { INFERENCE_FILES, JOB_TABLES, tablesFor } from '../../shared/pipeline/inference-file.ts';
import type { Run } from '../../shared/pipeline/messages.ts';
import { hasResult, outcomeOf, saveOutcome } from '../../shared/pipeline/outcome.ts';
import { finishJob, fitsAtOnce } from '../../shared/pipeline/run-fits.ts';
import type { FitSpec } from '../../shared/pipeline/spec.ts';
import { startFit } from '../../shared/pipeline/steps/build.ts';
import { type JobSummary, SUMMARY_FILE } from '../../shared/pipeline/summary.ts';
import { FILES } from '../../shared/result/files.ts';
import { WORK_FOLDER } from '../folder-store.ts';
import { type Claim, refuseConflicts, unclaimedFits } from '../output/conflicts.ts';
import type { OutputFolder } from '../output/output-folder.ts';
import { type FitAction, reuseFinished } from '../output/reuse.ts';
import { localCapacity } from './capacity.ts';
import type { Pool } from './pool.ts';

export const LOCAL_RUN: Run = { work: WORK_FOLDER, out: '', previous: '' };

export interface LocalFit extends Claim {
  planned: PlannedFit;
  specify(): Promise<FitSpec>;
}

export interface LocalJob {
  fits: LocalFit[];
  pool: Pool;
  controls: RunControls;
}

/** A job's summary, with what this run did to reach it. */
export interface RunAccount {
  summary: JobSummary;
  /** By the fit's place in the job. A fit that failed has none. */
  actions: Map<number, FitAction>;
  /** The job's own files that were missing or cut short. */
  mended: string[];
  /** The new names of changed files that were moved out of the way. */
  setAside: string[];
}

export function localFit(planned: PlannedFit, specify: () => Promise<FitSpec>): LocalFit {
  let known: Promise<string | undefined> | undefined;
  const fingerprint = (): Promise<string | undefined> =>
    (known ??= specify().then((spec) => spec.fingerprint, unlessBadInput));
  const { name, folder, settings } = planned;
  return { name, folder, extend: settings.extend ?? false, planned, specify, fingerprint };
}

export async function runFit(store: Store, { fits, pool, controls }: LocalJob, index: number): Promise<void> {
  const { name, folder, extend, specify } = fits[index];
  const place = { run: LOCAL_RUN, index, name, folder, extend };
  const capacity = localCapacity(controls);
  const first = await startFit({ store, capacity }, place, await specify());
  await driveFit({ store, runSegment: pool.runSegment, workers: pool, capacity, controls, fits: fits.length }, first);
}

async function fitOrReuse(output: OutputFolder, job: LocalJob, index: number): Promise<FitAction> {
  const fit = job.fits[index];
  const choices = choicesOf(fit.planned.settings);
  // A fit that is kept never starts, so its choices are checked here too.
  if (choices) refuseBadChoices((await fit.specify()).study, choices, fit.folder === '');
  const { kept, action } = job.controls.force
    ? { kept: undefined, action: { did: 'fitted' } as const }
    : await reuseFinished(output, fit, choices);
  if (kept) await saveOutcome(output, { run: LOCAL_RUN, index }, outcomeOf(kept));
  else await runFit(output, job, index);
  return action;
}

function filesOfFit({ planned: { settings } }: LocalFit): string[] {
  if (settings.run_model_or_return_data === 'return_data') return [FILES.result, FILES.magnitudes];
  const choices = choicesOf(settings);
  return [...Object.values(FILES), ...(choices ? [INFERENCE_FILES.record, ...tablesFor(choices)] : [])];
}

const filesOfJob = (fits: LocalFit[]): string[] =>
  fits.length > 1 ? [SUMMARY_FILE, FILES.scores, FILES.report] : [SUMMARY_FILE];

/** The tables of calls and comparisons that a job of several fits may write. */
function inferenceOfJob(fits: LocalFit[]): string[] {
  const ofFits = new Set(fits.length > 1 ? fits.flatMap(filesOfFit) : []);
  return JOB_TABLES.filter((name) => ofFits.has(name === INFERENCE_FILES.breadth ? INFERENCE_FILES.responders : name));
}

export async function runInFolder(output: OutputFolder, job: LocalJob): Promise<RunAccount> {
  const { fits, pool, controls } = job;
  if (!controls.force) await refuseConflicts(output, fits);
  await output.refuseObstacles('', [...filesOfJob(fits), ...inferenceOfJob(fits)]);
  for (const fit of fits) await output.refuseObstacles(fit.folder, filesOfFit(fit));
  const earlier = await output.ourFiles('');
  const superseded = await unclaimedFits(output, fits);
  // An earlier job stays whole until this one is. In a new folder, each fit appears as soon as it has finished.
  const replacesJob = earlier.size > 0 || superseded.length > 0;
  const actions = new Map<number, FitAction>();
  const failures = new Map<number, unknown>();
  await pLimit(fitsAtOnce(pool.threads)).map(fits, async ({ folder }, index) => {
    if (controls.signal?.aborted) return;
    try {
      const action = await fitOrReuse(output, job, index);
      if (!replacesJob && fits.length > 1) await output.commitFit(folder);
      actions.set(index, action);
    } catch (error) {
      failures.set(index, error);
      await output.discard(folder);
    }
  });
  controls.signal?.throwIfAborted();
  const diskFault = [...failures.values()].find((error) => error instanceof OutsideError);
  if (diskFault) throw diskFault;
  if (failures.size === fits.length && (fits.length === 1 || replacesJob)) throw failures.get(0);

  const plan = fits.map(({ planned }) => planned);
  const summary = await finishJob(output, LOCAL_RUN, plan, failures);
  await output.commit(fits.length > 1 ? ['', ...superseded] : superseded);
  // A fit that the machine failed keeps its checkpoints for the next try.
  if (summary.fits.every((fit) => hasResult(fit) || fit.state === 'bad_input')) await output.removeCheckpoints();
  const mended = earlier.size > 0 ? filesOfJob(fits).filter((name) => earlier.get(name)?.state !== 'intact') : [];
  return { summary, actions, mended, setAside: output.setAside };
}
