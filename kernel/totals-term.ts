// −Σ_i R(A, N_i + [i responds]) as a function of A = Σ α_u. Samples are large and most moves change A very little,
// so a Taylor expansion of Σ ln Γ(A + N_i) gives its changes in O(1), to rounding error.
import { Individual } from './individual';
import { log, outsideLoop, rising } from './math';

/** Within this share of the smallest A + N, the expansion's first omitted term is below the rounding of ln Γ. */
const REACH = 1e-3;
/** Below this the series for the derivatives of ln Γ are too short. */
const SMALLEST_ARGUMENT = 1000.0;

function cellsOf(person: Individual): f64 {
  return person.cells + (person.responses > 0 ? 1.0 : 0.0);
}

export class TotalsTerm {
  /** The chain's current A. Whatever moves α_u keeps it so. */
  A: f64 = 0;
  private centre: f64 = 0;
  private radius: f64 = 0;
  private first: f64 = 0;
  private second: f64 = 0;
  private third: f64 = 0;
  private fourth: f64 = 0;

  constructor(private people: StaticArray<Individual>) {}

  /** Prepares `quickChange`, until some individual starts or stops responding. */
  expand(): void {
    const people = this.people;
    let smallest = Infinity;
    this.first = this.second = this.third = this.fourth = 0;
    for (let i = 0, count = people.length; i < count; i++) {
      const x = this.A + cellsOf(people[i]);
      const y = 1.0 / x;
      this.first += log(x) - y * (0.5 + y * (1.0 / 12));
      this.second += y * (0.5 + y * (0.25 + y * (1.0 / 12)));
      this.third -= y * y * (1.0 + y) * (1.0 / 6);
      this.fourth += y * y * y * (1.0 / 12);
      if (x < smallest) smallest = x;
    }
    this.centre = this.A;
    this.radius = smallest < SMALLEST_ARGUMENT ? 0.0 : REACH * smallest;
  }

  /** What the term gains if A grows by `change`. */
  exactChange(change: f64): f64 {
    const people = this.people;
    const own = outsideLoop(rising(this.A, change));
    let total = 0.0;
    for (let i = 0, count = people.length; i < count; i++) total += own - rising(this.A + cellsOf(people[i]), change);
    return total;
  }

  quickChange(change: f64): f64 {
    const before = this.A - this.centre;
    if (abs(before) + abs(change) > this.radius) return this.exactChange(change);
    return f64(this.people.length) * rising(this.A, change) - (this.series(before + change) - this.series(before));
  }

  private series(d: f64): f64 {
    return d * (this.first + d * (this.second + d * (this.third + d * this.fourth)));
  }
}
