// Clears away the half-written files that a killed run leaves beside its targets.
import { readdir, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { groupBy } from '../../shared/base/collections.ts';
import { isRunning } from './lock.ts';

/** The target's name, the writer's process (which release 0.1.0 left out) and a UUID. */
const PARTIAL_NAME = /^(.+?)(?:\.(\d+))?\.[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\.partial$/;

export async function removeAbandonedPartials(targets: string[]): Promise<void> {
  for (const [folder, paths] of groupBy(targets, dirname)) {
    for (const name of await readdir(folder).catch(() => [])) {
      const [, target, pid] = PARTIAL_NAME.exec(name) ?? [];
      const isAbandoned = paths.some((path) => basename(path) === target) && !(pid && isRunning(Number(pid)));
      if (isAbandoned) await rm(join(folder, name), { force: true }).catch(() => {});
    }
  }
}
