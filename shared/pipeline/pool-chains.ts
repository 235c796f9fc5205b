// Gathers the draws of a fit's chains from their checkpoints.
import pLimit from 'p-limit';
import type { Store } from '../base/store.ts';
import { allocateDraws, copyDraws } from '../model/draw-block.ts';
import { keptCount } from '../model/segment.ts';
import type { ChainState } from '../model/state.ts';
import { sum } from '../numeric/arrays.ts';
import { chainStarts, type Draws } from '../result/draws.ts';
import { type Link, listLinks, READS_AT_ONCE, readLinks, sizeOf } from './chain-log.ts';
import { routeFrom } from './chain-route.ts';
import type { FitMessage } from './messages.ts';
import { type FitSpec, samplerSettings } from './spec.ts';

/** The current stage's draws and the chains' last states, or why there are none. */
export type Pooled = { draws: Draws; states: ChainState[] } | 'unfinished' | 'damaged';

export const isWarmingUp = ({ target, warmup }: FitMessage): boolean => target === warmup;

/** The links that lead every chain to the target, if there are such. */
function wholeRoutes(chains: Set<Link>[], target: number): Link[] | undefined {
  const routes = chains.map((links) => routeFrom(links, 0));
  return routes.every((route) => route.at(-1)?.to === target) ? routes.flat() : undefined;
}

export async function poolChains(store: Store, fit: FitMessage, spec: FitSpec): Promise<Pooled> {
  const { work, warmup, target, abandoned } = fit;
  const chains = await pLimit(READS_AT_ONCE).map(fit.chains, (chain) =>
    listLinks({ store, work, spec, warmup, abandoned, chain }, target),
  );
  let route = wholeRoutes(chains, target);
  if (!route) return 'unfinished';

  const { individuals, subsets } = sizeOf(spec.study);
  const settings = samplerSettings(spec);
  const drawsBy = (chain: number, sweeps: number): number =>
    isWarmingUp(fit) ? sweeps : keptCount(settings, chain, Math.max(0, sweeps - warmup));
  const chainLengths = fit.chains.map((chain) => drawsBy(chain, target));
  const draws: Draws = {
    individuals,
    subsets,
    chainLengths,
    ...allocateDraws(sum(chainLengths), individuals, subsets),
  };
  const starts = chainStarts(draws);
  const states: ChainState[] = [];
  const read = new Set<Link>();
  // Another route may lead round a damaged checkpoint. Where routes overlap, they hold the same draws.
  for (; route; route = wholeRoutes(chains, target)) {
    const wanted = route.filter((link) => !read.has(link));
    if (wanted.length === 0) return { draws, states };
    await readLinks(wanted, (link, segment) => {
      const { chain } = link.place;
      if (!segment) {
        chains[chain].delete(link);
        return;
      }
      if (isWarmingUp(fit) || link.to > warmup)
        copyDraws(segment.draws, draws, starts[chain] + drawsBy(chain, link.from), individuals, subsets);
      if (link.to === target) states[chain] = segment.state;
      read.add(link);
    });
  }
  return 'damaged';
}
