// Lets the tests run each move alone, and compare the kernel's caches with the plain likelihood.
import { Chain } from './chain';
import { Column } from './column';
import { expandTerms, gainExceeds } from './moves/alpha-steps';
import { decideCell, errorInB, isSureToStay } from './moves/cells';

export { normalQuantile } from './draws/normal-quantile';
export { cachedLogLikelihood, logDensity } from './log-density';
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
