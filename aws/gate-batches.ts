// Shares a job's FCS files out into batches. Only the batches' numbers pass through the state machine.
import pLimit from 'p-limit';
import * as z from 'zod';
import { range } from '../shared/base/collections.ts';
import { getJson, type Store } from '../shared/base/store.ts';
import { type Run, WORK_FORMAT_VERSION } from '../shared/pipeline/messages.ts';
import { type GateTask, gateTaskSchema, remainderOf } from '../shared/pipeline/steps/gate.ts';

/** A function gates this much in well under a minute. A larger file is a batch of its own. */
const BATCH_BYTES = 2 ** 30;
const BATCH_FILES = 10;
const REQUESTS_AT_ONCE = 32;

const batchSchema = z.object({ tasks: z.array(gateTaskSchema) });
const batchKey = (work: string, batch: number): string => `${work}gating/${batch}.json`;

function batchesOf(tasks: GateTask[]): GateTask[][] {
  const batches: GateTask[][] = [];
  let bytes = 0;
  for (const task of tasks) {
    const last = batches.at(-1);
    if (last && last.length < BATCH_FILES && bytes + task.bytes <= BATCH_BYTES) {
      last.push(task);
      bytes += task.bytes;
    } else {
      batches.push([task]);
      bytes = task.bytes;
    }
  }
  return batches;
}

/** Stores what no run has gated yet, and returns the batches' numbers. */
export async function saveBatches(store: Store, run: Run, tasks: GateTask[]): Promise<number[]> {
  const limit = pLimit(REQUESTS_AT_ONCE);
  const remaining = await limit.map(tasks, (task) => remainderOf(store, task));
  const batches = batchesOf(remaining.filter(({ wants }) => wants.length > 0));
  await limit.map(batches, (batch, at) =>
    store.put(batchKey(run.work, at), JSON.stringify({ format_version: WORK_FORMAT_VERSION, tasks: batch })),
  );
  return range(batches.length);
}

export async function loadBatch(store: Store, run: Run, batch: number): Promise<GateTask[]> {
  const key = batchKey(run.work, batch);
  const found = await getJson(store, key, batchSchema, WORK_FORMAT_VERSION);
  if (!found) throw new Error(`The working file ${store.describe(key)} has gone. Run the job again.`);
  return found.tasks;
}
