// The proposal of the whole-column move: a histogram over ln α_s (rows) and logit ω (slots), mapped in warm-up.
// Slot 0 of each row is the long tail of ω towards 0, where nobody responds. The other slots are equally wide.
import { log, softplus } from '../math';
import { Random } from '../random';
import { State } from '../state';
import { ColumnCarry, ROWS, RowValues } from './column-carry';
import { ColumnRates } from './column-rates';

export const SLOTS = 11;
export const GRID_CELLS = ROWS * SLOTS;
/** What a grid keeps in the chain's state: its masses, and then its shifts. */
export const GRID_SIZE = GRID_CELLS + ROWS;

/** This much mass is spread evenly over the grid, in case warm-up underrated a mode. */
const DEFENSIVE_MASS = 0.3;
/** This much is added to the empty mode, which a column's current α_u can make look far less likely than it is. */
const EMPTY_MASS = 0.1;
const HIGHEST_ODDS = 2.0;

/** A place in a column's posterior. */
export class Point {
  /** logit ω. */
  odds: f64 = 0;
  alphaS: f64 = 0;
  alphaU: f64 = 0;
  /** How far the scale of all α_s is from where the move began. */
  scale: f64 = 0;

  copy(other: Point): void {
    this.odds = other.odds;
    this.alphaS = other.alphaS;
    this.alphaU = other.alphaU;
    this.scale = other.scale;
  }
}

export class ColumnGrid {
  rates: ColumnRates;
  carry: ColumnCarry;
  private stored: StaticArray<f32>;
  private start: i32;
  private lowestLogAlpha: f64;
  private rowHeight: f64 = 0;
  private lowestOdds: f64;
  private slotWidth: f64 = 0;
  /** ln ω at the top of slot 0. */
  private logTailEnd: f64 = 0;
  private cumulative: StaticArray<f64> = new StaticArray<f64>(GRID_CELLS + 1);

  constructor(
    state: State,
    k: i32,
    private priorMean: f64,
    private omegaShape: f64,
    individuals: i32,
  ) {
    const pulls = new RowValues(state.pulls, k * ROWS);
    this.rates = new ColumnRates(pulls, individuals);
    this.carry = new ColumnCarry(new RowValues(state.grids, k * GRID_SIZE + GRID_CELLS), pulls);
    this.stored = state.grids;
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

  /** Gives a new map this share of the grid. */
  blend(masses: StaticArray<f64>, shifts: StaticArray<f64>, pulls: StaticArray<f64>, share: f64): void {
    for (let cell = 0; cell < GRID_CELLS; cell++)
      this.stored[this.start + cell] = f32(this.massAt(cell) + share * (masses[cell] - this.massAt(cell)));
    for (let row = 0; row < ROWS; row++) {
      this.carry.shifts.blend(row, shifts[row], share);
      this.carry.pulls.blend(row, pulls[row], share);
    }
    this.rebuild();
  }

  /** Call this after the stored masses change. */
  rebuild(): void {
    const rates = this.rates;
    const tailPrior = Math.exp(this.omegaShape * this.logTailEnd);
    for (let row = 0; row < ROWS; row++) {
      rates.masses[row] = 0;
      for (let slot = 0; slot < SLOTS; slot++) rates.masses[row] += this.massAt(row * SLOTS + slot);
      rates.emptyMasses[row] = min(rates.masses[row], this.massAt(row * SLOTS) / tailPrior);
    }
    rates.update();
    if (rates.mean === 0) return;
    for (let row = 0; row < ROWS; row++) {
      const weight = rates.weightOf(row);
      const emptyMass = EMPTY_MASS * Math.exp(this.logPriorOfRow(row));
      for (let slot = 0, cell = row * SLOTS; slot < SLOTS; slot++, cell++) {
        const defence = DEFENSIVE_MASS / f64(GRID_CELLS) + (slot === 0 ? emptyMass : 0.0);
        this.cumulative[cell + 1] = this.cumulative[cell] + weight * this.massAt(cell) + rates.lowest * defence;
      }
    }
  }

  /** How often to attempt the move from this α_s: seldom in the column's usual mode, and always in a rare one. */
  attemptRate(alphaS: f64): f64 {
    const row = this.rowOf(alphaS);
    return row >= 0 && row < ROWS ? this.rates.ofRow[row] : 0.0;
  }

  /** Gives a point the α_u and the scale that go with its α_s. */
  carryTo(point: Point, from: Point, holdsScale: bool): void {
    const before = this.placeOf(from.alphaS);
    const after = this.placeOf(point.alphaS);
    const jump = this.carry.shiftOfAlphaU(before, after);
    point.alphaU = jump === 0 ? from.alphaU : from.alphaU * Math.exp(jump);
    const carriesScale = !holdsScale && this.rates.isWorthCarrying(before, after);
    point.scale = from.scale + (carriesScale ? this.carry.shiftOfScale(before, after) : 0.0);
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
    return (
      this.logPriorOfSlot(slot, point.odds) + this.logAlphaPrior(point.alphaS) + log(this.rates.ofRow[row] / chance)
    );
  }

  private massAt(cell: i32): f64 {
    return f64(this.stored[this.start + cell]);
  }

  private placeOf(alphaS: f64): f64 {
    return (log(alphaS) - this.lowestLogAlpha) / this.rowHeight;
  }

  private rowOf(alphaS: f64): i32 {
    return i32(floor(this.placeOf(alphaS)));
  }

  /** The exponential prior as a density in ln α. */
  private logAlphaPrior(alphaS: f64): f64 {
    return log(alphaS / this.priorMean) - alphaS / this.priorMean;
  }
}
