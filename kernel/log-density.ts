// The posterior density at a chain's position. Moves need only ratios, so this is for comparing distant places.
import { Chain } from './chain';
import { log, logGamma, rising } from './math';
import { RisingTable } from './rising-table';

function totalOf(table: RisingTable): f64 {
  let total = 0.0;
  for (let level = 0; level < table.size; level++) total += table.weights[level] * table.values[level];
  return total;
}

/** ℓ from the rising tables and the sums as the moves have left them, without the totals term. */
export function cachedLogLikelihood(chain: Chain): f64 {
  let total = 0.0;
  for (let k = 0; k <= chain.last; k++) total += totalOf(chain.columns[k].risingU) + totalOf(chain.columns[k].risingS);
  for (let i = 0; i < chain.people.length; i++) {
    const person = chain.people[i];
    person.hasTerm = false;
    if (person.responses > 0) total += person.term();
  }
  return total;
}

/** The prior of so many responses among so many people, with ω integrated out. */
function logPriorOfCount(chain: Chain, count: i32, people: i32): f64 {
  const shape = chain.omegaShape;
  return logGamma(shape + f64(count)) + logGamma(f64(1 + people - count)) - logGamma(shape + f64(1 + people));
}

/** The log density of γ and ln α, up to a constant. */
export function logDensity(chain: Chain): f64 {
  let total = cachedLogLikelihood(chain);
  let eligible = 0;
  let withNull = 0;
  for (let i = 0; i < chain.people.length; i++) {
    const person = chain.people[i];
    total -= rising(chain.totals.A, person.cells + f64(person.responses > 0));
    eligible += i32(person.responses >= 2);
    withNull += i32(person.responses >= 2) & person.latentNull;
  }
  for (let k = 0; k <= chain.last; k++) {
    const column = chain.columns[k];
    total += log(chain.alphaU[k] * chain.alphaS[k]) - (chain.alphaU[k] + chain.alphaS[k]) / column.priorMean;
    if (k < chain.last) total += logPriorOfCount(chain, column.responderCount, chain.people.length);
  }
  return total + logPriorOfCount(chain, withNull, eligible);
}
