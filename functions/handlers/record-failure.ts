// Writes down why a fit, or a whole job, ran out of retries.
import * as z from 'zod';
import { ERROR_FILE, runOf } from '../../aws/bucket-layout.ts';
import { fitRefSchema, runSchema } from '../../shared/pipeline/messages.ts';
import { loadOutcome, saveOutcome } from '../../shared/pipeline/outcome.ts';
import type { Handler } from '../fit-step.ts';
import { fieldsOf, log, store } from '../runtime.ts';

const LONGEST_CAUSE = 2000;

const error = z.object({ Error: z.string().default('unknown'), Cause: z.string().default('') });
const eventSchema = z.union([
  fitRefSchema.extend({ error }),
  z.object({ run: runSchema, error }),
  z.object({ request: z.unknown(), execution: z.string(), error }),
]);

export const handler: Handler<null> = async (event, context) => {
  const failure = eventSchema.parse(event);
  const reason = `${failure.error.Error}: ${messageIn(failure.error.Cause).slice(0, LONGEST_CAUSE)}`;
  if ('index' in failure) {
    // A step that died after its last write has done its work.
    if (!(await loadOutcome(store, failure)))
      await saveOutcome(store, failure, { state: 'failed', reason, converged: null });
    log(context, 'fit failed', { ...fieldsOf(failure), error: failure.error.Error });
  } else {
    const run = 'run' in failure ? failure.run : runOf(failure.request, failure.execution);
    await store.put(run.out + ERROR_FILE, `The job failed. ${reason}\n`);
    log(context, 'job failed', { job: run.out, error: failure.error.Error });
  }
  return null;
};

/** A function's own error arrives as JSON, and any other as plain text. */
function messageIn(cause: string): string {
  try {
    return z.object({ errorMessage: z.string() }).parse(JSON.parse(cause)).errorMessage;
  } catch {
    return cause;
  }
}
