// Runs a chain over a range of sweeps. The result depends on nothing but the task.
import { TARGET_ACCEPTANCE } from './adaptation.ts';
import { type Chain, openChain } from './chain.ts';
import { allocateDraws, bytesPerRow, type DrawBlock } from './draw-block.ts';
import { buildModel, type ModelInput } from './model.ts';
import { type ChainState, initialState, withFieldsInOrder } from './state.ts';
import { sweep } from './sweep.ts';

/** What every chain of a fit shares. */
export interface SamplerSettings {
  seed: number;
  /** After warm-up a chain keeps one sweep in `keepEvery`, a multiple of `thin`. */
  keepEvery: number;
  thin: number;
  /** Warm-up aims for the usual acceptance rate divided by this, so a larger value gives longer steps. */
  searchWidth: number;
  /** Keep every warm-up sweep, for stop criteria to judge. */
  keepWarmup: boolean;
}

/** Sweeps `from` + 1 to `to` of one chain, all on one side of the end of warm-up. */
export interface SegmentTask {
  input: ModelInput;
  settings: SamplerSettings;
  chain: number;
  warmup: number;
  from: number;
  to: number;
  /** The state after sweep `from`; absent at the start. It is updated in place. */
  state?: ChainState;
}

export interface Segment {
  state: ChainState;
  draws: DrawBlock;
}

/** A thinned chain can make its costly moves less often. This limit keeps it visiting rare modes. */
const LONGEST_COSTLY_MOVE_INTERVAL = 4;
const HIGHEST_ACCEPTANCE = 0.9;

/**
 * How many of its first `sweeps` after warm-up a chain keeps. Chains take turns at the sweeps that
 * `thin` leaves, so when `keepEvery` is thin × chains they keep exactly sweeps / thin between them.
 */
export function keptCount({ keepEvery, thin }: SamplerSettings, chain: number, sweeps: number): number {
  const first = ((chain * thin) % keepEvery) + thin;
  return Math.floor((sweeps + keepEvery - first) / keepEvery);
}

function record(chain: Chain, draws: DrawBlock, draw: number): void {
  const { columns, people, state } = chain;
  const width = bytesPerRow(columns.length);
  draws.alphaU.set(state.alphaU, draw * columns.length);
  draws.alphaS.set(state.alphaS, draw * columns.length);
  for (let k = 0; k < columns.length; k++) {
    const { responders, responderCount } = columns[k];
    const offset = draw * people.length * width + (k >> 3);
    for (let j = 0; j < responderCount; j++) draws.gamma[offset + responders[j] * width] |= 1 << (k & 7);
  }
}

export function runSegment(task: SegmentTask): Segment {
  const { settings, warmup, from, to } = task;
  const model = buildModel(task.input);
  const state = withFieldsInOrder(task.state ?? initialState(model, settings.seed, task.chain));
  const chain = openChain(model, state);
  const adapting = from < warmup;
  const keptBy = (number: number): number => {
    if (adapting) return settings.keepWarmup ? number : 0;
    return keptCount(settings, task.chain, number - warmup);
  };
  const draws = allocateDraws(keptBy(to) - keptBy(from), model.individuals, model.columns.length);
  const step = {
    number: from,
    adapting,
    targetAcceptance: Math.min(HIGHEST_ACCEPTANCE, TARGET_ACCEPTANCE / settings.searchWidth),
    costlyMoveInterval: adapting ? 1 : Math.min(LONGEST_COSTLY_MOVE_INTERVAL, settings.keepEvery),
  };
  for (let draw = 0; step.number++ < to; ) {
    sweep(chain, step);
    if (keptBy(step.number) > keptBy(step.number - 1)) record(chain, draws, draw++);
  }
  state.random = chain.random.save();
  return { state, draws };
}
