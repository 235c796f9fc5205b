// A worker thread samples, and does chores on the draws. Reading and writing stay with the steps, on the main thread.
import { runSegment, type Segment, type SegmentTask } from '../../shared/model/segment.ts';

export { doChore } from '../../shared/result/chores.ts';

/** The counts travel as JSON, because text is copied between threads many times sooner than rows of numbers. */
export type SentTask = Omit<SegmentTask, 'input'> & { input: string };

let last: { text: string; input: SegmentTask['input'] } | undefined;

export default function runSentTask(task: SentTask): Segment {
  if (last?.text !== task.input) last = { text: task.input, input: JSON.parse(task.input) };
  return runSegment({ ...task, input: last.input });
}
