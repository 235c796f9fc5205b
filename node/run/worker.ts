// A worker thread only samples. Reading and writing stay with the steps, on the main thread.
export { runSegment as default } from '../../shared/model/segment.ts';
