// latest.json, beside a job's runs, names the last one to finish with results. `extend` continues that run's chains.
import { posix } from 'node:path';
import * as z from 'zod';
import { getJson, type Store } from '../shared/base/store.ts';
import type { Run } from '../shared/pipeline/messages.ts';

const FORMAT_VERSION = 1;
const latestSchema = z.object({ results: z.string() });
const keyOf = (run: Run): string => `${posix.dirname(run.out)}/latest.json`;

export const markLatest = (store: Store, run: Run): Promise<void> =>
  store.put(keyOf(run), JSON.stringify({ format_version: FORMAT_VERSION, results: run.out }));

export const latestResults = async (store: Store, run: Run): Promise<string | undefined> =>
  (await getJson(store, keyOf(run), latestSchema, FORMAT_VERSION))?.results;
