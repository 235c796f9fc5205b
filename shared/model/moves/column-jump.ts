// The whole-column move. A column often has several modes: nobody responds and α_s roams its prior, or a few
// respond strongly, or many weakly. Single-cell updates cannot cross between them, so this moves
// (ω, α_s, α_u) with the column's γ summed out, and then redraws the column.
import type { Chain } from '../chain.ts';
import { flipAndPrepare, prepareIndividual } from './column.ts';
import { mapColumn } from './column-map.ts';
import { emptyColumn, logMarginal, placeColumn, weighColumn } from './column-marginal.ts';

/** Emptying and weighing the column is paid for once, so a second proposal comes cheaply. */
const TRIES = 2;

/** Keeps the individuals' log-likelihood ratios at the point that has just been accepted. */
function keepRatios(chain: Chain, k: number): void {
  const { free } = chain.columns[k];
  for (let j = 0; j < free.length; j++) chain.people[free[j]].logRatio = chain.people[free[j]].proposedTerm;
}

/** Refills an empty column, given the current point and the ratios kept there. */
function drawColumn(chain: Chain, k: number): void {
  const column = chain.columns[k];
  const { free, gamma, responders } = column;
  const { current } = chain.scratch;
  for (let j = 0; j < free.length; j++) {
    const i = free[j];
    const person = chain.people[i];
    if (chain.random.logistic() < person.logRatio + current.odds) {
      responders[column.responderCount] = i;
      flipAndPrepare(chain, k, i);
    } else if (person.wasOn) prepareIndividual(chain, i);
    if (gamma[i] !== person.wasOn) person.changed = 1;
  }
}

/**
 * After warm-up this must be called with a probability proportional to the grid's attempt rate.
 * A `mapShare` above 0 maps the grid first.
 */
export function jumpColumn(chain: Chain, k: number, mapShare: number): void {
  const { random, people } = chain;
  const { current, proposed } = chain.scratch;
  const { grid, responderCount } = chain.columns[k];
  const startingAlphaU = chain.state.alphaU[k];
  current.odds = random.logitOfBeta(chain.model.omegaShape + responderCount, 1 + people.length - responderCount);
  current.alphaS = chain.state.alphaS[k];
  current.alphaU = startingAlphaU;
  emptyColumn(chain, k);
  if (mapShare > 0) mapColumn(chain, k, current, mapShare);
  weighColumn(chain, k);
  keepRatios(chain, k);
  let weight = logMarginal(chain, k, current.odds) + grid.logWeight(current);
  let gain = 0;
  for (let attempt = 0; attempt < TRIES; attempt++) {
    grid.propose(random, proposed);
    proposed.alphaU = grid.carryAlphaU(current, proposed.alphaS);
    gain += placeColumn(chain, k, proposed);
    weighColumn(chain, k);
    const candidate = gain + logMarginal(chain, k, proposed.odds) + grid.logWeight(proposed);
    if (!Number.isFinite(candidate) || !(random.logUniform() < candidate - weight)) continue;
    current.odds = proposed.odds;
    current.alphaS = proposed.alphaS;
    current.alphaU = proposed.alphaU;
    weight = candidate;
    keepRatios(chain, k);
  }
  placeColumn(chain, k, current);
  drawColumn(chain, k);
  if (current.alphaU === startingAlphaU) return;
  // A has changed, and with it what a first response gains.
  for (let i = 0; i < people.length; i++) {
    if (people[i].responses === 0) prepareIndividual(chain, i);
  }
}
