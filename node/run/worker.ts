// A worker thread samples, and does chores on the draws. Reading and writing stay with the steps, on the main thread.
export { runSegment as default } from '../../shared/model/segment.ts';
export { doChore } from '../../shared/result/chores.ts';
