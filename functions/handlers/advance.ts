// Advances one chain until it reaches its target or the invocation's time runs low. The check then decides what is left.
import { runSegment } from '../../shared/model/segment.ts';
import { chainMessageSchema } from '../../shared/pipeline/messages.ts';
import { advanceChain } from '../../shared/pipeline/steps/advance.ts';
import { chainClock } from '../chain-clock.ts';
import type { Handler } from '../fit-step.ts';
import { fieldsOf, log, store } from '../runtime.ts';

export const handler: Handler<number> = async (event, context) => {
  const message = chainMessageSchema.parse(event);
  const clock = chainClock(() => context.getRemainingTimeInMillis());
  const sweeps = await advanceChain({ store, runSegment, ...clock }, message);
  log(context, 'advance', { ...fieldsOf(message.fit), chain: message.chain, sweeps, target: message.fit.target });
  return sweeps;
};
