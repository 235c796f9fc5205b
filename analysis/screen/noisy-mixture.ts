// Fits a mixture of beta-binomials by EM. Each component has a variance of its own, so that responses of many sizes
// widen their own component and leave the background's estimate of the noise alone.
import { range } from '../../shared/base/collections.ts';
import { sum } from '../../shared/numeric/arrays.ts';
import { fastLog } from '../../shared/numeric/fast-math.ts';
import { logKernel, shapesOf } from './beta-binomial.ts';
import { clamp, type MixtureFit, type Stopping } from './mixture.ts';
import type { Mixture } from './pass.ts';
import type { Pattern } from './patterns.ts';

export interface NoisyMixture extends Mixture {
  /** The variance of each component's log odds between rows. */
  variances: number[];
}

export type NoisyFit = NoisyMixture & MixtureFit;

export interface NoisySearch extends Stopping {
  findBackground(mixture: Mixture): number;
  /** Holds the background to counting error alone. */
  isNoiseless?: boolean;
}

/** Beyond these bounds, the beta's shapes are too large for differences of log-gammas to stay precise. */
const [LEAST_VARIANCE, LARGEST_LOGIT] = [1e-5, 10];
const MOST_VARIANCE = 4;

function digamma(from: number): number {
  let [x, shift] = [from, 0];
  for (; x < 8; x++) shift -= 1 / x;
  const square = 1 / (x * x);
  return shift + fastLog(x) - 0.5 / x - square * (1 / 12 - square * (1 / 120 - square / 252));
}

/** The log posterior of each component, and the pattern's log-likelihood. */
export function weighNoisy(
  { s, c, offset }: Pattern,
  { logits, shares, variances }: NoisyMixture,
): [logPosterior: number[], logLik: number] {
  return normalised(
    logits.map((logit, k) => Math.log(shares[k]) + logKernel(s, c, shapesOf(logit + offset, variances[k]))),
  );
}

export function normalised(logWeights: number[]): [logShares: number[], logTotal: number] {
  let [highest, total] = [-Infinity, 0];
  for (const value of logWeights) if (value > highest) highest = value;
  for (const value of logWeights) total += Math.exp(value - highest);
  const logTotal = highest + Math.log(total);
  return [logWeights.map((value) => value - logTotal), logTotal];
}

/** The log-likelihood of a mixture, and the mixture after one EM step. The M step is one step of Fisher scoring. */
function advance(patterns: Pattern[], mixture: NoisyMixture, search: NoisySearch): [number, NoisyMixture] {
  const { logits, variances } = mixture;
  const sums = logits.map(() => ({ rows: 0, logitScore: 0, logitInfo: 0, varianceScore: 0, varianceInfo: 0 }));
  let logLik = 0;
  for (const pattern of patterns) {
    const { s, c, offset, weight } = pattern;
    const [logPosterior, own] = weighNoisy(pattern, mixture);
    logLik += weight * own;
    for (let k = 0; k < logits.length; k++) {
      if (logPosterior[k] < -20) continue;
      const rows = weight * Math.exp(logPosterior[k]);
      const [a, b] = shapesOf(logits[k] + offset, variances[k]);
      const p = a / (a + b);
      const common = digamma(a + b) - digamma(s + c + a + b);
      const byA = a * (digamma(s + a) - digamma(a) + common);
      const byB = b * (digamma(c + b) - digamma(b) + common);
      const precision = 1 / (variances[k] + 1 / ((s + c) * p * (1 - p)));
      sums[k].rows += rows;
      sums[k].logitScore += rows * (p * byA - (1 - p) * byB);
      sums[k].logitInfo += rows * precision;
      sums[k].varianceScore -= (rows * (byA + byB)) / variances[k];
      sums[k].varianceInfo += (rows * precision ** 2) / 2;
    }
  }
  const background = search.findBackground(mixture);
  const free = sums.map(({ varianceScore, varianceInfo }, k) => {
    const stepped = variances[k] + (varianceScore / varianceInfo || 0);
    return Math.min(MOST_VARIANCE, 4 * variances[k] + 0.01, Math.max(LEAST_VARIANCE, variances[k] / 4, stepped));
  });
  if (search.isNoiseless) free[background] = LEAST_VARIANCE;
  const allRows = sum(sums.map(({ rows }) => rows));
  return [
    logLik,
    {
      logits: sums.map(({ logitScore, logitInfo }, k) =>
        clamp(logits[k] + clamp(logitScore / logitInfo || 0, 1), LARGEST_LOGIT),
      ),
      shares: sums.map(({ rows }) => Math.max(1e-12, rows / allRows)),
      // Wells that respond are at least as noisy as those that do not.
      variances: free.map((variance) => Math.max(variance, free[background])),
    },
  ];
}

function inOrder({ logits, shares, variances }: NoisyMixture): NoisyMixture {
  const order = range(logits.length).sort((a, b) => logits[a] - logits[b]);
  const sorted = (values: number[]): number[] => order.map((k) => values[k]);
  return { logits: sorted(logits), shares: sorted(shares), variances: sorted(variances) };
}

export function maximiseNoisy(patterns: Pattern[], start: NoisyMixture, search: NoisySearch): NoisyFit {
  const { mostSteps, mustReach = -Infinity, eps = Math.min(0.1, 1e-3 + 1e-6 * patterns.length) } = search;
  const trace: number[] = [];
  for (let current = inOrder(start); ; ) {
    const [logLik, next] = advance(patterns, current, search);
    const change = Math.abs(logLik - (trace.at(-1) ?? -Infinity));
    const stepsLeft = mostSteps + 1 - trace.push(logLik);
    if (stepsLeft <= 0 || change < eps || logLik + stepsLeft * change < mustReach)
      return { ...current, logLik, trace, eps };
    current = inOrder(next);
  }
}
