// One sweep: every free γ and every α is updated at least once, in O(IK).
import { Chain } from './chain';
import { expandTerms, stepAlphaS, stepAlphaU } from './moves/alpha-steps';
import { updateColumn } from './moves/cells';
import { jumpColumn } from './moves/column-jump';
import { ColumnRates } from './moves/column-rates';
import { updateNull } from './moves/null-column';
import { swapWithNull } from './moves/null-swap';
import { rescaleAlphaS, rescaleAlphaU } from './moves/rescale';
import { adaptStep } from './moves/walk';

const USUAL_TRIES = 2;
const TRIES_ACROSS_SCALES = 4;
/** A passage loses much for every step that a column is late in switching, so columns with several modes try harder. */
const TRIES_IN_PASSAGE = 24;
const RATE_OF_SEVERAL_MODES = 0.3;

/** What a sweep does with its acceptances: nothing, adapt the steps, or count them for the result. */
export enum Phase {
  Searching,
  Adapting,
  Sampling,
}

export class SweepSettings {
  phase: Phase = Phase.Searching;
  targetAcceptance: f64 = 0;
  /** Moves of whole columns run this many times less often. */
  costlyMoveInterval: i32 = 1;
  rescales: bool = true;
  /** Above 0, every column is mapped afresh, and the new map gets this share of its grid. */
  mapShare: f64 = 0;
}

function triesFor(rates: ColumnRates, inPassage: bool): i32 {
  if (inPassage) return rates.mean > RATE_OF_SEVERAL_MODES ? TRIES_IN_PASSAGE : USUAL_TRIES;
  return rates.movesScale ? TRIES_ACROSS_SCALES : USUAL_TRIES;
}

/** `direction` is 1 to take the columns and their cells in order, and −1 to take them in reverse. */
export function updateColumns(chain: Chain, direction: i32, interval: i32, mapShare: f64, inPassage: bool): void {
  for (let left = chain.last, k = direction > 0 ? 0 : left - 1; left > 0; left--, k += direction) {
    const column = chain.columns[k];
    if (column.cells.length === 0) continue;
    const jumps = mapShare > 0 || chain.random.uniform() * f64(interval) < column.grid.attemptRate(chain.alphaS[k]);
    if (jumps) jumpColumn(chain, column, triesFor(column.grid.rates, inPassage), mapShare, inPassage);
    else updateColumn(chain, column, direction);
  }
}

function updateAlphas(chain: Chain, settings: SweepSettings): void {
  const state = chain.state;
  const adapts = settings.phase === Phase.Adapting;
  const target = settings.targetAcceptance;
  expandTerms(chain);
  for (let k = 0; k <= chain.last; k++) {
    const column = chain.columns[k];
    const movedU = stepAlphaU(chain, column, true);
    const movedS = stepAlphaS(chain, column, true);
    if (adapts) {
      adaptStep(state.stepU, state.triesU, k, movedU, target);
      if (column.responderCount > 0) adaptStep(state.stepS, state.triesS, k, movedS, target);
    } else if (settings.phase === Phase.Sampling) {
      state.acceptedU[k] += f64(movedU);
      state.acceptedS[k] += f64(movedS);
    }
  }
  if (!settings.rescales) return;
  const rescaledU = rescaleAlphaU(chain);
  const rescaledS = rescaleAlphaS(chain);
  if (!adapts) return;
  adaptStep(state.stepU, state.triesU, chain.last + 1, rescaledU, target);
  if (chain.nullColumn.responderCount > 0) adaptStep(state.stepS, state.triesS, chain.last + 1, rescaledS, target);
}

export function sweep(chain: Chain, settings: SweepSettings): void {
  const people = chain.people;
  for (let i = 0; i < people.length; i++) people[i].changed = 0;
  chain.refresh();
  updateNull(chain, false);
  swapWithNull(chain);
  chain.prepareAll();
  updateColumns(chain, 1, settings.costlyMoveInterval, settings.mapShare, false);
  updateAlphas(chain, settings);
  if (settings.phase !== Phase.Sampling) return;
  for (let i = 0; i < people.length; i++) chain.state.changed[i] += f64(people[i].changed);
}
