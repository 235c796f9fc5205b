// Gates one batch of FCS files. A retry passes over those that are done.
import * as z from 'zod';
import { GATED_PREFIX } from '../../aws/bucket-layout.ts';
import { loadBatch } from '../../aws/gate-batches.ts';
import { s3Inputs } from '../../aws/s3-inputs.ts';
import { runSchema } from '../../shared/pipeline/messages.ts';
import { gateAhead, gatesInThread } from '../../shared/pipeline/steps/gate.ts';
import type { Handler } from '../fit-step.ts';
import { log, store } from '../runtime.ts';

const eventSchema = z.object({ run: runSchema, batch: z.int().min(0) });

export const handler: Handler<object> = async (event, context) => {
  const { run, batch } = eventSchema.parse(event);
  const gates = gatesInThread(s3Inputs(store), store, GATED_PREFIX);
  for (const task of await loadBatch(store, run, batch)) await gateAhead(gates, task);
  log(context, 'gate', { job: run.out, index: batch });
  return {};
};
