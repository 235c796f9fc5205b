import type { Context } from 'aws-lambda';
import type * as z from 'zod';
import { InputError } from '../shared/base/errors.ts';
import type { FitMessage, FitRef } from '../shared/pipeline/messages.ts';
import { outcomeOfFailure, saveOutcome } from '../shared/pipeline/outcome.ts';
import { fieldsOf, log, store } from './runtime.ts';

export type Handler<Answer> = (event: unknown, context: Context) => Promise<Answer>;

/**
 * A handler for one step of a fit. Bad input ends the fit with its reason in the bucket. Throwing instead
 * would invite a retry, and would put the reason, which may quote participants' data, in the logs.
 */
export function fitStep<Message extends FitRef>(
  name: string,
  schema: z.ZodType<Message>,
  step: (message: Message) => Promise<FitMessage>,
): Handler<FitMessage | { next: 'done' }> {
  return async (event, context) => {
    const message = schema.parse(event);
    try {
      const fit = await step(message);
      log(context, name, { ...fieldsOf(fit), next: fit.next, target: fit.target });
      return fit;
    } catch (error) {
      log(context, `${name} failed`, { ...fieldsOf(message), error: error instanceof Error ? error.name : 'unknown' });
      if (!(error instanceof InputError)) throw error;
      await saveOutcome(store, message, outcomeOfFailure(error));
      return { next: 'done' };
    }
  };
}
