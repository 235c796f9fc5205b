import { fastLog, logRising } from '../numeric/fast-math.ts';

/** One individual's part of a chain's cache. Doubles start as NaN so that V8 stores them unboxed from the outset. */
export class Individual {
  /** The number of responding subsets, not counting the null. */
  responses: number;
  /** What γ_iK is, or would become, with two or more responses. See `updateNull`. */
  latentNull: number;

  /**
   * The sums over responding subsets of α_u + n_u, of n_s and of α_s. With no response they hold the null
   * subset alone, because a first response brings the null in.
   */
  U = Number.NaN;
  S = Number.NaN;
  B = Number.NaN;
  /** R(U, S + 1) and R(B, S). */
  termU = Number.NaN;
  termB = Number.NaN;
  /** Each move keeps here the value that this individual's term would have under its proposal. */
  proposedTerm = Number.NaN;

  /** Slopes of termU − termB in U, S and B, for the quick test of `updateColumn`. */
  slopeU = Number.NaN;
  slopeS = Number.NaN;
  slopeB = Number.NaN;
  /** Scales that test's error bound; infinite where the test does not apply. */
  curvature = Number.NaN;
  /** The change in log-likelihood that any first response brings, apart from its own cell. It is 0 for a responder. */
  entry = Number.NaN;

  /** During a whole-column move: the cell's γ before it, and its log-likelihood ratio at the point reached. */
  wasOn = 0;
  logRatio = Number.NaN;

  /** 1 if γ has changed in this sweep. */
  changed = 0;

  constructor(responses: number, latentNull: number) {
    this.responses = responses;
    this.latentNull = latentNull;
  }

  /** 1 if the sums include the null subset. */
  countsNull(): number {
    return this.responses < 2 ? 1 : this.latentNull;
  }

  updateTerms(): void {
    this.termU = logRising(this.U, this.S + 1);
    this.termB = logRising(this.B, this.S);
  }

  updateSlopes(): void {
    this.slopeU = fastLog((this.U + this.S + 1) / this.U);
    this.slopeB = fastLog(this.B / (this.B + this.S));
    this.slopeS = fastLog((this.U + this.S + 1) / (this.B + this.S));
  }
}
