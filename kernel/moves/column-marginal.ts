// One column's posterior with its γ summed out. Given the other columns, individuals are independent, so this costs
// O(I). Everything here but `emptyColumn` needs the column to be empty.
import { Chain } from '../chain';
import { Column } from '../column';
import { log, softplus } from '../math';
import { exactLogRatio } from './cells';
import { Point } from './column-grid';
import { acceptScale, proposeScale } from './rescale';

/** Beyond this, 1 + eˣ equals its larger term to double precision. */
const NEGLIGIBLE = 37.0;
export const RESCALE_ABOVE = 1e250;

/** Turns the column's responders off, noting who they were. Nobody's sums then depend on its α. */
export function emptyColumn(chain: Chain, column: Column): void {
  for (let j = 0, count = column.cells.length; j < count; j++) {
    const cell = column.cells[j];
    chain.wasOn[j] = cell.on;
    if (cell.on) chain.flipCell(column, cell);
  }
}

function placeScale(chain: Chain, point: Point): f64 {
  if (point.scale === chain.carriedScale) return 0;
  chain.nullColumn.listResponders();
  const gain = proposeScale(chain, point.scale - chain.carriedScale);
  acceptScale(chain);
  chain.carriedScale = point.scale;
  return gain;
}

function placeAlphaU(chain: Chain, column: Column, point: Point): f64 {
  const before = chain.alphaU[column.k];
  if (before === point.alphaU) return 0;
  const change = point.alphaU - before;
  const totalsChange = chain.totals.exactChange(change);
  chain.alphaU[column.k] = point.alphaU;
  chain.totals.A += change;
  return log(point.alphaU / before) - change / column.priorMean + column.risingU.moveTo(point.alphaU) + totalsChange;
}

/** Moves the chain to the point. Returns what the log density gains from its α_u and its scale. */
export function placeColumn(chain: Chain, column: Column, point: Point): f64 {
  if (chain.alphaS[column.k] !== point.alphaS) {
    chain.alphaS[column.k] = point.alphaS;
    column.risingS.moveTo(point.alphaS);
  }
  return placeAlphaU(chain, column, point) + placeScale(chain, point);
}

/** Leaves each cell's log-likelihood ratio in the chain's `proposedLogRatios`. */
export function weighColumn(chain: Chain, column: Column): void {
  for (let j = 0, count = column.cells.length; j < count; j++)
    chain.proposedLogRatios[j] = exactLogRatio(chain, column, column.cells[j]);
}

/** ln[(1 − ω)^I × Π_free (1 + odds × ratio_i)]: the weighed column's likelihood over that of an empty one. */
export function logMarginal(chain: Chain, column: Column, odds: f64): f64 {
  let total = -f64(chain.people.length) * softplus(odds);
  let product = 1.0;
  for (let j = 0, count = column.cells.length; j < count; j++) {
    const x = odds + chain.proposedLogRatios[j];
    if (x > NEGLIGIBLE) total += x;
    else if (x > -NEGLIGIBLE) product *= 1.0 + Math.exp(x);
    if (product > RESCALE_ABOVE) {
      total += log(product);
      product = 1;
    }
  }
  return total + log(product);
}
