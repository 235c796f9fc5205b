// Step Functions frees a run's name after 90 days, but its results stay. This first step keeps a namesake off them.
import * as z from 'zod';
import { runOf } from '../../aws/bucket-layout.ts';
import type { Handler } from '../fit-step.ts';
import { log, store } from '../runtime.ts';

const eventSchema = z.looseObject({ request: z.unknown(), execution: z.string() });

export const handler: Handler<{ next: 'taken' | 'plan' }> = async (event, context) => {
  const message = eventSchema.parse(event);
  const { out } = runOf(message.request, message.execution);
  const next = (await store.list(out)).length > 0 ? 'taken' : 'plan';
  log(context, 'claim', { job: out, next });
  return { ...message, next };
};
