// One sweep: every free γ and every α is updated at least once, in O(IK).
import { adaptStep, mapShare } from './adaptation.ts';
import { type Chain, listResponders, refresh } from './chain.ts';
import { drawAlphaSFromPrior, rescaleAlphaS, stepAlphaS } from './moves/alpha-s.ts';
import { rescaleAlphaU, stepAlphaU } from './moves/alpha-u.ts';
import { prepareIndividual, updateColumn } from './moves/column.ts';
import { jumpColumn } from './moves/column-jump.ts';
import { updateNull } from './moves/null-column.ts';

export interface SweepSettings {
  /** The sweep's number, counted from 1 at the start of warm-up. */
  number: number;
  adapting: boolean;
  targetAcceptance: number;
  /** The costly moves, of whole columns and of all α at once, run this many times less often. */
  costlyMoveInterval: number;
}

function updateGamma(chain: Chain, { number, adapting, costlyMoveInterval }: SweepSettings): void {
  const { last, columns, people } = chain;
  const { alphaS } = chain.state;
  const share = adapting ? mapShare(number) : 0;
  updateNull(chain);
  for (let i = 0; i < people.length; i++) prepareIndividual(chain, i);
  for (let k = 0; k < last; k++) {
    if (columns[k].free.length === 0) continue;
    const jumps = share > 0 || chain.random.uniform() * costlyMoveInterval < columns[k].grid.attemptRate(alphaS[k]);
    if (jumps) jumpColumn(chain, k, share);
    else updateColumn(chain, k);
  }
  listResponders(columns[last]);
}

function updateAlphas(chain: Chain, { number, adapting, targetAcceptance, costlyMoveInterval }: SweepSettings): void {
  const { stepU, triesU, acceptedU, stepS, triesS, acceptedS } = chain.state;
  const subsets = chain.columns.length;
  chain.totals.expand();
  for (let k = 0; k < subsets; k++) {
    const movedU = stepAlphaU(chain, k);
    const hasResponders = chain.columns[k].responderCount > 0;
    const movedS = hasResponders ? stepAlphaS(chain, k) : drawAlphaSFromPrior(chain, k);
    if (adapting) {
      adaptStep(stepU, triesU, k, movedU, targetAcceptance);
      if (hasResponders) adaptStep(stepS, triesS, k, movedS, targetAcceptance);
    } else {
      if (movedU) acceptedU[k]++;
      if (movedS) acceptedS[k]++;
    }
  }
  if (number % costlyMoveInterval !== 0) return;
  const rescaledU = rescaleAlphaU(chain);
  const rescaledS = rescaleAlphaS(chain);
  if (!adapting) return;
  adaptStep(stepU, triesU, subsets, rescaledU, targetAcceptance);
  if (chain.columns[chain.last].responderCount > 0) adaptStep(stepS, triesS, subsets, rescaledS, targetAcceptance);
}

export function sweep(chain: Chain, settings: SweepSettings): void {
  const { people } = chain;
  refresh(chain);
  updateGamma(chain, settings);
  updateAlphas(chain, settings);
  for (let i = 0; i < people.length; i++) {
    if (!settings.adapting) chain.state.changed[i] += people[i].changed;
    people[i].changed = 0;
  }
}
