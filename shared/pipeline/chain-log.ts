// A chain in the store: a run of segments, each with its draws and the whole state at its end.
// Segments are never changed, and a key's bytes depend only on the fit, so any number of writers is safe.

import type { Store } from '../base/store.ts';
import { bytesPerDraw } from '../model/draw-block.ts';
import { drawsLayout, type StudySize, stateLayout } from '../model/layout.ts';
import { keptCount, type Segment } from '../model/segment.ts';
import { sum } from '../numeric/arrays.ts';
import type { Span } from './chain-route.ts';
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

/** A checkpoint that the store lists. It may yet prove damaged. */
export interface Link extends Span {
  place: ChainPlace;
}

/** Within the 50 sockets that the AWS SDK keeps. */
export const READS_AT_ONCE = 32;
const BYTES_AT_ONCE = 48 * 2 ** 20;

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

/** The chain's checkpoints as far as `target`, from their names alone. */
export async function listLinks(place: ChainPlace, target: number): Promise<Set<Link>> {
  const links = (await place.store.list(folderOf(place))).flatMap((key) => {
    const [from, to] = (/(\d+)-(\d+)\.ckpt$/.exec(key) ?? []).slice(1).map(Number);
    return from < to && to <= target && key === keyOf(place, from, to) ? [{ place, from, to }] : [];
  });
  return new Set(links);
}

/** `undefined` if the checkpoint is missing, damaged or misshapen. */
export async function loadSegment({ place, from, to }: Link): Promise<Segment | undefined> {
  const key = keyOf(place, from, to);
  const bytes = await place.store.get(key);
  const checkpoint = bytes && decodeCheckpoint(bytes, labelOf(place, from, to), place.store.describe(key));
  return checkpoint && segmentIn(checkpoint, place, from, to);
}

export function drawBytesBetween(place: ChainPlace, from: number, to: number): number {
  const { individuals, subsets } = sizeOf(place.spec.study);
  return drawsBetween(place, from, to) * bytesPerDraw(individuals, subsets);
}

function bytesIn({ place, from, to }: Link): number {
  const state = Object.values(stateLayout(sizeOf(place.spec.study)));
  return sum(state.map(([type, length]) => type.BYTES_PER_ELEMENT * length)) + drawBytesBetween(place, from, to);
}

/** Reads many checkpoints at a time, or few if they are large, and hands them over in any order. */
export async function readLinks(links: Link[], use: (link: Link, segment: Segment | undefined) => void): Promise<void> {
  for (let next = 0; next < links.length; ) {
    const batch: Link[] = [];
    for (let bytes = 0; next < links.length && batch.length < READS_AT_ONCE && bytes < BYTES_AT_ONCE; next++) {
      batch.push(links[next]);
      bytes += bytesIn(links[next]);
    }
    await Promise.all(batch.map(async (link) => use(link, await loadSegment(link))));
  }
}
