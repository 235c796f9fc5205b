// Takes one chain from its last intact checkpoint towards the fit's target.
import { allocateDraws, copyDraws, type DrawBlock } from '../../model/draw-block.ts';
import type { ChainState } from '../../model/state.ts';
import { sum } from '../../numeric/arrays.ts';
import {
  abandonedAt,
  type ChainPlace,
  drawBytesBetween,
  type Link,
  listLinks,
  loadSegment,
  readLinks,
  saveSegment,
  sizeOf,
} from '../chain-log.ts';
import { routeFrom } from '../chain-route.ts';
import type { ChainContext } from '../context.ts';
import { specOf } from '../fit-memory.ts';
import type { ChainMessage, FitMessage } from '../messages.ts';
import { segmentSweeps } from '../schedule.ts';
import { type FitSpec, samplerSettings } from '../spec.ts';

/** Draws are saved once they take this much, so that many checkpoints can be read at once. */
const MOST_UNSAVED_BYTES = 4 * 2 ** 20;

interface Position {
  sweeps: number;
  state?: ChainState;
}

/** The furthest state that checkpoints lead to from `start`. Those found damaged are taken out of `links`. */
async function resume(links: Set<Link>, start: Position): Promise<Position> {
  for (;;) {
    const last = routeFrom(links, start.sweeps).at(-1);
    if (!last) return start;
    const segment = await loadSegment(last);
    if (segment) return { sweeps: last.to, state: segment.state };
    links.delete(last);
  }
}

function joinDraws(blocks: DrawBlock[], spec: FitSpec): DrawBlock {
  if (blocks.length === 1) return blocks[0];
  const { individuals, subsets } = sizeOf(spec.study);
  const countOf = ({ alphaU }: DrawBlock): number => alphaU.length / subsets;
  const joined = allocateDraws(sum(blocks.map(countOf)), individuals, subsets);
  let at = 0;
  for (const block of blocks) {
    copyDraws(block, joined, at, individuals, subsets);
    at += countOf(block);
  }
  return joined;
}

/** Runs segments until a checkpoint is due, at sweep `limit` if not before, and saves them as one. */
async function runToCheckpoint(
  context: ChainContext,
  fit: FitMessage,
  place: ChainPlace,
  start: Position,
  limit: number,
): Promise<Position & { paused: boolean }> {
  const { spec, chain } = place;
  const input = { n_s: spec.study.data.n_s, n_u: spec.study.data.n_u, withFisher: spec.sampling.init_with_fisher };
  const settings = samplerSettings(spec);
  const { warmup, target } = abandonedAt(place, start.sweeps) ?? fit;
  const adapts = start.sweeps < warmup;
  const end = Math.min(limit, adapts ? warmup : target);
  const blocks: DrawBlock[] = [];
  for (let { sweeps: from, state } = start; ; ) {
    const to = Math.min(from + segmentSweeps(spec), end);
    // Acceptance rates are of kept sweeps only, so what an abandoned attempt counted is dropped.
    if (adapts && state) for (const counter of [state.acceptedU, state.acceptedS, state.changed]) counter.fill(0);
    const segment = await context.runSegment({ input, settings, chain, warmup, from, to, state });
    blocks.push(segment.draws);
    [from, state] = [to, segment.state];
    const isDue =
      to === end || drawBytesBetween(place, start.sweeps, to) >= MOST_UNSAVED_BYTES || (context.shouldSave?.() ?? true);
    if (!isDue && !context.shouldPause(to)) continue;
    await saveSegment(place, start.sweeps, to, { state, draws: joinDraws(blocks, spec) });
    // When a checkpoint is due, the question waits until it is saved, because a local run answers by throwing.
    return { sweeps: to, state, paused: !isDue || context.shouldPause(to) };
  }
}

/** Returns the sweeps done. It always runs at least one segment if any is left, so no deadline can stall a chain. */
export async function advanceChain(context: ChainContext, { fit, chain }: ChainMessage): Promise<number> {
  const { work, warmup, target, abandoned } = fit;
  const place = { store: context.store, work, spec: await specOf(context, fit), warmup, abandoned, chain };
  const links = await listLinks(place, target);
  if (fit.damaged) await readLinks([...links], (link, segment) => segment || links.delete(link));
  const checked = context.memory?.checked;
  let position = await resume(links, { sweeps: checked?.sweeps ?? 0, state: checked?.states[chain] });
  while (position.sweeps < target) {
    const { sweeps } = position;
    // After a lost checkpoint, the chain stops where the next one starts, and skips ahead from there.
    for (const link of links) if (link.from <= sweeps) links.delete(link);
    const limit = [...links].reduce((least, { from }) => Math.min(least, from), target);
    const reached = await runToCheckpoint(context, fit, place, position, limit);
    if (reached.paused) return reached.sweeps;
    position = await resume(links, reached);
  }
  return position.sweeps;
}
