// The proposal of the whole-column move: a histogram over ln α_s (rows) and logit ω (slots), mapped in warm-up.
// Slot 0 of each row is the long tail of ω towards 0, where nobody responds. The other slots are equally wide.
import { log, softplus } from '../math';
import { Random } from '../random';
import { State } from '../state';
import { ColumnCarry, ROWS, RowValues } from './column-carry';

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
/** A column has a mode at another scale if it has this much mass in rows that pull this far from its heaviest one. */
const LEAST_DISTANT_MASS = 3e-4;
const DISTANT_PULL = 0.3;
const DISTANT_PULL_IF_APART = 0.2;
/** A map holds the other columns still, and so may underrate a separate mode at another scale by this factor. */
const UNDERRATING = 30.0;
/** With this much there, the move is attempted in every sweep. */
const HEAVY_DISTANT_MASS = 0.02;
/** The move is attempted in a few of every hundred sweeps at least. Large studies need it least, and pay most. */
const LOWEST_RATE = 0.08;
const LOWEST_RATE_IF_LARGE = 0.02;
const LARGE_FROM = 500;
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

function sumNear(values: StaticArray<f64>, row: i32): f64 {
  let total = 0.0;
  for (let near = max(0, row - LOCAL_ROWS); near <= min(ROWS - 1, row + LOCAL_ROWS); near++) total += values[near];
  return total;
}

export class ColumnGrid {
  /** The mean attempt rate over the mapped mass. It is high for a column that has several modes. */
  meanRate: f64 = 0;
  /** True if the column has a mode at another scale. */
  movesScale: bool = false;
  carry: ColumnCarry;
  private stored: StaticArray<f32>;
  private start: i32;
  private lowestRate: f64;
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
    state: State,
    k: i32,
    private priorMean: f64,
    private omegaShape: f64,
    individuals: i32,
  ) {
    this.carry = new ColumnCarry(
      new RowValues(state.grids, k * GRID_SIZE + GRID_CELLS),
      new RowValues(state.pulls, k * ROWS),
    );
    this.stored = state.grids;
    this.start = k * GRID_SIZE;
    this.lowestRate = individuals < LARGE_FROM ? LOWEST_RATE : LOWEST_RATE_IF_LARGE;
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

  /** Call this after the stored masses change. A grid with no mass yet has a rate of 0 everywhere. */
  rebuild(): void {
    const rowMass = this.rowMass;
    const rowEmpty = this.rowEmpty;
    const tailPrior = Math.exp(this.omegaShape * this.logTailEnd);
    let allMass = 0.0;
    let allEmpty = 0.0;
    for (let row = 0; row < ROWS; row++) {
      rowMass[row] = 0;
      for (let slot = 0; slot < SLOTS; slot++) rowMass[row] += this.massAt(row * SLOTS + slot);
      rowEmpty[row] = min(rowMass[row], this.massAt(row * SLOTS) / tailPrior);
      allMass += rowMass[row];
      allEmpty += rowEmpty[row];
    }
    this.rates.fill(0);
    this.meanRate = 0;
    if (allMass === 0) return;
    const top = this.heaviestRow();
    let distantMass = 0.0;
    for (let row = 0; row < ROWS; row++)
      if (this.isDistant(row, top)) distantMass += rowMass[row] * (abs(row - top) > LOCAL_ROWS ? UNDERRATING : 1.0);
    this.movesScale = distantMass > LEAST_DISTANT_MASS;
    const lowestRate = this.movesScale ? sqrt(distantMass / HEAVY_DISTANT_MASS) : this.lowestRate;
    for (let row = 0; row < ROWS; row++) {
      // An empty column draws α_s afresh in every sweep, so all of the empty mode is within its reach.
      const emptyShare = rowMass[row] > 0 ? rowEmpty[row] / rowMass[row] : 0.0;
      const reach = sumNear(rowMass, row) + emptyShare * (allEmpty - sumNear(rowEmpty, row));
      const rate = this.movesScale && this.isDistant(row, top) ? 1.0 : min(1.0, max(lowestRate, 2.0 * (1.0 - reach)));
      // A map underrates the modes at other scales than its own, so such a column's rows are evened out.
      const weight = this.movesScale && rowMass[row] > 0 ? rate / sqrt(rowMass[row]) : rate;
      const emptyMass = EMPTY_MASS * Math.exp(this.logPriorOfRow(row));
      this.rates[row] = rate;
      this.meanRate += rate * rowMass[row];
      for (let slot = 0, cell = row * SLOTS; slot < SLOTS; slot++, cell++) {
        const defence = DEFENSIVE_MASS / f64(GRID_CELLS) + (slot === 0 ? emptyMass : 0.0);
        this.cumulative[cell + 1] = this.cumulative[cell] + weight * this.massAt(cell) + this.lowestRate * defence;
      }
    }
  }

  /** How often to attempt the move from this α_s: seldom in the column's usual mode, and always in a rare one. */
  attemptRate(alphaS: f64): f64 {
    const row = this.rowOf(alphaS);
    return row >= 0 && row < ROWS ? this.rates[row] : 0.0;
  }

  /** Gives a point the α_u and the scale that go with its α_s. */
  carryTo(point: Point, from: Point, holdsScale: bool): void {
    const before = this.placeOf(from.alphaS);
    const after = this.placeOf(point.alphaS);
    const jump = this.carry.shiftOfAlphaU(before, after);
    point.alphaU = jump === 0 ? from.alphaU : from.alphaU * Math.exp(jump);
    const carriesScale = !holdsScale && (this.movesScale || (this.isLikely(before) && this.isLikely(after)));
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
    return this.logPriorOfSlot(slot, point.odds) + this.logAlphaPrior(point.alphaS) + log(this.rates[row] / chance);
  }

  private massAt(cell: i32): f64 {
    return f64(this.stored[this.start + cell]);
  }

  /** A shift of the scale is costly, and would be wasted on a proposal that is all but sure to fail. */
  private isLikely(place: f64): bool {
    return place >= 0 && place < ROWS && this.rowMass[i32(place)] > LEAST_DISTANT_MASS;
  }

  private heaviestRow(): i32 {
    let top = 0;
    for (let row = 1; row < ROWS; row++) if (this.rowMass[row] > this.rowMass[top]) top = row;
    return top;
  }

  /** Neighbours are never distant, because one mode spreads over them. */
  private isDistant(row: i32, other: i32): bool {
    const gap = abs(row - other);
    const pull = abs(this.carry.pulls.at(row) - this.carry.pulls.at(other));
    return gap > 1 && pull > (gap > LOCAL_ROWS ? DISTANT_PULL_IF_APART : DISTANT_PULL);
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
