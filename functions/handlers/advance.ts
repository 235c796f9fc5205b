// Advances one chain until it reaches its target or the invocation's time runs low. The check then decides what is left.
import { runSegment } from '../../shared/model/segment.ts';
import { chainMessageSchema } from '../../shared/pipeline/messages.ts';
import { advanceChain } from '../../shared/pipeline/steps/advance.ts';
import type { Handler } from '../fit-step.ts';
import { fieldsOf, log, store } from '../runtime.ts';

/** A chain pauses unless it has time for two more segments and this margin, which allows for a slow write. */
const MARGIN_MS = 15_000;

export const handler: Handler<number> = async (event, context) => {
  const message = chainMessageSchema.parse(event);
  let left = context.getRemainingTimeInMillis();
  const shouldPause = (): boolean => {
    const before = left;
    left = context.getRemainingTimeInMillis();
    return left < MARGIN_MS + 2 * (before - left);
  };
  const sweeps = await advanceChain({ store, runSegment, shouldPause }, message);
  log(context, 'advance', { ...fieldsOf(message.fit), chain: message.chain, sweeps, target: message.fit.target });
  return sweeps;
};
