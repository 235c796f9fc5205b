// Runs fits on this machine: the pipeline's steps over a folder or memory, with chains on worker threads.

import { type ErrorCode, InputError } from '../../shared/base/errors.ts';
import { MemoryStore, type Store } from '../../shared/base/store.ts';
import type { RunControls } from '../../shared/pipeline/drive.ts';
import { expandJob, type PlannedFit } from '../../shared/pipeline/expand.ts';
import { entriesOf, type Job, type JobEntry } from '../../shared/pipeline/job.ts';
import { hasResult } from '../../shared/pipeline/outcome.ts';
import { gateAll } from '../../shared/pipeline/run-fits.ts';
import { Sources } from '../../shared/pipeline/sources.ts';
import { type FitSpec, specify } from '../../shared/pipeline/spec.ts';
import { specifyPlanned } from '../../shared/pipeline/steps/build.ts';
import { FolderStore } from '../folder-store.ts';
import { withOutputFolder } from '../output/output-folder.ts';
import { localGates, pruneCache } from './gates.ts';
import { inputPaths, localInputs } from './inputs.ts';
import { openPool, type Pool } from './pool.ts';
import { LOCAL_RUN, type LocalFit, localFit, type RunAccount, runFit, runInFolder } from './run-in-folder.ts';

export async function withPool<T>(controls: RunControls, work: (pool: Pool) => Promise<T>): Promise<T> {
  controls.signal?.throwIfAborted();
  const pool = openPool(controls.threads, controls.signal);
  try {
    return await work(pool);
  } finally {
    await pool.close();
  }
}

async function planFits(job: Job, sources: Sources): Promise<LocalFit[]> {
  const plan = await expandJob(job, sources);
  const only = plan.length === 1 ? await specifyPlanned(sources, plan[0]) : undefined;
  // The containers can be far larger than the counts that were prepared from them.
  if (only) sources.forget();
  return plan.map((planned) => localFit(planned, async () => only ?? specifyPlanned(sources, planned)));
}

/** Faults that do not depend on the counts. */
const SLIPS: ErrorCode[] = ['missing_option', 'invalid_expression', 'unknown_name'];

/** Gating may take an hour, so a slip in the options of a job's only entry is refused first. */
async function refuseSlips([entry, another]: JobEntry[], sources: Sources): Promise<void> {
  const { treatment } = entry;
  if (another || typeof treatment === 'object') return;
  const [container] = await sources.outline(entry);
  try {
    specify(container, { ...entry, treatment });
  } catch (error) {
    if (!(error instanceof InputError) || SLIPS.includes(error.code)) throw error;
  }
}

/** Paths in the job are taken from `base`. A job of one fit throws that fit's error. */
export function runJobLocally(job: Job, base: string, out: string, controls: RunControls): Promise<RunAccount> {
  return withPool(controls, async (pool) => {
    const gates = localGates(pool, new FolderStore(out));
    const sources = new Sources(localInputs(base), gates);
    const entries = entriesOf(job);
    const folder = { force: controls.force, inputs: inputPaths(job, base) };
    if (!(await sources.hasWorkspace(entries))) {
      // A lone fit's bad input is reported ahead of anything about the folder.
      const fits = await planFits(job, sources);
      return withOutputFolder(out, folder, (output) => runInFolder(output, { fits, pool, controls }));
    }
    await refuseSlips(entries, sources);
    // Gating writes its counts to the folder, so it needs the lock.
    return withOutputFolder(out, folder, async (output) => {
      await gateAll(gates, await sources.gateTasks(entries));
      const account = await runInFolder(output, { fits: await planFits(job, sources), pool, controls });
      if (account.summary.fits.every(hasResult)) await pruneCache(output.disk, (await sources.workspaces()).keys);
      return account;
    });
  });
}

export interface SpecPlace {
  /** The folder for the result. Without one, it stays in memory. */
  out: string | undefined;
  extend: boolean;
  /** The files that the fit's counts were read from. */
  inputs: string[];
}

/** Runs one prepared fit, and returns the store that holds its result. */
export function runSpecLocally(
  spec: FitSpec,
  { out, extend, inputs }: SpecPlace,
  controls: RunControls,
): Promise<Store> {
  const { negative, rate, score, group, within, subset } = spec.choices ?? {};
  const compare = group === undefined ? undefined : { group, within, subset };
  const { run_model_or_return_data } = spec.sampling;
  const settings = { extend, run_model_or_return_data, negative, rate, score, compare };
  const planned: PlannedFit = { name: 'fit', folder: '', labels: [], settings, parent: 0, where: [] };
  return withPool(controls, async (pool) => {
    const job = { fits: [localFit(planned, async () => spec)], pool, controls };
    if (out !== undefined) {
      await withOutputFolder(out, { force: controls.force, inputs }, (output) => runInFolder(output, job));
      return new FolderStore(out);
    }
    const memory = new MemoryStore();
    await runFit(memory, job, 0);
    for (const key of await memory.list(LOCAL_RUN.work)) memory.values.delete(key);
    return memory;
  });
}
