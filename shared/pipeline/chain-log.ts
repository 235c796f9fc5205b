// A chain in the store: a run of segments, each with its draws and the whole state at its end.
// Segments are never changed, and a key's bytes depend only on the fit, so any number of writers is safe.

import { groupBy } from '../base/collections.ts';
import type { Store } from '../base/store.ts';
import { allocateDraws, copyDraws } from '../model/draw-block.ts';
import { drawsLayout, type StudySize } from '../model/layout.ts';
import { keptCount, type Segment } from '../model/segment.ts';
import type { ChainState } from '../model/state.ts';
import { sum } from '../numeric/arrays.ts';
import { chainStarts, type Draws } from '../result/draws.ts';
import { type Checkpoint, decodeCheckpoint, encodeCheckpoint } from './checkpoint.ts';
import type { FitMessage } from './messages.ts';
import { type FitSpec, samplerSettings } from './spec.ts';
import { prefixed, restoreState, SAMPLER_VERSION, unprefixed, withLayout } from './stored-state.ts';

export interface ChainPlace {
  store: Store;
  work: string;
  spec: FitSpec;
  warmup: number;
  abandoned?: FitMessage['abandoned'];
  chain: number;
}

const pad = (sweeps: number): string => String(sweeps).padStart(9, '0');
const folderOf = ({ work, chain }: ChainPlace): string => `${work}chain-${chain}/`;
/** Marks the segments that follow a fresh start, which differ from those of a chain that went straight on. */
const markOf = ({ abandoned = [] }: ChainPlace, from: number): string =>
  abandoned.map(({ target }) => (target <= from ? `after${target}_` : '')).join('');
const keyOf = (place: ChainPlace, from: number, to: number): string =>
  `${folderOf(place)}${markOf(place, from)}${pad(from)}-${pad(to)}.ckpt`;
const labelOf = (place: ChainPlace, from: number, to: number): string =>
  `${place.spec.chainKey}/${place.chain}/${markOf(place, from)}${from}-${to}`;

/** The abandoned attempt that the sweep after `from` belongs to, if any. Its segments are read and remade as they were. */
export const abandonedAt = (
  { abandoned }: ChainPlace,
  from: number,
): Pick<FitMessage, 'warmup' | 'target'> | undefined => abandoned?.find(({ target }) => from < target);

export const sizeOf = ({ individuals, subsets }: { individuals: unknown[]; subsets: unknown[] }): StudySize => ({
  individuals: individuals.length,
  subsets: subsets.length,
});

/** The segment that an extension starts from spans warm-up, and holds only the draws after it. */
function drawsBetween(place: ChainPlace, from: number, to: number): number {
  const { spec, chain } = place;
  const { warmup } = abandonedAt(place, from) ?? place;
  const settings = samplerSettings(spec);
  if (to <= warmup) return settings.keepWarmup ? to - from : 0;
  return keptCount(settings, chain, to - warmup) - keptCount(settings, chain, Math.max(0, from - warmup));
}

/** `undefined` unless the arrays have the shapes that these sweeps of this study give. */
function segmentIn({ sampler, arrays }: Checkpoint, place: ChainPlace, from: number, to: number): Segment | undefined {
  const size = sizeOf(place.spec.study);
  const state = restoreState(sampler, unprefixed('state.', arrays), size);
  const draws = withLayout(unprefixed('draws.', arrays), drawsLayout(drawsBetween(place, from, to), size));
  return state && draws && { state, draws };
}

export async function saveSegment(
  place: ChainPlace,
  from: number,
  to: number,
  { state, draws }: Segment,
): Promise<void> {
  const key = keyOf(place, from, to);
  const arrays = { ...prefixed('state.', state), ...prefixed('draws.', draws) };
  // A segment that could not be read back would be run again without end.
  if (!segmentIn({ sampler: SAMPLER_VERSION, arrays }, place, from, to))
    throw new Error(`The arrays for ${place.store.describe(key)} do not have the sampler's layout.`);
  await place.store.put(key, encodeCheckpoint(labelOf(place, from, to), arrays));
}

/** The intact segments that follow one another from sweep `first`, as far as `target`. A damaged or misshapen one ends the run. */
export async function* storedSegments(
  place: ChainPlace,
  target: number,
  first = 0,
): AsyncGenerator<Segment & { from: number; to: number }> {
  const ranges = (await place.store.list(folderOf(place))).flatMap((key) => {
    const [, from, to] = /(\d+)-(\d+)\.ckpt$/.exec(key) ?? [];
    return Number(to) <= target ? [{ from: Number(from), to: Number(to) }] : [];
  });
  const byStart = groupBy(ranges, ({ from }) => from);
  for (let from = first; from < target; ) {
    const start = from;
    for (const { to } of byStart.get(start)?.toReversed() ?? []) {
      const key = keyOf(place, start, to);
      const bytes = await place.store.get(key);
      const checkpoint = bytes && decodeCheckpoint(bytes, labelOf(place, start, to), place.store.describe(key));
      const segment = checkpoint && segmentIn(checkpoint, place, start, to);
      if (!segment) continue;
      yield { from: start, to, ...segment };
      from = to;
      break;
    }
    if (from === start) return;
  }
}

export const isWarmingUp = ({ target, warmup }: FitMessage): boolean => target === warmup;

/** The current stage's draws and the chains' last states, or `undefined` unless every chain has reached the target intact. */
export async function poolChains(
  store: Store,
  fit: FitMessage,
  spec: FitSpec,
): Promise<{ draws: Draws; states: ChainState[] } | undefined> {
  const { individuals, subsets } = sizeOf(spec.study);
  const settings = samplerSettings(spec);
  const chainLengths = fit.chains.map((chain) =>
    isWarmingUp(fit) ? fit.warmup : keptCount(settings, chain, fit.target - fit.warmup),
  );
  const draws: Draws = {
    individuals,
    subsets,
    chainLengths,
    ...allocateDraws(sum(chainLengths), individuals, subsets),
  };
  const starts = chainStarts(draws);
  const states: ChainState[] = [];
  for (const chain of fit.chains) {
    let at = starts[chain];
    for await (const segment of storedSegments(
      { store, work: fit.work, spec, warmup: fit.warmup, abandoned: fit.abandoned, chain },
      fit.target,
    )) {
      if (segment.to <= fit.warmup && !isWarmingUp(fit)) continue;
      copyDraws(segment.draws, draws, at, individuals, subsets);
      at += segment.draws.alphaU.length / subsets;
      if (segment.to === fit.target) states.push(segment.state);
    }
    if (states.length <= chain) return undefined;
  }
  return { draws, states };
}
