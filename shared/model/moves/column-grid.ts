// The proposal of the whole-column move: a histogram over ln α_s (rows) and logit ω (slots), mapped in warm-up.
// Slot 0 of each row is the long tail of ω towards 0, where nobody responds; the others are equally wide.
import { range } from '../../base/collections.ts';
import { sum } from '../../numeric/arrays.ts';
import { fastLog, softplus } from '../../numeric/fast-math.ts';
import type { Random } from '../../numeric/random.ts';

export const ROWS = 24;
export const SLOTS = 11;
export const GRID_CELLS = ROWS * SLOTS;
/** What a grid keeps in the chain's state: its masses, then its shifts. */
export const GRID_SIZE = GRID_CELLS + ROWS;

/** This much proposal mass is spread evenly over the grid, in case warm-up underrated a mode. */
const DEFENSIVE_MASS = 0.3;
/** This much is added to the mode with no responders, which the current α_u can make look far too unlikely. */
const EMPTY_MASS = 0.1;
/** The number of rows on either side that single-cell updates and steps of α_s reach without help. */
const LOCAL_ROWS = 3;
const LOWEST_RATE = 0.08;
const HIGHEST_ODDS = 2;
const SHIFT_UNIT = 0.4;

/** One value of a column's parameters. `odds` is the logit of ω. */
export class Point {
  odds = Number.NaN;
  alphaS = Number.NaN;
  alphaU = Number.NaN;
}

/** Working memory for a chain's whole-column moves. Nothing in it lasts from one move to the next. */
export class ColumnScratch {
  readonly current = new Point();
  readonly proposed = new Point();
  /** The point that warm-up is evaluating, and the masses and shifts that it has found. */
  readonly probe = new Point();
  readonly masses = new Float64Array(GRID_CELLS);
  readonly shifts = new Float64Array(ROWS);
}

export class ColumnGrid {
  /** Per cell, the posterior mass that warm-up found. */
  readonly mass: Float32Array;
  /**
   * Per row, where ln α_u sits relative to an empty column. Counts that no response explains must be explained
   * by α_u, so a move between modes has to carry it along.
   */
  readonly shifts: Float32Array;
  private readonly priorMean: number;
  private readonly omegaShape: number;
  private readonly lowestLogAlpha: number;
  private readonly rowHeight: number;
  private readonly lowestOdds: number;
  private readonly slotWidth: number;
  /** ln ω at the top of slot 0. */
  private readonly logTailEnd: number;
  private readonly rates = new Float64Array(ROWS);
  private readonly cumulative = new Float64Array(GRID_CELLS + 1);

  constructor(stored: Float32Array, priorMean: number, omegaShape: number, individuals: number) {
    this.mass = stored.subarray(0, GRID_CELLS);
    this.shifts = stored.subarray(GRID_CELLS);
    this.priorMean = priorMean;
    this.omegaShape = omegaShape;
    this.lowestLogAlpha = Math.log(Math.min(0.02, 1e-3 * priorMean));
    this.rowHeight = (Math.log(8 * priorMean) - this.lowestLogAlpha) / ROWS;
    this.lowestOdds = -Math.log(individuals) - 3;
    this.slotWidth = (HIGHEST_ODDS - this.lowestOdds) / (SLOTS - 1);
    this.logTailEnd = -softplus(-this.lowestOdds);
    this.rebuild();
  }

  alphaAt(row: number): number {
    return Math.exp(this.lowestLogAlpha + (row + 0.5) * this.rowHeight);
  }

  oddsAt(slot: number): number {
    return this.lowestOdds + (slot - 0.5) * this.slotWidth;
  }

  /** The logarithm of the prior's mass in a cell, estimated at the cell's midpoint. */
  logPriorMass(row: number, slot: number): number {
    const alphaPart = this.logAlphaPrior(this.alphaAt(row)) + fastLog(this.rowHeight);
    if (slot === 0) return alphaPart + this.omegaShape * this.logTailEnd;
    return alphaPart + this.logOddsPrior(this.oddsAt(slot)) + fastLog(this.slotWidth);
  }

