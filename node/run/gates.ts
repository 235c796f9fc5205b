// Gating on this machine: files are read on worker threads, and their counts are kept in the output folder.
import { rm } from 'node:fs/promises';
import pLimit from 'p-limit';
import { MemoryStore, type Store } from '../../shared/base/store.ts';
import { type Gates, type GateTask, gateAhead } from '../../shared/pipeline/steps/gate.ts';
import type { FolderStore } from '../folder-store.ts';
import type { Pool } from './pool.ts';

export const CACHE_FOLDER = '.compass-cache/';
const CACHED_NAME = /^[0-9a-f]{32}\.json(\.\d+\.[\w-]{36}\.partial)?$/;

export const localGates = ({ threads, runPass }: Pool, store: Store = new MemoryStore()): Gates => ({
  store,
  prefix: CACHE_FOLDER,
  threads,
  runPass,
});

/** Every file is waited for, so that nothing is still writing when an error is reported. */
export async function gateAll(gates: Gates, tasks: GateTask[]): Promise<void> {
  const limit = pLimit(gates.threads);
  const failures: unknown[] = [];
  await limit.map(tasks, async (task) => {
    if (failures.length === 0) await gateAhead(gates, task).catch((error: unknown) => failures.push(error));
  });
  if (failures.length > 0) throw failures[0];
}

/** Removes the counts of files and gates that the folder's job no longer has. */
export async function pruneCache(disk: FolderStore, used: Set<string>): Promise<void> {
  for (const name of await disk.children(CACHE_FOLDER))
    if (CACHED_NAME.test(name) && !used.has(CACHE_FOLDER + name))
      await rm(disk.describe(CACHE_FOLDER + name), { force: true });
}
