// Gating on this machine: files are read on worker threads, and their counts are kept in the output folder.
import { rm } from 'node:fs/promises';
import { MemoryStore, type Store } from '../../shared/base/store.ts';
import type { Gates } from '../../shared/pipeline/steps/gate.ts';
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

/** Removes the counts of files and gates that the folder's job no longer has. */
export async function pruneCache(disk: FolderStore, used: Set<string>): Promise<void> {
  for (const name of await disk.children(CACHE_FOLDER))
    if (CACHED_NAME.test(name) && !used.has(CACHE_FOLDER + name))
      await rm(disk.describe(CACHE_FOLDER + name), { force: true });
}
