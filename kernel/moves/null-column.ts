// The null indicators, which are free only for individuals with two or more other responses.
import { Chain } from '../chain';
import { Cell } from '../individual';
import { log, outsideLoop, risingDifference } from '../math';

/** Nearly every null responds and goes on doing so. Turning one off is therefore proposed only this often. */
const RATE_OF_LEAVING = 0.3;

function tryFlip(chain: Chain, cell: Cell, logOdds: f64): void {
  const column = chain.nullColumn;
  const person = cell.person;
  const sign = f64(1 - 2 * cell.on);
  const U = person.U + sign * (chain.alphaU[chain.last] + cell.unstimulated);
  const S = person.S + sign * cell.stimulated;
  const flipped = risingDifference(U, S + 1.0, person.B + sign * chain.alphaS[chain.last], S);
  const logRatio = sign * (column.cellTerm(cell) + logOdds + log(RATE_OF_LEAVING)) + flipped - person.term();
  if (!(chain.random.logUniform() < logRatio)) return;
  chain.flipNull(cell);
  person.changed = 1;
}

/**
 * Draws ω_K and then updates the free indicators. Everyone else gets a latent indicator from Bernoulli(ω_K), which takes effect
 * if they reach two responses. That leaves the posterior as it is, and spares the other columns from summing over the
 * null. ω_K mixes sooner if it ignores the latent indicators, but only with `givenLatent` is the update reversible.
 */
export function updateNull(chain: Chain, givenLatent: bool): void {
  const cells = chain.nullColumn.cells;
  const count = cells.length;
  let eligible = 0;
  let responding = 0;
  for (let i = 0; i < count; i++) {
    if (cells[i].person.responses < 2 && !givenLatent) continue;
    eligible++;
    responding += cells[i].person.latentNull;
  }
  const logOdds = chain.random.logitOfBeta(chain.omegaShape + f64(responding), f64(1 + eligible - responding));
  const omega = outsideLoop(1.0 / (1.0 + Math.exp(-logOdds)));
  for (let i = 0; i < count; i++) {
    const cell = cells[i];
    const person = cell.person;
    if (person.responses < 2) person.latentNull = i32(chain.random.uniform() < omega);
    else if (!cell.on || chain.random.uniform() < RATE_OF_LEAVING) tryFlip(chain, cell, logOdds);
  }
}
