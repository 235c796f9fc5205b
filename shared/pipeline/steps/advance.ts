// Takes one chain from its last intact checkpoint towards the fit's target.
import { abandonedAt, saveSegment, storedSegments } from '../chain-log.ts';
import type { ChainContext } from '../context.ts';
import { specOf } from '../fit-memory.ts';
import type { ChainMessage } from '../messages.ts';
import { segmentSweeps } from '../schedule.ts';
import { samplerSettings } from '../spec.ts';

/** Returns the sweeps done. It always runs at least one segment if any is left, so no deadline can stall a chain. */
export async function advanceChain(context: ChainContext, { fit, chain }: ChainMessage): Promise<number> {
  const { store } = context;
  const { work, warmup, target, abandoned } = fit;
  const spec = await specOf(context, fit);
  const place = { store, work, spec, warmup, abandoned, chain };
  const input = { n_s: spec.study.data.n_s, n_u: spec.study.data.n_u, withFisher: spec.sampling.init_with_fisher };
  const checked = context.memory?.checked;
  let from = checked?.sweeps ?? 0;
  let state = checked?.states[chain];
  for await (const segment of storedSegments(place, target, from)) ({ to: from, state } = segment);
  while (from < target) {
    const attempt = abandonedAt(place, from) ?? fit;
    const adapts = from < attempt.warmup;
    const to = Math.min(from + segmentSweeps(spec), adapts ? attempt.warmup : attempt.target);
    // Acceptance rates are of kept sweeps only, so what an abandoned attempt counted is dropped.
    if (adapts && state) for (const counter of [state.acceptedU, state.acceptedS, state.changed]) counter.fill(0);
    const segment = await context.runSegment({
      input,
      settings: samplerSettings(spec),
      chain,
      warmup: attempt.warmup,
      from,
      to,
      state,
    });
    await saveSegment(place, from, to, segment);
    [from, state] = [to, segment.state];
    if (context.shouldPause(from)) break;
  }
  return from;
}
