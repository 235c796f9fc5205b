// Warm-up maps each column by evaluating it over its whole grid. Unlike a proposal learned from the chain's
// own draws, this finds the modes that the chain has not visited.
import { fastLog } from '../../numeric/fast-math.ts';
import type { Chain } from '../chain.ts';
import { GRID_CELLS, type Point, ROWS, SLOTS } from './column-grid.ts';
import { logMarginal, placeColumn, weighColumn } from './column-marginal.ts';

/**
 * The expected number of tables that n customers occupy in a Chinese restaurant process, which is roughly
 * α (ψ(α + n) − ψ(α)). The conditional mean of α is proportional to one plus the sum of these over individuals.
 */
const expectedTables = (alpha: number, n: number): number =>
  n === 0 ? 0 : 1 + alpha * fastLog((alpha + n - 0.5) / (alpha + 0.5));

/** Estimates how far ln α_u falls from its value in an empty column, given the responders that these odds make likely. */
function shiftOfAlphaU(chain: Chain, k: number, odds: number, emptyTables: number): number {
  const { free, stimulated, unstimulated } = chain.columns[k];
  const alpha = chain.state.alphaU[k];
  let total = emptyTables;
  for (let j = 0; j < free.length; j++) {
    const i = free[j];
    const x = odds + chain.people[i].proposedTerm;
    if (x < -8) continue;
    total -=
      (expectedTables(alpha, stimulated[i] + unstimulated[i]) - expectedTables(alpha, unstimulated[i])) /
      (1 + Math.exp(-x));
  }
  return fastLog(Math.max(1, total) / emptyTables);
}

/** Evaluates an emptied column over its grid, and blends the result into the grid with weight `share`. It ends at `here`. */
export function mapColumn(chain: Chain, k: number, here: Point, share: number): void {
  const { grid, stimulated, unstimulated } = chain.columns[k];
  const { probe, masses, shifts } = chain.scratch;
  let emptyTables = 1;
  for (let i = 0; i < stimulated.length; i++)
    emptyTables += expectedTables(here.alphaU, stimulated[i] + unstimulated[i]);
  let highest = Number.NEGATIVE_INFINITY;
  let gain = 0;
  for (let row = 0; row < ROWS; row++) {
    probe.alphaS = grid.alphaAt(row);
    probe.alphaU = grid.carryAlphaU(here, probe.alphaS);
    gain += placeColumn(chain, k, probe);
    weighColumn(chain, k);
    const first = row * SLOTS;
    let best = 0;
    for (let slot = 0; slot < SLOTS; slot++) {
      const likelihood = slot === 0 ? 0 : logMarginal(chain, k, grid.oddsAt(slot));
      masses[first + slot] = gain + grid.logPriorMass(row, slot) + likelihood;
      if (masses[first + slot] > masses[first + best]) best = slot;
    }
    highest = Math.max(highest, masses[first + best]);
    shifts[row] = best === 0 ? 0 : shiftOfAlphaU(chain, k, grid.oddsAt(best), emptyTables);
  }
  placeColumn(chain, k, here);

  let total = 0;
  for (let cell = 0; cell < GRID_CELLS; cell++) {
    masses[cell] = Math.exp(masses[cell] - highest);
    total += masses[cell];
  }
  for (let cell = 0; cell < GRID_CELLS; cell++) grid.mass[cell] += share * (masses[cell] / total - grid.mass[cell]);
  for (let row = 0; row < ROWS; row++) grid.shifts[row] += share * (shifts[row] - grid.shifts[row]);
  grid.rebuild();
}
