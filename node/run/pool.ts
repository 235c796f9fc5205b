import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import Tinypool from 'tinypool';
import { range } from '../../shared/base/collections.ts';
import { errorOfNotice } from '../../shared/base/errors.ts';
import type { Segment, SegmentTask } from '../../shared/model/segment.ts';
import type { Gates } from '../../shared/pipeline/steps/gate.ts';
import type { Workers } from '../../shared/result/chores.ts';
import type { PassOutcome } from './gate-in-thread.ts';
import type { SentTask } from './worker.ts';

export interface Pool extends Workers {
  runSegment(task: SegmentTask): Promise<Segment>;
  runPass: Gates['runPass'];
  close(): Promise<void>;
}

/** Other threads start when there is work for them. */
const FIRST_THREADS = 2;

function startThreads(threads: number, atOnce: number): Tinypool {
  return new Tinypool({
    filename: createRequire(import.meta.url).resolve('#worker'),
    minThreads: atOnce,
    maxThreads: threads,
    idleTimeout: 60_000,
    // A small space for new objects is collected often, which frees the copies of draws that a thread has done with.
    resourceLimits: { maxYoungGenerationSizeMb: 3 },
    // The caller's own flags, such as --input-type, need not suit a worker.
    execArgv: [],
  });
}

let startedEarly: Tinypool | undefined;

/**
 * Runs a command that will open one pool. Its threads start, and compile their code, while the command is still loading
 * its own. That time would otherwise leave all cores but one idle.
 */
export async function withEarlyThreads<T>(threads: number | undefined, command: () => Promise<T>): Promise<T> {
  // A number of threads that the user chose has not been checked yet.
  if (threads !== undefined || availableParallelism() < 2) return command();
  const pool = startThreads(availableParallelism(), Math.min(availableParallelism() - 1, FIRST_THREADS));
  startedEarly = pool;
  // One core is left for the loading. On a machine with two, the second thread starts once the first is ready.
  pool
    .run(null, { name: 'rehearse' })
    .then(() => Promise.all(range(FIRST_THREADS).map(() => pool.run(null, { name: 'wake' }))))
    .catch(() => {});
  try {
    return await command();
  } finally {
    if (startedEarly === pool) {
      startedEarly = undefined;
      await pool.destroy();
    }
  }
}

export function openPool(threads: number = availableParallelism(), signal?: AbortSignal): Pool {
  const pool = startedEarly ?? startThreads(threads, Math.min(threads, FIRST_THREADS));
  startedEarly = undefined;
  const texts = new WeakMap<SegmentTask['input'], string>();
  return {
    threads,
    runSegment: (task) => {
      signal?.throwIfAborted();
      const input = texts.get(task.input) ?? JSON.stringify(task.input);
      texts.set(task.input, input);
      return pool.run({ ...task, input } satisfies SentTask);
    },
    runPass: async (pass) => {
      signal?.throwIfAborted();
      const outcome: PassOutcome = await pool.run(pass, { name: 'gate' });
      if ('problem' in outcome) throw errorOfNotice(outcome.problem);
      return outcome.gated;
    },
    doChore: (chore) => pool.run(chore, { name: 'doChore' }),
    close: () => pool.destroy(),
  };
}
