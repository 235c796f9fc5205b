// A worker thread samples, gates FCS files, and does chores on the draws. The store stays with the steps, on the main thread.

import { range } from '../../shared/base/collections.ts';
import { runSegment, type Segment, type SegmentTask } from '../../shared/model/segment.ts';
import type { Pass } from '../../shared/pipeline/steps/gate.ts';
import type { PassOutcome } from './gate-in-thread.ts';

export { doChore } from '../../shared/result/chores.ts';

/** The counts travel as JSON, because text is copied between threads many times sooner than rows of numbers. */
export type SentTask = Omit<SegmentTask, 'input'> & { input: string };

let last: { text: string; input: SegmentTask['input'] } | undefined;

export default function runSentTask(task: SentTask): Segment {
  if (last?.text !== task.input) last = { text: task.input, input: JSON.parse(task.input) };
  return runSegment({ ...task, input: last.input });
}

/** Samples a small made-up study, so that the kernel has been optimised by the time that the real one arrives. */
export function rehearse(): void {
  const counts = (rise: number): number[][] =>
    range(12).map((i) => [...range(7).map((k) => ((i * 7 + k * 3) % 11) * (1 + rise * (i % 4) * k)), 50_000]);
  const settings = { seed: 1, keepEvery: 1, thin: 1, searchWidth: 1, keepWarmup: true };
  runSegment({
    input: { n_s: counts(1), n_u: counts(0), withFisher: false },
    settings,
    chain: 0,
    warmup: 600,
    from: 0,
    to: 600,
  });
}

/** Does nothing. Asking for it makes the pool start a thread, if none is free. */
export function wake(): void {}

export const gate = async (pass: Pass): Promise<PassOutcome> =>
  (await import('./gate-in-thread.ts')).gateInThread(pass);
