// The modes of the scale that a chain has found, as its state keeps them. shared/model/modes.ts reads the same array:
// the number of modes, the pace of a passage, and then each mode's centre and the logarithm of its weight.

export const MOST_MODES = 6;

export class Modes {
  constructor(private stored: StaticArray<f64>) {}

  /** It is 0 until the chain has searched. */
  get count(): i32 {
    return i32(this.stored[0]);
  }

  /** How many steps a passage takes for each unit of the scale. */
  get pace(): f64 {
    return this.stored[1];
  }

  centre(mode: i32): f64 {
    return this.stored[2 + 2 * mode];
  }

  /** An estimate, relative to the heaviest mode. It sets how often passages are tried, and never what is sampled. */
  logWeight(mode: i32): f64 {
    return this.stored[3 + 2 * mode];
  }

  reset(pace: f64): void {
    this.stored.fill(0);
    this.stored[1] = pace;
  }

  add(centre: f64, logWeight: f64): void {
    this.stored[2 + 2 * this.count] = centre;
    this.stored[3 + 2 * this.count] = logWeight;
    this.stored[0] += 1;
  }

  /** The mode whose centre is nearest. */
  at(scale: f64): i32 {
    let nearest = 0;
    for (let mode = 1; mode < this.count; mode++)
      if (abs(this.centre(mode) - scale) < abs(this.centre(nearest) - scale)) nearest = mode;
    return nearest;
  }
}
