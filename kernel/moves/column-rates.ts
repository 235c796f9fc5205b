// How often a column attempts its jump from each row of its map, and how readily each row is proposed. Effort goes to
// the modes that other moves cannot reach.
import { ROWS, RowValues } from './column-carry';

/** Single-cell updates and steps of α_s reach this many rows on either side without help. */
const LOCAL_ROWS = 3;
/** The move is attempted in a few of every hundred sweeps at least. Large studies need it least, and pay most. */
const LOWEST_RATE = 0.08;
const LOWEST_RATE_IF_LARGE = 0.02;
const LARGE_FROM = 500;

/** A row is distant from another if it pulls the scale this much further. Less is enough if it is not local. */
const DISTANT_PULL = 0.3;
const DISTANT_PULL_IF_APART = 0.2;
/** With this much mass far from its heaviest row, a column has a mode at another scale. */
const LEAST_DISTANT_MASS = 3e-4;
/** With this much, the move is attempted in every sweep. */
const HEAVY_DISTANT_MASS = 0.02;
/** A map holds the other columns still, and so may underrate a separate mode at another scale by this factor. */
const UNDERRATING = 30.0;

function sumNear(values: StaticArray<f64>, row: i32): f64 {
  let total = 0.0;
  for (let near = max(0, row - LOCAL_ROWS); near <= min(ROWS - 1, row + LOCAL_ROWS); near++) total += values[near];
  return total;
}

export class ColumnRates {
  /** Each row's mapped mass, and the part of that in which nobody responds. Call `update` once they are set. */
  masses: StaticArray<f64> = new StaticArray<f64>(ROWS);
  emptyMasses: StaticArray<f64> = new StaticArray<f64>(ROWS);
  ofRow: StaticArray<f64> = new StaticArray<f64>(ROWS);
  lowest: f64;
  /** The mean rate over the mapped mass. It is high for a column that has several modes. */
  mean: f64 = 0;
  /** True if the column has a mode at another scale. */
  movesScale: bool = false;

  constructor(
    private pulls: RowValues,
    individuals: i32,
  ) {
    this.lowest = individuals < LARGE_FROM ? LOWEST_RATE : LOWEST_RATE_IF_LARGE;
  }

  /** A column with no mass yet has a rate of 0 everywhere. */
  update(): void {
    const masses = this.masses;
    const empty = this.emptyMasses;
    let top = 0;
    let allEmpty = 0.0;
    for (let row = 0; row < ROWS; row++) {
      if (masses[row] > masses[top]) top = row;
      allEmpty += empty[row];
    }
    let distantMass = 0.0;
    for (let row = 0; row < ROWS; row++)
      if (this.isDistant(row, top)) distantMass += masses[row] * (abs(row - top) > LOCAL_ROWS ? UNDERRATING : 1.0);
    this.movesScale = distantMass > LEAST_DISTANT_MASS;
    this.ofRow.fill(0);
    this.mean = 0;
    if (masses[top] === 0) return;
    const lowest = this.movesScale ? sqrt(distantMass / HEAVY_DISTANT_MASS) : this.lowest;
    for (let row = 0; row < ROWS; row++) {
      // An empty column draws α_s afresh in every sweep, so all of the empty mode is within its reach.
      const emptyShare = masses[row] > 0 ? empty[row] / masses[row] : 0.0;
      const reach = sumNear(masses, row) + emptyShare * (allEmpty - sumNear(empty, row));
      this.ofRow[row] = this.movesScale && this.isDistant(row, top) ? 1.0 : min(1.0, max(lowest, 2.0 * (1.0 - reach)));
      this.mean += this.ofRow[row] * masses[row];
    }
  }

  /** What a row's mass is multiplied by in the proposal. Modes at other scales are underrated, so those are evened out. */
  weightOf(row: i32): f64 {
    return this.movesScale && this.masses[row] > 0 ? this.ofRow[row] / sqrt(this.masses[row]) : this.ofRow[row];
  }

  /** A shift of the scale is costly, and would be wasted on a jump that is all but sure to fail. */
  isWorthCarrying(from: f64, to: f64): bool {
    return this.movesScale || (this.isLikely(from) && this.isLikely(to));
  }

  private isLikely(place: f64): bool {
    return place >= 0 && place < ROWS && this.masses[i32(place)] > LEAST_DISTANT_MASS;
  }

  /** Neighbours are never distant, because one mode spreads over them. */
  private isDistant(row: i32, other: i32): bool {
    const gap = abs(row - other);
    const pull = abs(this.pulls.at(row) - this.pulls.at(other));
    return gap > 1 && pull > (gap > LOCAL_ROWS ? DISTANT_PULL_IF_APART : DISTANT_PULL);
  }
}
