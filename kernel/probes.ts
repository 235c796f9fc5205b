// Lets the tests run each move alone, and compare the kernel's caches with the plain likelihood.
import { Chain } from './chain';
import { Column } from './column';
import { expandTerms, gainExceeds } from './moves/alpha-steps';
import { decideCell, errorInB, isSureToStay } from './moves/cells';

export { normalQuantile } from './draws/normal-quantile';
export { log, logGamma } from './math';
export { stepAlphaS, stepAlphaU } from './moves/alpha-steps';
export { updateColumn } from './moves/cells';
export { jumpColumn } from './moves/column-jump';
export { updateNull } from './moves/null-column';
export { swapWithNull } from './moves/null-swap';
export { rescaleAlphaS, rescaleAlphaU } from './moves/rescale';
export { gainExceeds };

export function columnOf(chain: Chain, k: i32): Column {
  return chain.columns[k];
}

/** Readies the caches for any move. */
export function prepareForMoves(chain: Chain): void {
  chain.refresh();
  chain.prepareAll();
  expandTerms(chain);
}

export function attemptRate(column: Column, alphaS: f64): f64 {
  return column.grid.attemptRate(alphaS);
}

/** Updates the column's j-th free cell with this word in place of a random one. */
export function decideFreeCell(chain: Chain, column: Column, j: i32, word: u32): void {
  const errorOfB = errorInB(chain, column);
  if (!isSureToStay(chain, column, column.cells[j], errorOfB, word))
    decideCell(chain, column, column.cells[j], errorOfB, word);
  column.listResponders();
}

export function totalsChange(chain: Chain, change: f64): f64 {
  return chain.totals.quickChange(change);
}

/** ℓ from the rising tables and the sums as the moves have left them, without the totals term. */
export function cachedLogLikelihood(chain: Chain): f64 {
  let total = 0.0;
  for (let k = 0; k <= chain.last; k++) {
    const u = chain.columns[k].risingU;
    const s = chain.columns[k].risingS;
    for (let level = 0; level < u.size; level++) total += u.weights[level] * u.values[level];
    for (let level = 0; level < s.size; level++) total += s.weights[level] * s.values[level];
  }
  for (let i = 0; i < chain.people.length; i++) {
    const person = chain.people[i];
    person.hasTerm = false;
    if (person.responses > 0) total += person.term();
  }
  return total;
}
