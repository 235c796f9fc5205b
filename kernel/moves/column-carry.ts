// What has to move along with a column's α_s when the column jumps. Warm-up maps it for each row of the column's grid.
export const ROWS = 24;

const SHIFT_UNIT = 0.4;
/** Smaller shifts of the scale gain less than they cost. */
const LEAST_SCALE_SHIFT = 0.15;

/** A value for each row, kept in the chain's state. */
export class RowValues {
  constructor(
    private stored: StaticArray<f32>,
    private start: i32,
  ) {}

  /** Rows beyond the grid take the nearest row's value. */
  at(row: i32): f64 {
    return f64(this.stored[this.start + max(0, min(ROWS - 1, row))]);
  }

  /** `place` is in rows from the bottom of the grid. The values stand at the rows' midpoints. */
  between(place: f64): f64 {
    const below = floor(place - 0.5);
    return this.at(i32(below)) + (place - 0.5 - below) * (this.at(i32(below) + 1) - this.at(i32(below)));
  }

  blend(row: i32, value: f64, share: f64): void {
    this.stored[this.start + row] = f32(this.at(row) + share * (value - this.at(row)));
  }
}

/** Every shift is undone by the jump back, which the move's ratio relies on. */
export class ColumnCarry {
  constructor(
    /** Where ln α_u sits, relative to an empty column. Counts that no response explains must be explained by α_u. */
    public shifts: RowValues,
    /** Where the scale sits, relative to an empty column. */
    public pulls: RowValues,
  ) {}

  /** Shifts are rounded so that most columns never pay for one. */
  shiftOfAlphaU(from: f64, to: f64): f64 {
    const before = trunc(this.shifts.at(i32(floor(from))) / SHIFT_UNIT);
    return SHIFT_UNIT * (trunc(this.shifts.at(i32(floor(to))) / SHIFT_UNIT) - before);
  }

  shiftOfScale(from: f64, to: f64): f64 {
    const shift = this.pulls.between(to) - this.pulls.between(from);
    return abs(shift) < LEAST_SCALE_SHIFT ? 0.0 : shift;
  }
}
