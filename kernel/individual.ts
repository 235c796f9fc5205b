// What a chain caches for each individual. With R(x, n) = ln Γ(x + n) − ln Γ(x), one individual's ℓ is
//   Σ_{k∉C} R(α_u, n_u + n_s) + Σ_{k∈C} [R(α_u, n_u) + R(α_s, n_s)]    the rising tables
//   + R(U, S + 1) − R(B, S)                                             the individual's term, if C is not empty
//   − R(A, N + [C is not empty])                                        the totals term
import { logOfPair, pair, risingDifference } from './math';

/** R(x, n) to second order in x, about the value that x had when the steps of α began. */
export class Expansion {
  /** How far x has moved since. */
  offset: f64 = 0;
  slope: f64 = 0;
  bend: f64 = 0;
  /** 1 / (x − 1), which scales the bound on the error. It is 1 where x is too small for the expansion. */
  inverse: f64 = 0;

  /** `logRatio` is ln((x + n) / x). */
  centreOn(x: f64, n: f64, logRatio: f64): void {
    this.offset = 0;
    this.bend = -n / (x * (x + n));
    this.slope = logRatio - 0.5 * this.bend;
    this.inverse = x > 2 ? 1.0 / (x - 1.0) : 1.0;
  }
}

export class Individual {
  /** The number of responding subsets, not counting the null. */
  responses: i32 = 0;
  /** What γ_iK is, or would become, with two or more responses. */
  latentNull: i32 = 0;
  /** 1 if γ has changed in this sweep. */
  changed: i32 = 0;
  /** False once the sums have changed, until `term` is next needed. */
  hasTerm: bool = false;

  /** Sums over the responding set. With no response they hold the null alone, ready for the first. */
  U: f64 = 0;
  S: f64 = 0;
  B: f64 = 0;
  storedTerm: f64 = 0;

  /** The slopes of the term in U, S and B, for the quick test of a cell. */
  slopeU: f64 = 0;
  slopeS: f64 = 0;
  slopeB: f64 = 0;
  /** These scale that test's error bound, for a cell that is 0 and one that is 1. Infinity means that it does not apply. */
  curvatureIfOff: f64 = 0;
  curvatureIfOn: f64 = 0;
  /** With no response, what a first one gains before its own cell is counted. */
  entry: f64 = 0;

  /** U or B under a proposal that moves every α. */
  proposedSum: f64 = 0;
  expansionU: Expansion = new Expansion();
  expansionB: Expansion = new Expansion();

  constructor(
    public index: i32,
    /** N_s + N_u. */
    public cells: f64,
  ) {}

  /** 1 if the sums include the null subset. */
  countsNull(): i32 {
    return this.responses < 2 ? 1 : this.latentNull;
  }

  /** These two pick a field by its address, because a branch would slow the loops that call them. */
  expansionOf(inU: bool): Expansion {
    return load<Expansion>(changetype<usize>(this) + (usize(!inU) << 2), offsetof<Individual>('expansionU'));
  }

  curvatureOf(on: i32): f64 {
    return load<f64>(changetype<usize>(this) + (on << 3), offsetof<Individual>('curvatureIfOff'));
  }

  /** R(U, S + 1) − R(B, S). */
  term(): f64 {
    if (!this.hasTerm) {
      this.storedTerm = risingDifference(this.U, this.S + 1.0, this.B, this.S);
      this.hasTerm = true;
    }
    return this.storedTerm;
  }
}

/** One individual in one subset. */
export class Cell {
  /** γ_ik. */
  on: i32 = 0;
  /** The positions of n_u + n_s, n_u and n_s in the column's rising tables. */
  pooledLevel: i32 = 0;
  unstimulatedLevel: i32 = 0;
  stimulatedLevel: i32 = 0;

  constructor(
    public stimulated: f64,
    public unstimulated: f64,
    public person: Individual,
  ) {}
}

export function updateSlopes(person: Individual): void {
  const endU = person.U + person.S + 1.0;
  const endB = person.B + person.S;
  const ends = logOfPair(pair(endU, endB));
  const rises = f64x2.sub(ends, logOfPair(pair(person.U, person.B)));
  person.slopeU = f64x2.extract_lane(rises, 0);
  person.slopeB = -f64x2.extract_lane(rises, 1);
  person.slopeS = f64x2.extract_lane(ends, 0) - f64x2.extract_lane(ends, 1);
}
