// What this machine and this process can hold.

import { totalmem } from 'node:os';
import { option, words } from '../../shared/base/phrase.ts';
import type { Capacity } from '../../shared/pipeline/context.ts';

export function localCapacity({ max_memory }: { max_memory?: number }): Capacity {
  return {
    memoryBytes:
      max_memory === undefined ? Math.min(totalmem(), process.constrainedMemory() || Infinity) : max_memory * 2 ** 20,
    moreMemory: (megabytes) =>
      max_memory === undefined
        ? `use a machine with ${megabytes} MB`
        : words`raise ${option('max_memory')} to ${megabytes}`,
    mostRounds: () => Infinity,
  };
}
