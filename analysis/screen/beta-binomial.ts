// The binomial whose log odds vary from row to row, with about the given variance.
import { logGamma } from '../../shared/numeric/fast-math.ts';

export type Shapes = [a: number, b: number];

/** A long sum is taken in blocks, this many to each stretch over which its terms change much. */
const BLOCKS_PER_STRETCH = 40;

/** The beta's mean has log odds `logit`, and 1/a + 1/b is `variance`. */
export function shapesOf(logit: number, variance: number): Shapes {
  const odds = Math.exp(logit);
  return [(1 + odds) / variance, (1 + 1 / odds) / variance];
}

const logBeta = (a: number, b: number): number => logGamma(a) + logGamma(b) - logGamma(a + b);

/** The log probability of s against c, without the binomial coefficient. */
export const logKernel = (s: number, c: number, [a, b]: Shapes): number => logBeta(s + a, c + b) - logBeta(a, b);

const logMass = (s: number, n: number, shapes: Shapes): number =>
  logGamma(n + 1) - logGamma(s + 1) - logGamma(n - s + 1) + logKernel(s, n - s, shapes);

/** The logarithm of Pr(S ≥ s). The sum runs away from the mean, so that its terms cannot overflow. */
export function logNoisyTail(s: number, n: number, shapes: Shapes): number {
  if (s <= 0) return 0;
  const [a, b] = shapes;
  if (s < (n * a) / (a + b) - 1) return Math.log1p(-Math.exp(logNoisyTail(n - s + 1, n, [b, a])));
  const spread = Math.sqrt((n * a * b * (a + b + n)) / (a + b + 1)) / (a + b);
  const first = logMass(s, n, shapes);
  let total = 0;
  for (let k = s, term = 1; k <= n && term > 1e-16 * total; ) {
    const ratio = ((n - k) * (k + a)) / ((k + 1) * (n - k - 1 + b));
    const width = Math.floor(Math.min(spread, k, n - k, 1 / Math.abs(1 - ratio)) / BLOCKS_PER_STRETCH);
    if (width > 1) {
      total += width * Math.exp(logMass(k + (width - 1) / 2, n, shapes) - first);
      k += width;
      term = Math.exp(logMass(k, n, shapes) - first);
    } else {
      total += term;
      term *= ratio;
      k++;
    }
  }
  return Math.min(0, first + Math.log(total));
}
