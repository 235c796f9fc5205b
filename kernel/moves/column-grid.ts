// The proposal of the whole-column move: a histogram over ln α_s (rows) and logit ω (slots), mapped in warm-up.
// Slot 0 of each row is the long tail of ω towards 0, where nobody responds. The other slots are equally wide.
import { log, softplus } from '../math';
import { Random } from '../random';

export const ROWS = 24;
export const SLOTS = 11;
export const GRID_CELLS = ROWS * SLOTS;
/** What a grid keeps in the chain's state: its masses, and then its shifts. */
export const GRID_SIZE = GRID_CELLS + ROWS;

/** This much mass is spread evenly over the grid, in case warm-up underrated a mode. */
const DEFENSIVE_MASS = 0.3;
/** This much is added to the empty mode, which a column's current α_u can make look far less likely than it is. */
const EMPTY_MASS = 0.1;
/** Single-cell updates and steps of α_s reach this many rows on either side without help. */
const LOCAL_ROWS = 3;
const LOWEST_RATE = 0.08;
const HIGHEST_ODDS = 2.0;
const SHIFT_UNIT = 0.4;

/** A place in a column's posterior. `odds` is logit ω. */
export class Point {
  odds: f64 = 0;
  alphaS: f64 = 0;
  alphaU: f64 = 0;
}

function sumNear(values: StaticArray<f64>, row: i32, reach: i32): f64 {
  let total = 0.0;
  for (let near = max(0, row - reach); near <= min(ROWS - 1, row + reach); near++) total += values[near];
  return total;
}

export class ColumnGrid {
  /** The mean attempt rate over the mapped mass. It is high for a column that has several modes. */
  meanRate: f64 = 0;
  private start: i32;
  private lowestLogAlpha: f64;
  private rowHeight: f64 = 0;
  private lowestOdds: f64;
  private slotWidth: f64 = 0;
  /** ln ω at the top of slot 0. */
  private logTailEnd: f64 = 0;
  private rates: StaticArray<f64> = new StaticArray<f64>(ROWS);
  private rowMass: StaticArray<f64> = new StaticArray<f64>(ROWS);
  private rowEmpty: StaticArray<f64> = new StaticArray<f64>(ROWS);
  private cumulative: StaticArray<f64> = new StaticArray<f64>(GRID_CELLS + 1);

  constructor(
    private stored: StaticArray<f32>,
    k: i32,
    private priorMean: f64,
    private omegaShape: f64,
    individuals: i32,
  ) {
    this.start = k * GRID_SIZE;
    this.lowestLogAlpha = log(min(0.02, 1e-3 * priorMean));
    this.lowestOdds = -log(f64(individuals)) - 3.0;
    this.rowHeight = (log(8.0 * priorMean) - this.lowestLogAlpha) / f64(ROWS);
    this.slotWidth = (HIGHEST_ODDS - this.lowestOdds) / f64(SLOTS - 1);
    this.logTailEnd = -softplus(-this.lowestOdds);
    this.rebuild();
  }

  alphaAt(row: i32): f64 {
    return Math.exp(this.lowestLogAlpha + (f64(row) + 0.5) * this.rowHeight);
  }

  oddsAt(slot: i32): f64 {
    return this.lowestOdds + (f64(slot) - 0.5) * this.slotWidth;
  }

  /** The logarithm of the prior's mass in a row, and in a slot, judged by their midpoints. */
  logPriorOfRow(row: i32): f64 {
    return this.logAlphaPrior(this.alphaAt(row)) + log(this.rowHeight);
  }

  logPriorOfSlot(slot: i32, odds: f64): f64 {
    if (slot === 0) return this.omegaShape * this.logTailEnd;
    const logMiss = -softplus(odds);
    return log(this.omegaShape * this.slotWidth) + this.omegaShape * (odds + logMiss) + logMiss;
  }

  /**
   * Gives a new map this share of the grid. `shifts` says, for each row, where ln α_u sits relative to an empty column.
   * Counts that no response explains must be explained by α_u, so a move between modes has to carry it along.
   */
  blend(masses: StaticArray<f64>, shifts: StaticArray<f64>, share: f64): void {
    for (let at = 0; at < GRID_SIZE; at++) {
      const old = f64(this.stored[this.start + at]);
      const mapped = at < GRID_CELLS ? masses[at] : shifts[at - GRID_CELLS];
      this.stored[this.start + at] = f32(old + share * (mapped - old));
    }
    this.rebuild();
  }

