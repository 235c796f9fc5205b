// Runs a chain over a range of sweeps. The result depends on nothing but the task.
import { Random } from '../numeric/random.ts';
import type { DrawBlock } from './draw-block.ts';
import { KernelChain } from './kernel.ts';
import { allocateArrays, drawsLayout, stateLayout } from './layout.ts';
import { buildModel, type Model, type ModelInput } from './model.ts';
import type { ChainState } from './state.ts';

/** What every chain of a fit shares. */
export interface SamplerSettings {
  seed: number;
  /** After warm-up a chain keeps one sweep in `keepEvery`, a multiple of `thin`. */
  keepEvery: number;
  thin: number;
  /** A larger value makes warm-up aim for a lower acceptance rate, and so for longer steps. */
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
  /** The state after sweep `from`; absent at the start. */
  state?: ChainState;
}

export interface Segment {
  state: ChainState;
  draws: DrawBlock;
}

/** A thinned chain can make its costly moves less often. This limit keeps it visiting rare modes. */
const LONGEST_COSTLY_MOVE_INTERVAL = 4;
/** At this rate the kernel's guided walk mixes well in both the centre and the spread of a normal target. R̂ judges both. */
const BEST_ACCEPTANCE = 0.45;
/** The rate that a search width divides, as in EMC2. */
const ACCEPTANCE_AT_UNIT_WIDTH = 0.3;
const HIGHEST_ACCEPTANCE = 0.9;

function targetAcceptance(searchWidth: number): number {
  const asked = Math.min(HIGHEST_ACCEPTANCE, ACCEPTANCE_AT_UNIT_WIDTH / searchWidth);
  return searchWidth > 1 ? asked : Math.max(BEST_ACCEPTANCE, asked);
}

/**
 * How many of its first `sweeps` after warm-up a chain keeps. Chains take turns at the sweeps that
 * `thin` leaves, so when `keepEvery` is thin × chains they keep exactly sweeps / thin between them.
 */
export function keptCount({ keepEvery, thin }: SamplerSettings, chain: number, sweeps: number): number {
  const first = ((chain * thin) % keepEvery) + thin;
  return Math.floor((sweeps + keepEvery - first) / keepEvery);
}

/** A chain at its dispersed start. */
export function newChain(model: Model, seed: number, chain: number): KernelChain {
  const random = Random.fromSeed(seed, chain).save();
  return new KernelChain(model, { ...allocateArrays(stateLayout(model)), random }, true);
}

export function runSegment(task: SegmentTask): Segment {
  const { settings, warmup, from, to } = task;
  const model = buildModel(task.input);
  const running = task.state ? new KernelChain(model, task.state, false) : newChain(model, settings.seed, task.chain);
  const { kernel, chain } = running;
  const adapts = from < warmup;
  const keptBy = (sweeps: number): number => {
    if (adapts) return settings.keepWarmup ? sweeps : 0;
    return keptCount(settings, task.chain, sweeps - warmup);
  };
  const layout = drawsLayout(keptBy(to) - keptBy(from), model);
  const draws = running.allocate(layout);
  const sweepSettings = kernel.sweepSettings(
    adapts,
    targetAcceptance(settings.searchWidth),
    adapts ? 1 : Math.min(LONGEST_COSTLY_MOVE_INTERVAL, settings.keepEvery),
  );
  // One sweep a call lets the engine swap in its optimised code as soon as that is ready.
  for (let done = from, draw = 0; done < to; done++) {
    kernel.runSweeps(chain, sweepSettings, done, done + 1);
    if (keptBy(done + 1) > keptBy(done)) kernel.recordDraw(chain, draw++, draws.alphaU, draws.alphaS, draws.gamma);
  }
  return { state: running.state(), draws: running.copyOut(layout, draws) };
}