  /** Call after `mass` changes. A grid with no mass yet has a rate of 0 everywhere. */
  rebuild(): void {
    const { mass, rates, cumulative } = this;
    const tailPrior = Math.exp(this.omegaShape * this.logTailEnd);
    const rowMass = range(ROWS).map((row) => sum(mass.subarray(row * SLOTS, (row + 1) * SLOTS)));
    const rowEmpty = rowMass.map((total, row) => Math.min(total, mass[row * SLOTS] / tailPrior));
    const allEmpty = sum(rowEmpty);
    if (sum(rowMass) === 0) return;
    for (let row = 0; row < ROWS; row++) {
      const around = (values: number[]): number =>
        sum(values.slice(Math.max(0, row - LOCAL_ROWS), row + LOCAL_ROWS + 1));
      // An empty column draws α_s afresh in every sweep, so all of the empty mode is within its reach.
      const reach = around(rowMass) + (rowEmpty[row] / (rowMass[row] || 1)) * (allEmpty - around(rowEmpty));
      rates[row] = Math.max(LOWEST_RATE, Math.min(1, 2 * (1 - reach)));
      const emptyMass = EMPTY_MASS * this.rowHeight * Math.exp(this.logAlphaPrior(this.alphaAt(row)));
      for (let slot = 0, cell = row * SLOTS; slot < SLOTS; slot++, cell++) {
        const weight =
          rates[row] * mass[cell] + LOWEST_RATE * (DEFENSIVE_MASS / GRID_CELLS + (slot === 0 ? emptyMass : 0));
        cumulative[cell + 1] = cumulative[cell] + weight;
      }
    }
  }

  /** How often to attempt the move from this α_s: seldom in the column's usual mode, always in a rare one. */
  attemptRate(alphaS: number): number {
    const row = this.rowOf(alphaS);
    return row >= 0 && row < ROWS ? this.rates[row] : 0;
  }

  /** The α_u that goes with a new α_s. Shifts are rounded so that most columns never pay for one. */
  carryAlphaU(from: Point, alphaS: number): number {
    const jump = this.shiftAt(alphaS) - this.shiftAt(from.alphaS);
    return jump === 0 ? from.alphaU : from.alphaU * Math.exp(jump);
  }

  /** Draws the point's odds and α_s. */
  propose(random: Random, point: Point): void {
    const { cumulative } = this;
    const target = random.uniform() * cumulative[GRID_CELLS];
    let cell = 0;
    for (let step = 256; step > 0; step >>= 1) {
      if (cell + step < GRID_CELLS && cumulative[cell + step] <= target) cell += step;
    }
    const slot = cell % SLOTS;
    point.alphaS = Math.exp(this.lowestLogAlpha + ((cell - slot) / SLOTS + random.uniform()) * this.rowHeight);
    if (slot > 0) {
      point.odds = this.lowestOdds + (slot - 1 + random.uniform()) * this.slotWidth;
    } else {
      const logOmega = this.logTailEnd + random.logUniform() / this.omegaShape;
      point.odds = logOmega - Math.log1p(-Math.exp(logOmega));
    }
  }

  /**
   * ln(prior × attempt rate / proposal), up to a constant; infinite where the grid could not propose the point.
   * The rate belongs here because a move attempted more often from a place must also enter it more readily.
   */
  logWeight({ odds, alphaS }: Point): number {
    const row = this.rowOf(alphaS);
    if (odds >= HIGHEST_ODDS || row < 0 || row >= ROWS) return Number.POSITIVE_INFINITY;
    const slot = Math.max(0, 1 + Math.floor((odds - this.lowestOdds) / this.slotWidth));
    const cell = row * SLOTS + slot;
    // In slot 0 the proposal follows the prior, so their ratio is the prior's mass there.
    const oddsPart = slot === 0 ? this.omegaShape * this.logTailEnd : this.logOddsPrior(odds) + fastLog(this.slotWidth);
    const chance = this.cumulative[cell + 1] - this.cumulative[cell];
    return oddsPart + this.logAlphaPrior(alphaS) + fastLog(this.rates[row] / chance);
  }

  private shiftAt(alphaS: number): number {
    const shift = this.shifts[Math.max(0, Math.min(ROWS - 1, this.rowOf(alphaS)))];
    return SHIFT_UNIT * Math.trunc(shift / SHIFT_UNIT);
  }

  private rowOf(alphaS: number): number {
    return Math.floor((fastLog(alphaS) - this.lowestLogAlpha) / this.rowHeight);
  }

  /** The exponential prior as a density in ln α. */
  private logAlphaPrior(alphaS: number): number {
    return fastLog(alphaS / this.priorMean) - alphaS / this.priorMean;
  }

  /** The Beta(a, 1) prior as a density in logit ω. */
  private logOddsPrior(odds: number): number {
    const logMiss = -softplus(odds);
    return fastLog(this.omegaShape) + this.omegaShape * (odds + logMiss) + logMiss;
  }
}
