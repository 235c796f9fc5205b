// Hands each task to a thread that is free.
import pLimit from 'p-limit';
import { type Caller, callerOf } from '../calls.ts';
import type { Thread } from './thread.ts';

export interface Pool {
  threads: number;
  /** A task that is still waiting when `signal` aborts never starts. */
  run<Answer>(task: (call: Caller<Thread>) => Promise<Answer>, signal?: AbortSignal): Promise<Answer>;
}

export function poolOf(ports: MessagePort[]): Pool {
  const free = ports.map((port) => callerOf<Thread>(port));
  const limit = pLimit(ports.length);
  return {
    threads: ports.length,
    run: (task, signal) =>
      limit(() => {
        signal?.throwIfAborted();
        const [call] = free.splice(-1);
        return task(call).finally(() => free.push(call));
      }),
  };
}
