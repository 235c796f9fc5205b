// Warm-up maps each column by evaluating it over its whole grid. Unlike a proposal learned from the chain's own draws,
// this finds the modes that the chain has not visited.
import { Chain } from '../chain';
import { Column } from '../column';
import { log } from '../math';
import { GRID_CELLS, Point, ROWS, SLOTS } from './column-grid';
import { logMarginal, placeColumn, weighColumn } from './column-marginal';

/** A cell whose log odds are below this is taken not to respond. */
const UNLIKELY = -8.0;

/**
 * Roughly α (ψ(α + n) − ψ(α)), the expected number of tables in a Chinese restaurant process. The conditional mean of α
 * is proportional to one plus the sum of these.
 */
function expectedTables(alpha: f64, n: f64): f64 {
  return n === 0 ? 0.0 : 1.0 + alpha * log((alpha + n - 0.5) / (alpha + 0.5));
}

/** How far below an empty column's ln α_u would sit, with the responders that these odds make likely. */
function shiftOfAlphaU(chain: Chain, column: Column, odds: f64, tablesIfEmpty: f64): f64 {
  const alpha = chain.alphaU[column.k];
  let tables = tablesIfEmpty;
  for (let j = 0; j < column.cells.length; j++) {
    const cell = column.cells[j];
    const x = odds + cell.proposedLogRatio;
    if (x < UNLIKELY) continue;
    const lost = expectedTables(alpha, cell.stimulated + cell.unstimulated) - expectedTables(alpha, cell.unstimulated);
    tables -= lost / (1.0 + Math.exp(-x));
  }
  return log(max(1.0, tables) / tablesIfEmpty);
}

/** Maps an empty column that stands at `here`, and gives the new map this share of its grid. */
export function mapColumn(chain: Chain, column: Column, here: Point, share: f64): void {
  const grid = column.grid;
  const probe = chain.proposed;
  const masses = chain.mappedMasses;
  let tablesIfEmpty = 1.0;
  for (let i = 0; i < column.pooled.length; i++) tablesIfEmpty += expectedTables(here.alphaU, column.pooled[i]);
  let highest = -Infinity;
  let gain = 0.0;
  for (let row = 0; row < ROWS; row++) {
    probe.alphaS = grid.alphaAt(row);
    probe.alphaU = grid.carryAlphaU(here, probe.alphaS);
    gain += placeColumn(chain, column, probe);
    weighColumn(chain, column);
    const first = row * SLOTS;
    const ofRow = gain + grid.logPriorOfRow(row);
    let best = 0;
    for (let slot = 0; slot < SLOTS; slot++) {
      const likelihood = slot === 0 ? 0.0 : logMarginal(chain, column, grid.oddsAt(slot));
      masses[first + slot] = ofRow + grid.logPriorOfSlot(slot, grid.oddsAt(slot)) + likelihood;
      if (masses[first + slot] > masses[first + best]) best = slot;
    }
    highest = max(highest, masses[first + best]);
    chain.mappedShifts[row] = best === 0 ? 0.0 : shiftOfAlphaU(chain, column, grid.oddsAt(best), tablesIfEmpty);
  }
  placeColumn(chain, column, here);
  let total = 0.0;
  for (let cell = 0; cell < GRID_CELLS; cell++) {
    masses[cell] = Math.exp(masses[cell] - highest);
    total += masses[cell];
  }
  for (let cell = 0; cell < GRID_CELLS; cell++) masses[cell] /= total;
  grid.blend(masses, chain.mappedShifts, share);
}
