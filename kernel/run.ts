// Runs a chain's sweeps. What a sweep does depends on its number and phase, and never on how long warm-up will last.
import { Chain } from './chain';
import { tryPassage } from './modes/passage';
import { leaveTraps } from './modes/restarts';
import { searchForModes } from './modes/search';
import { Phase, SweepSettings, sweep } from './sweep';

const FIRST_MAP = 15;
const MAP_PERIOD = 40;
const FIRST_RESTART = 70;
const FIRST_SEARCH = 100;
const SEARCH_PERIOD = 400;
/** A map shows only the mode that the chain is in, so with several modes it gets this part of its usual share. */
const SHARE_AMONG_MODES = 0.2;

/** How much of the columns' grids a warm-up sweep replaces with a fresh map. Later maps outweigh the dispersed start. */
function mapShare(chain: Chain, number: i64): f64 {
  if (number % MAP_PERIOD !== FIRST_MAP) return 0;
  return (2.0 / (2.0 + f64(number / MAP_PERIOD))) * (chain.modes.count > 1 ? SHARE_AMONG_MODES : 1.0);
}

/** Runs sweeps `from` + 1 to `to`. */
export function runSweeps(chain: Chain, settings: SweepSettings, from: f64, to: f64): void {
  const adapts = settings.phase === Phase.Adapting;
  const interval = settings.costlyMoveInterval;
  for (let number = i64(from) + 1; number <= i64(to); number++) {
    if (adapts && number % SEARCH_PERIOD === FIRST_RESTART) leaveTraps(chain);
    // A chain whose warm-up was very short, or was run by an earlier sampler, searches as soon as it samples.
    if (adapts ? number % SEARCH_PERIOD === FIRST_SEARCH : chain.modes.count === 0) searchForModes(chain, adapts);
    settings.mapShare = adapts ? mapShare(chain, number) : 0.0;
    settings.rescales = number % interval === 0;
    sweep(chain, settings);
    tryPassage(chain, interval * interval);
  }
}

/** Writes the chain's position as draw number `draw` of a block, laid out as shared/model/draw-block.ts says. */
export function recordDraw(
  chain: Chain,
  draw: i32,
  alphaU: StaticArray<f64>,
  alphaS: StaticArray<f64>,
  gamma: StaticArray<u8>,
): void {
  const subsets = chain.last + 1;
  const width = (subsets + 7) >> 3;
  for (let k = 0; k < subsets; k++) {
    const column = chain.columns[k];
    const offset = draw * chain.people.length * width + (k >> 3);
    alphaU[draw * subsets + k] = chain.alphaU[k];
    alphaS[draw * subsets + k] = chain.alphaS[k];
    for (let j = 0, count = column.responderCount; j < count; j++)
      gamma[offset + column.responders[j].person.index * width] |= u8(1) << u8(k & 7);
  }
}
