// The null indicators, which are free only for individuals with two or more other responses.
import { Chain } from '../chain';
import { risingDifference } from '../math';

/**
 * Draws ω_K and then the free indicators. Everyone else gets a latent indicator from Bernoulli(ω_K), which takes effect
 * if they reach two responses. That leaves the posterior as it is, and spares the other columns from summing over the
 * null. ω_K mixes sooner if it ignores the latent indicators, but only with `givenLatent` is the update reversible.
 */
export function updateNull(chain: Chain, givenLatent: bool): void {
  const column = chain.nullColumn;
  const cells = column.cells;
  const count = cells.length;
  let eligible = 0;
  let responding = 0;
  for (let i = 0; i < count; i++) {
    if (cells[i].person.responses < 2 && !givenLatent) continue;
    eligible++;
    responding += cells[i].person.latentNull;
  }
  const logOdds = chain.random.logitOfBeta(chain.omegaShape + f64(responding), f64(1 + eligible - responding));
  for (let i = 0; i < count; i++) {
    const cell = cells[i];
    const person = cell.person;
    const sign = f64(1 - 2 * cell.on);
    let logRatio = 0.0;
    if (person.responses >= 2) {
      const U = person.U + sign * (chain.alphaU[chain.last] + cell.unstimulated);
      const S = person.S + sign * cell.stimulated;
      const flipped = risingDifference(U, S + 1.0, person.B + sign * chain.alphaS[chain.last], S);
      logRatio = column.cellTerm(cell) + sign * (flipped - person.term());
    }
    person.latentNull = i32(chain.random.logistic() < logRatio + logOdds);
    if (person.responses < 2 || person.latentNull === cell.on) continue;
    column.setGamma(cell, person.latentNull);
    chain.addCell(chain.last, cell, sign);
    person.changed = 1;
  }
}
