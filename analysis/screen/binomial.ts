// Exact binomial tests. They work in logarithms, because the p-values of enriched rows are too small for a double.
import { logGamma, softplus } from '../../shared/numeric/fast-math.ts';
import { firstWhere } from '../../shared/numeric/solve.ts';

const logMass = (s: number, n: number, logit: number): number =>
  logGamma(n + 1) - logGamma(s + 1) - logGamma(n - s + 1) + s * logit - n * softplus(logit);

/** The logarithm of the upper tail, Pr(S ≥ s). The sum runs away from the mode, so that its terms shrink. */
export function logUpperTail(s: number, n: number, logit: number): number {
  if (s <= 0) return 0;
  if (s > n) return -Infinity;
  const odds = Math.exp(logit);
  if (s < (n * odds) / (1 + odds) - 1) return Math.log1p(-Math.exp(logUpperTail(n - s + 1, n, -logit)));
  let total = 1;
  for (let k = s, term = 1; k < n && term > 1e-16 * total; k++) {
    term *= (odds * (n - k)) / (k + 1);
    total += term;
  }
  return Math.min(0, logMass(s, n, logit) + Math.log(total));
}

/**
 * The logarithm of the two-sided p-value. As in R's binom.test, it sums all outcomes that are no more probable than s.
 */
export function logTwoSided(s: number, n: number, logit: number): number {
  const expected = n / (1 + Math.exp(-logit));
  if (s < expected - 1e-9) return logTwoSided(n - s, n, -logit);
  if (s < expected + 1e-9) return 0;
  // This is the log probability of k, without the terms that are the same for every outcome.
  const height = (k: number): number => k * logit - logGamma(k + 1) - logGamma(n - k + 1);
  const limit = height(s) + 1e-7;
  const rare = firstWhere(0, Math.floor(expected) + 1, (k) => height(k) > limit) - 1;
  const near = logUpperTail(s, n, logit);
  return Math.min(0, near + softplus(logUpperTail(n - rare, n, -logit) - near));
}

/** The smallest n at which some outcome has p ≤ `level`. */
export function smallestTestable(logit: number, isTwoSided: boolean, level: number): number {
  const rarer = isTwoSided ? -Math.abs(logit) : logit;
  let n = Math.max(1, Math.ceil(-Math.log(level) / softplus(-rarer) - 1e-9));
  // With even odds, both extreme outcomes count towards a two-sided p-value, so n may need to be larger.
  while (isTwoSided && logTwoSided(n, n, rarer) > Math.log(level) + 1e-9) n++;
  return n;
}