  /** Call this after the stored masses change. A grid with no mass yet has a rate of 0 everywhere. */
  rebuild(): void {
    const rowMass = this.rowMass;
    const rowEmpty = this.rowEmpty;
    const tailPrior = Math.exp(this.omegaShape * this.logTailEnd);
    for (let row = 0; row < ROWS; row++) {
      rowMass[row] = 0;
      for (let slot = 0; slot < SLOTS; slot++) rowMass[row] += this.massAt(row * SLOTS + slot);
      rowEmpty[row] = min(rowMass[row], this.massAt(row * SLOTS) / tailPrior);
    }
    this.rates.fill(0);
    this.meanRate = 0;
    if (sumNear(rowMass, 0, ROWS) === 0) return;
    const allEmpty = sumNear(rowEmpty, 0, ROWS);
    for (let row = 0; row < ROWS; row++) {
      // An empty column draws α_s afresh in every sweep, so all of the empty mode is within its reach.
      const emptyShare = rowMass[row] > 0 ? rowEmpty[row] / rowMass[row] : 0.0;
      const reach = sumNear(rowMass, row, LOCAL_ROWS) + emptyShare * (allEmpty - sumNear(rowEmpty, row, LOCAL_ROWS));
      const rate = max(LOWEST_RATE, min(1.0, 2.0 * (1.0 - reach)));
      const emptyMass = EMPTY_MASS * Math.exp(this.logPriorOfRow(row));
      this.rates[row] = rate;
      this.meanRate += rate * rowMass[row];
      for (let slot = 0, cell = row * SLOTS; slot < SLOTS; slot++, cell++) {
        const defence = DEFENSIVE_MASS / f64(GRID_CELLS) + (slot === 0 ? emptyMass : 0.0);
        this.cumulative[cell + 1] = this.cumulative[cell] + rate * this.massAt(cell) + LOWEST_RATE * defence;
      }
    }
  }

  /** How often to attempt the move from this α_s: seldom in the column's usual mode, and always in a rare one. */
  attemptRate(alphaS: f64): f64 {
    const row = this.rowOf(alphaS);
    return row >= 0 && row < ROWS ? this.rates[row] : 0.0;
  }

  /** The α_u that goes with a new α_s. Shifts are rounded so that most columns never pay for one. */
  carryAlphaU(from: Point, alphaS: f64): f64 {
    const jump = this.shiftAt(alphaS) - this.shiftAt(from.alphaS);
    return jump === 0 ? from.alphaU : from.alphaU * Math.exp(jump);
  }

  /** Draws the point's odds and α_s. */
  propose(random: Random, point: Point): void {
    const target = random.uniform() * this.cumulative[GRID_CELLS];
    let cell = 0;
    for (let step = 256; step > 0; step >>= 1)
      if (cell + step < GRID_CELLS && this.cumulative[cell + step] <= target) cell += step;
    const slot = cell % SLOTS;
    point.alphaS = Math.exp(this.lowestLogAlpha + (f64(cell / SLOTS) + random.uniform()) * this.rowHeight);
    if (slot > 0) {
      point.odds = this.lowestOdds + (f64(slot - 1) + random.uniform()) * this.slotWidth;
    } else {
      const logOmega = this.logTailEnd + random.logUniform() / this.omegaShape;
      point.odds = logOmega - log(1.0 - Math.exp(logOmega));
    }
  }

  /**
   * ln(prior × attempt rate / proposal), up to a constant. It is infinite where the grid could not propose the point.
   * The rate belongs here because a move that is attempted more often from a place must also enter it more readily.
   */
  logWeight(point: Point): f64 {
    const row = this.rowOf(point.alphaS);
    if (point.odds >= HIGHEST_ODDS || row < 0 || row >= ROWS) return Infinity;
    const slot = i32(max(0.0, 1.0 + floor((point.odds - this.lowestOdds) / this.slotWidth)));
    const cell = row * SLOTS + slot;
    const chance = this.cumulative[cell + 1] - this.cumulative[cell];
    // In slot 0 the proposal follows the prior, so their ratio is the prior's mass there.
    return this.logPriorOfSlot(slot, point.odds) + this.logAlphaPrior(point.alphaS) + log(this.rates[row] / chance);
  }

  private massAt(cell: i32): f64 {
    return f64(this.stored[this.start + cell]);
  }

  private shiftAt(alphaS: f64): f64 {
    const shift = f64(this.stored[this.start + GRID_CELLS + max(0, min(ROWS - 1, this.rowOf(alphaS)))]);
    return SHIFT_UNIT * trunc(shift / SHIFT_UNIT);
  }

  private rowOf(alphaS: f64): i32 {
    return i32(floor((log(alphaS) - this.lowestLogAlpha) / this.rowHeight));
  }

  /** The exponential prior as a density in ln α. */
  private logAlphaPrior(alphaS: f64): f64 {
    return log(alphaS / this.priorMean) - alphaS / this.priorMean;
  }
}
