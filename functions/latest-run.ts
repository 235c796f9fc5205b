// latest.json, beside a job's runs, names the newest one that has finished with results.
import { posix } from 'node:path';
import * as z from 'zod';
import { recordRun, runRecords } from '../aws/run-history.ts';
import { getJson, type Store } from '../shared/base/store.ts';
import type { Run } from '../shared/pipeline/messages.ts';

const FORMAT_VERSION = 1;
const latestSchema = z.object({ results: z.string() });
const keyOf = (run: Run): string => `${posix.dirname(run.out)}/latest.json`;

export const latestResults = async (store: Store, run: Run): Promise<string | undefined> =>
  (await getJson(store, keyOf(run), latestSchema, FORMAT_VERSION))?.results;

/** Gives a run its place in the job's order. Release 0.1.0 kept only latest.json, so the run named there goes first. */
export async function markStarted(store: Store, run: Run): Promise<void> {
  const latest = await latestResults(store, run);
  if (latest !== undefined) await recordRun(store, { out: latest }, 'finished');
  await recordRun(store, run, 'started');
}

/** Each writer looks again after writing, so if two runs end together, the last write names the newer. */
export async function markLatest(store: Store, run: Run): Promise<void> {
  await markStarted(store, run);
  await recordRun(store, run, 'finished');
  for (let written: string | undefined; ; ) {
    const newest = (await runRecords(store, run)).find(({ event }) => event === 'finished')?.out;
    if (newest === written) return;
    await store.put(keyOf(run), JSON.stringify({ format_version: FORMAT_VERSION, results: newest }));
    written = newest;
  }
}
