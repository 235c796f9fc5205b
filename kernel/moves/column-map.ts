// Warm-up maps each column by evaluating it over its whole grid. Unlike a proposal learned from the chain's own draws,
// this finds the modes that the chain has not visited.
import { Chain } from '../chain';
import { Column } from '../column';
import { log, softplus } from '../math';
import { ROWS } from './column-carry';
import { GRID_CELLS, Point, SLOTS } from './column-grid';
import { placeColumn, RESCALE_ABOVE, weighColumn } from './column-marginal';
import { ScaleProbe } from './scale-pull';

/** A cell whose log odds are below this is taken not to respond. */
const UNLIKELY = -8.0;
/** Beyond this log ratio a cell is sure to respond, or not to, in every slot but the first. */
const DECISIVE = 25.0;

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
    const x = odds + chain.proposedLogRatios[j];
    if (x < UNLIKELY) continue;
    const lost = expectedTables(alpha, cell.stimulated + cell.unstimulated) - expectedTables(alpha, cell.unstimulated);
    tables -= lost / (1.0 + Math.exp(-x));
  }
  return log(max(1.0, tables) / tablesIfEmpty);
}

class ColumnMapper {
  private masses: StaticArray<f64> = new StaticArray<f64>(GRID_CELLS);
  private shifts: StaticArray<f64> = new StaticArray<f64>(ROWS);
  private pulls: StaticArray<f64> = new StaticArray<f64>(ROWS);
  /** For each slot: ω / (1 − ω), and the log posterior mass if no cell could respond. */
  private odds: StaticArray<f64> = new StaticArray<f64>(SLOTS);
  private logBases: StaticArray<f64> = new StaticArray<f64>(SLOTS);
  private ratios: StaticArray<f64>;
  private scale: ScaleProbe;

  constructor(individuals: i32) {
    this.ratios = new StaticArray<f64>(individuals);
    this.scale = new ScaleProbe(individuals);
  }

  /**
   * Maps an empty column that stands at `here`, and gives the new map this share of its grid. Each row is weighed at the
   * scale that suits it, unless the map is for moves that hold the scale still.
   */
  map(chain: Chain, column: Column, here: Point, share: f64, holdsScale: bool): void {
    const grid = column.grid;
    const probe = chain.proposed;
    for (let slot = 0; slot < SLOTS; slot++) {
      const odds = grid.oddsAt(slot);
      this.odds[slot] = Math.exp(odds);
      this.logBases[slot] =
        grid.logPriorOfSlot(slot, odds) - (slot > 0 ? f64(chain.people.length) * softplus(odds) : 0.0);
    }
    let tablesIfEmpty = 1.0;
    for (let i = 0; i < column.pooled.length; i++) tablesIfEmpty += expectedTables(here.alphaU, column.pooled[i]);
    const pullsScale = this.scale.open(chain, column);
    const resting = pullsScale ? this.scale.restingShift() : 0.0;
    let gain = 0.0;
    for (let row = 0; row < ROWS; row++) {
      probe.alphaS = grid.alphaAt(row);
      grid.carryTo(probe, here, true);
      gain += placeColumn(chain, column, probe);
      weighColumn(chain, column);
      const shift = pullsScale ? this.scale.bestShift(chain, column) : 0.0;
      const ofScale = pullsScale && !holdsScale ? this.scale.shiftRatios(chain, column, shift) : 0.0;
      const best = this.weighRow(chain, column, row, gain + ofScale);
      this.shifts[row] = best === 0 ? 0.0 : shiftOfAlphaU(chain, column, grid.oddsAt(best), tablesIfEmpty);
      this.pulls[row] = shift - resting;
    }
    placeColumn(chain, column, here);
    this.normalise();
    grid.blend(this.masses, this.shifts, this.pulls, share);
  }

  /** Gives a row the logarithms of its masses, from the weighed column. Returns the heaviest slot. */
  private weighRow(chain: Chain, column: Column, row: i32, gain: f64): i32 {
    const masses = this.masses;
    const ratios = this.ratios;
    let excess = 0.0;
    let count = 0;
    for (let j = 0; j < column.cells.length; j++) {
      const logRatio = chain.proposedLogRatios[j];
      excess += max(0.0, logRatio - DECISIVE);
      if (logRatio > -DECISIVE) ratios[count++] = Math.exp(min(logRatio, DECISIVE));
    }
    const first = row * SLOTS;
    const ofRow = gain + column.grid.logPriorOfRow(row);
    masses[first] = ofRow + this.logBases[0];
    let best = 0;
    for (let slot = 1; slot < SLOTS; slot++) {
      const odds = this.odds[slot];
      let total = ofRow + this.logBases[slot] + excess;
      let product = 1.0;
      for (let j = 0; j < count; j++) {
        product *= 1.0 + odds * ratios[j];
        if (product < RESCALE_ABOVE) continue;
        total += log(product);
        product = 1;
      }
      masses[first + slot] = total + log(product);
      if (masses[first + slot] > masses[first + best]) best = slot;
    }
    return best;
  }

  /** Turns the logarithms into masses that add up to 1. */
  private normalise(): void {
    const masses = this.masses;
    let highest = -Infinity;
    for (let cell = 0; cell < GRID_CELLS; cell++) if (masses[cell] > highest) highest = masses[cell];
    let total = 0.0;
    for (let cell = 0; cell < GRID_CELLS; cell++) {
      masses[cell] = Math.exp(masses[cell] - highest);
      total += masses[cell];
    }
    for (let cell = 0; cell < GRID_CELLS; cell++) masses[cell] /= total;
  }
}

/** An instance of the kernel runs one chain, so one mapper serves it. */
let mapper: ColumnMapper | null = null;

export function mapColumn(chain: Chain, column: Column, here: Point, share: f64, holdsScale: bool): void {
  if (mapper === null) mapper = new ColumnMapper(chain.people.length);
  (mapper as ColumnMapper).map(chain, column, here, share, holdsScale);
}
