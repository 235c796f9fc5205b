// Runs fits on this machine: the pipeline's steps over a folder, with chains on worker threads.
import pLimit from 'p-limit';
import { InputError } from '../../errors.ts';
import { FolderStore } from '../../folder-store.ts';
import { MemoryStore, type Store } from '../../store.ts';
import { expandJob, type PlannedFit } from '../expand.ts';
import type { Job } from '../job.ts';
import type { FitMessage } from '../messages.ts';
import { hasResult, outcomeOf, outcomeOfFailure, saveOutcome } from '../outcome.ts';
import { Sources } from '../sources.ts';
import type { FitSpec } from '../spec.ts';
import { specifyPlanned, startFit } from '../steps/build.ts';
import { savePlan } from '../steps/plan.ts';
import { summariseJob } from '../steps/summarise.ts';
import type { JobSummary } from '../summary.ts';
import { localCapacity } from './capacity.ts';
import { driveFit, type RunControls } from './drive.ts';
import { type Claim, finishedResult, LOCAL_RUN, refuseConflicts, removeResult, removeUnclaimed } from './folder.ts';
import { localInputs } from './inputs.ts';
import { openPool, type Pool } from './pool.ts';

type LocalFit = Claim & { specify(): Promise<FitSpec> };

function localFit(
  { name, folder, settings }: Pick<PlannedFit, 'name' | 'folder' | 'settings'>,
  specify: () => Promise<FitSpec>,
): LocalFit {
  const unlessBadInput = (error: unknown): undefined => {
    if (error instanceof InputError) return undefined;
    throw error;
  };
  let known: Promise<string | undefined> | undefined;
  const fingerprint = (): Promise<string | undefined> =>
    (known ??= specify().then((spec) => spec.fingerprint, unlessBadInput));
  return { name, folder, extend: settings.extend ?? false, specify, fingerprint };
}

async function runFit(store: Store, pool: Pool, controls: RunControls, fits: LocalFit[], index: number): Promise<void> {
  const fit = fits[index];
  const ref = { run: LOCAL_RUN, index };
  const folder = store instanceof FolderStore ? store : undefined;
  const finished = folder && !controls.force ? await finishedResult(folder, fit) : undefined;
  if (finished) return saveOutcome(store, ref, outcomeOf(finished));
  const first = await startFit(
    { store, capacity: localCapacity(controls) },
    { ...ref, name: fit.name, folder: fit.folder, extend: fit.extend },
    await fit.specify(),
  );
  const makeRoom =
    folder && !fit.extend ? ({ out }: FitMessage): Promise<void> => removeResult(folder, out) : undefined;
  await driveFit({ store, pool, controls, fits: fits.length, makeRoom }, first);
}

/** One failed fit never stops the others. Returns the failures, by index. */
async function runAll(
  store: Store,
  pool: Pool,
  controls: RunControls,
  fits: LocalFit[],
): Promise<Map<number, unknown>> {
  const failures = new Map<number, unknown>();
  // One more fit than the threads need keeps them busy while another is being checked and written.
  const limit = pLimit(1 + Math.ceil(pool.threads / 4));
  await limit.map(fits, async (_, index) => {
    if (controls.signal?.aborted) return;
    await runFit(store, pool, controls, fits, index).catch((error: unknown) => failures.set(index, error));
  });
  controls.signal?.throwIfAborted();
  return failures;
}

async function runInFolder(
  store: FolderStore,
  pool: Pool,
  controls: RunControls,
  plan: PlannedFit[],
  fits: LocalFit[],
): Promise<JobSummary> {
  if (!controls.force) await refuseConflicts(store, fits);
  const holdsResults = (await store.children('')).some((name) => name === 'fits' || name === 'result.json');
  const failures = await runAll(store, pool, controls, fits);
  if (failures.size === fits.length && (fits.length === 1 || holdsResults)) throw failures.get(0);

  for (const [index, error] of failures) await saveOutcome(store, { run: LOCAL_RUN, index }, outcomeOfFailure(error));
  await removeUnclaimed(store, fits);
  await savePlan(store, LOCAL_RUN, plan);
  const summary = await summariseJob(store, LOCAL_RUN);
  // A fit that the machine failed keeps its checkpoints for the next try.
  if (summary.fits.every((fit) => hasResult(fit) || fit.state === 'bad_input')) await store.remove(LOCAL_RUN.work);
  return summary;
}

async function withPool<T>(controls: RunControls, work: (pool: Pool) => Promise<T>): Promise<T> {
  controls.signal?.throwIfAborted();
  const pool = openPool(controls.threads, controls.signal);
  try {
    return await work(pool);
  } finally {
    await pool.close();
  }
}

/** Paths in the job are taken from `base`. A job of one fit throws that fit's error. */
export function runJobLocally(job: Job, base: string, out: string, controls: RunControls): Promise<JobSummary> {
  return withPool(controls, async (pool) => {
    const sources = new Sources(localInputs(base));
    const plan = await expandJob(job, sources);
    // A lone fit's bad input is reported ahead of anything about the folder.
    const only = plan.length === 1 ? await specifyPlanned(sources, plan[0]) : undefined;
    const fits = plan.map((planned) => localFit(planned, async () => only ?? specifyPlanned(sources, planned)));
    return runInFolder(new FolderStore(out), pool, controls, plan, fits);
  });
}

/** Runs one prepared fit, in a folder or else in memory, and returns the store that holds its result. */
export function runSpecLocally(
  spec: FitSpec,
  extend: boolean,
  out: string | undefined,
  controls: RunControls,
): Promise<Store> {
  const planned: PlannedFit = { name: 'fit', folder: '', labels: [], settings: { extend }, parent: 0, where: [] };
  const fits = [localFit(planned, async () => spec)];
  return withPool(controls, async (pool) => {
    if (out !== undefined) {
      const folder = new FolderStore(out);
      await runInFolder(folder, pool, controls, [planned], fits);
      return folder;
    }
    const memory = new MemoryStore();
    await runFit(memory, pool, controls, fits, 0);
    for (const key of await memory.list(LOCAL_RUN.work)) memory.values.delete(key);
    return memory;
  });
}
