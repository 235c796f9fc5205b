// What one process remembers between the steps of a fit, so that it need not read its own files again.

import { platform } from '../base/platform.ts';
import type { Store } from '../base/store.ts';
import type { ChainState } from '../model/state.ts';
import type { Draws } from '../result/draws.ts';
import type { FitMessage } from './messages.ts';
import { type Pooled, poolChains } from './pool-chains.ts';
import { type FitSpec, loadSpec } from './spec.ts';

export interface FitMemory {
  spec: FitSpec;
  /** The chains' states at the last check, if it found them all intact. */
  checked?: { sweeps: number; states: ChainState[] };
  /** The draws of that check, until the chains go on. */
  draws?: Draws;
}

interface Remembering {
  store: Store;
  memory?: FitMemory;
}

export const specOf = async ({ store, memory }: Remembering, fit: FitMessage): Promise<FitSpec> =>
  memory?.spec ?? loadSpec(store, fit.work);

export async function pooledChains({ store, memory }: Remembering, fit: FitMessage, spec: FitSpec): Promise<Pooled> {
  if (memory?.draws && memory.checked?.sweeps === fit.target)
    return { draws: memory.draws, states: memory.checked.states };
  const found = await poolChains(store, fit, spec);
  const pooled = typeof found === 'string' ? undefined : found;
  // Beside large draws there is little room for garbage.
  if (pooled) platform.heap.prepareFor(pooled.draws.gamma.length);
  if (memory) {
    memory.checked = pooled && { sweeps: fit.target, states: pooled.states };
    memory.draws = pooled?.draws;
  }
  return found;
}
