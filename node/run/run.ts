// Runs fits on this machine: the pipeline's steps over a folder or memory, with chains on worker threads.

import { MemoryStore, type Store } from '../../shared/base/store.ts';
import type { RunControls } from '../../shared/pipeline/drive.ts';
import { expandJob, type PlannedFit } from '../../shared/pipeline/expand.ts';
import type { Job } from '../../shared/pipeline/job.ts';
import { Sources } from '../../shared/pipeline/sources.ts';
import type { FitSpec } from '../../shared/pipeline/spec.ts';
import { specifyPlanned } from '../../shared/pipeline/steps/build.ts';
import { FolderStore } from '../folder-store.ts';
import { withOutputFolder } from '../output/output-folder.ts';
import { inputPaths, localInputs } from './inputs.ts';
import { openPool, type Pool } from './pool.ts';
import { LOCAL_RUN, localFit, type RunAccount, runFit, runInFolder } from './run-in-folder.ts';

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
export function runJobLocally(job: Job, base: string, out: string, controls: RunControls): Promise<RunAccount> {
  return withPool(controls, async (pool) => {
    const sources = new Sources(localInputs(base));
    const plan = await expandJob(job, sources);
    // A lone fit's bad input is reported ahead of anything about the folder.
    const only = plan.length === 1 ? await specifyPlanned(sources, plan[0]) : undefined;
    // The containers can be far larger than the counts that were prepared from them.
    if (only) sources.forget();
    const fits = plan.map((planned) => localFit(planned, async () => only ?? specifyPlanned(sources, planned)));
    return withOutputFolder(out, { force: controls.force, inputs: inputPaths(job, base) }, (output) =>
      runInFolder(output, { fits, pool, controls }),
    );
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
