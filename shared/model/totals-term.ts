import { fastLog, logRising } from '../numeric/fast-math.ts';
import type { Individual } from './individual.ts';

/** Within this share of the smallest A + N, the expansion's first omitted term is below the rounding of ln Γ. */
const REACH = 1e-3;
/** Below this the series for the derivatives of ln Γ are too short. */
const SMALLEST_ARGUMENT = 1000;

/**
 * −Σ_i R(A, N_i + [i responds]) as a function of A = Σ α_u. Samples are large and most moves change A
 * very little, so a Taylor expansion of Σ ln Γ(A + N_i) gives it in O(1), to rounding error.
 */
export class TotalsTerm {
  /** The chain's current A. Every move that changes α_u must update it. */
  A = Number.NaN;
  /** The term's value at `A`. It is valid once `expand` has been called. */
  value = Number.NaN;
  private readonly totals: Float64Array;
  private readonly people: Individual[];
  private readonly coefficients = new Float64Array(5);
  private centre = Number.NaN;
  private radius = Number.NaN;

  constructor(totals: Float64Array, people: Individual[]) {
    this.totals = totals;
    this.people = people;
  }

  /** Computes the Taylor expansion that `near` uses. It is valid until some individual starts or stops responding. */
  expand(): void {
    const { A, totals, people, coefficients } = this;
    let smallest = Number.POSITIVE_INFINITY;
    coefficients.fill(0);
    for (let i = 0; i < totals.length; i++) {
      const cells = totals[i] + (people[i].responses > 0 ? 1 : 0);
      const x = A + cells;
      const y = 1 / x;
      coefficients[0] += logRising(A, cells);
      coefficients[1] += fastLog(x) - y * (1 / 2 + y / 12);
      coefficients[2] += y * (1 / 2 + y * (1 / 4 + y / 12));
      coefficients[3] -= (y * y * (1 + y)) / 6;
      coefficients[4] += (y * y * y) / 12;
      if (x < smallest) smallest = x;
    }
    this.centre = A;
    this.radius = smallest < SMALLEST_ARGUMENT ? 0 : REACH * smallest;
    this.value = this.near(A);
  }

  near(A: number): number {
    const d = A - this.centre;
    if (Math.abs(d) > this.radius) return this.at(A);
    const c = this.coefficients;
    const ownChange = d < 0 ? -logRising(A, -d) : logRising(this.centre, d);
    return this.totals.length * ownChange - (c[0] + d * (c[1] + d * (c[2] + d * (c[3] + d * c[4]))));
  }

  at(A: number): number {
    const { totals, people } = this;
    let total = 0;
    for (let i = 0; i < totals.length; i++) total -= logRising(A, totals[i] + (people[i].responses > 0 ? 1 : 0));
    return total;
  }
}
