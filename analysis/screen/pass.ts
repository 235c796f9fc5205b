import { fastLog } from '../../shared/numeric/fast-math.ts';
import type { Pattern } from './patterns.ts';

export interface Mixture {
  logits: number[];
  shares: number[];
}

/**
 * Accumulates one mixture's log-likelihood and its derivatives in a pass over the patterns. With K components,
 * parameter k is a logit, and parameter K + k is the logarithm of an unnormalised share.
 */
export class Pass {
  readonly logits: number[];
  readonly shares: number[];
  /** The posterior probability of each component, for the pattern that was last given to `weigh`. */
  readonly posterior: Float64Array;
  /**
   * These four hold the sums that give the gradient and the observed information (Louis 1982): the expected
   * complete-data scores, their cross products, and the logits' expected squared scores and curvature.
   */
  readonly totals: Float64Array;
  readonly products: Float64Array;
  readonly squares: Float64Array;
  readonly curvature: Float64Array;
  logLik = 0;
  rows = 0;
  private readonly probability: Float64Array;
  private readonly normaliser: Float64Array;
  private readonly logShares: Float64Array;
  private readonly scores: Float64Array;
  private offset = Number.NaN;

  constructor({ logits, shares }: Mixture) {
    const K = logits.length;
    const zeros = (length: number): Float64Array => new Float64Array(length);
    [this.logits, this.shares] = [logits, shares];
    this.logShares = Float64Array.from(shares, Math.log);
    [this.posterior, this.probability, this.normaliser, this.squares, this.curvature] = [K, K, K, K, K].map(zeros);
    [this.totals, this.scores, this.products] = [2 * K, 2 * K, 4 * K * K].map(zeros);
  }

  /** Computes a pattern's posterior, and adds the pattern to the log-likelihood. */
  weigh({ s, c, offset, weight }: Pattern): void {
    const { posterior, probability, normaliser, logShares, logits } = this;
    const K = posterior.length;
    if (offset !== this.offset) {
      this.offset = offset;
      for (let k = 0; k < K; k++) {
        const odds = Math.exp(logits[k] + offset);
        normaliser[k] = fastLog(1 + odds);
        probability[k] = odds / (1 + odds);
      }
    }
    let highest = -Infinity;
    for (let k = 0; k < K; k++) {
      posterior[k] = logShares[k] + s * (logits[k] + offset) - (s + c) * normaliser[k];
      if (posterior[k] > highest) highest = posterior[k];
    }
    let total = 0;
    for (let k = 0; k < K; k++) {
      posterior[k] = posterior[k] === highest ? 1 : Math.exp(posterior[k] - highest);
      total += posterior[k];
    }
    for (let k = 0; k < K; k++) posterior[k] /= total;
    this.logLik += weight * (highest + fastLog(total));
  }

  /** Weighs a pattern, and adds it to the sums for the derivatives too. */
  add(pattern: Pattern): void {
    this.weigh(pattern);
    const { s, c, weight } = pattern;
    const { posterior, probability, scores, squares, curvature, totals, products } = this;
    const K = posterior.length;
    this.rows += weight;
    for (let k = 0; k < K; k++) {
      const residual = s - (s + c) * probability[k];
      scores[k] = posterior[k] * residual;
      scores[K + k] = posterior[k];
      squares[k] += weight * scores[k] * residual;
      curvature[k] += weight * posterior[k] * (s + c) * probability[k] * (1 - probability[k]);
    }
    for (let a = 0; a < 2 * K; a++) {
      const weighted = weight * scores[a];
      totals[a] += weighted;
      if (a < 2 * K - 1) for (let b = 0; b <= a; b++) products[2 * K * a + b] += weighted * scores[b];
    }
  }
}
