// What this machine and this process can hold.
import { totalmem } from 'node:os';
import type { Capacity } from '../../shared/pipeline/context.ts';

export function localCapacity({ max_memory }: { max_memory?: number }): Capacity {
  return {
    memoryBytes:
      max_memory === undefined ? Math.min(totalmem(), process.constrainedMemory() || Infinity) : max_memory * 2 ** 20,
    moreMemory: (megabytes) =>
      max_memory === undefined ? `use a machine with ${megabytes} MB` : `raise --max-memory to ${megabytes}`,
    mostRounds: () => Infinity,
  };
}
