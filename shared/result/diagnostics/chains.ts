// Statistics of several equally long chains.
import { mean, sum, variance } from '../../numeric/arrays.ts';
import { fastLog } from '../../numeric/fast-math.ts';
import type { LagSums } from './lags.ts';

export interface ChainMoments {
  length: number;
  means: number[];
  variances: number[];
}

const square = (value: number): number => value * value;

/** The moments of whole chains, from those of their halves and from the draw between the halves, if there is one. */
export function joinHalves({ length: half, means, variances }: ChainMoments, middles: number[]): ChainMoments {
  const length = 2 * half + Math.sign(middles.length);
  const whole: ChainMoments = { length, means: [], variances: [] };
  for (let j = 0; j < means.length; j += 2) {
    const middle: number | undefined = middles.at(j / 2);
    const centre = means[j] + (half * (means[j + 1] - means[j]) + ((middle ?? means[j]) - means[j])) / length;
    const between =
      half * (square(means[j] - centre) + square(means[j + 1] - centre)) + square((middle ?? centre) - centre);
    whole.means.push(centre);
    whole.variances.push(((half - 1) * (variances[j] + variances[j + 1]) + between) / (length - 1));
  }
  return whole;
}

const neverMoves = ({ means, variances }: ChainMoments): boolean =>
  variances.every((v) => v === 0) && means.every((m) => m === means[0]);

/** The potential scale reduction factor R̂. It is infinite if every chain is constant and the constants differ. */
export function basicRhat(moments: ChainMoments): number | null {
  const { length, means, variances } = moments;
  return neverMoves(moments) ? null : Math.sqrt(variance(means) / mean(variances) + (length - 1) / length);
}

/** The variance of all draws taken together. */
export function overallVariance({ length, means, variances }: ChainMoments): number {
  const centre = mean(means);
  const squares = variances.map((within, chain) => (length - 1) * within + length * square(means[chain] - centre));
  return sum(squares) / (length * means.length - 1);
}

function covariance(a: number[], b: number[]): number {
  const [centreA, centreB] = [mean(a), mean(b)];
  return a.reduce((total, value, j) => total + (value - centreA) * (b[j] - centreB), 0) / (a.length - 1);
}

/** Gelman and Rubin's (1992) factor with Brooks and Gelman's (1998) correction for degrees of freedom, as in coda. */
export function gelmanRubin({ length: n, means, variances }: ChainMoments): number | null {
  const m = means.length;
  const within = mean(variances);
  if (m < 2 || within === 0) return null;
  const between = n * variance(means);
  const inflation = 1 + 1 / m;
  const pooled = ((n - 1) * within + inflation * between) / n;
  const centre = mean(means);
  const cross =
    (n / m) *
    covariance(
      variances,
      means.map((value) => square(value - centre)),
    );
  const pooledVariance =
    ((square(n - 1) * variance(variances)) / m +
      (square(inflation) * 2 * square(between)) / (m - 1) +
      2 * (n - 1) * inflation * cross) /
    square(n);
  const degrees = (2 * square(pooled)) / pooledVariance;
  return Math.sqrt(((1 + 2 / (degrees + 1)) * pooled) / within);
}

/** The effective sample size, by Geyer's initial monotone sequence as refined by Vehtari et al. (2021, section 3.2). */
export function effectiveSize(moments: ChainMoments & { lagSums: LagSums }): number | null {
  const { length, means, variances, lagSums } = moments;
  if (length < 3 || neverMoves(moments)) return null;
  const within = mean(variances);
  const pooled = (within * (length - 1)) / length + variance(means);
  const draws = length * means.length;
  const correlation = (lag: number): number => (lag === 0 ? 1 : 1 - (within - lagSums(lag) / draws) / pooled);
  let total = 0;
  let lag = 0;
  let pair = 1 + correlation(1);
  let even = 1;
  for (let ceiling = pair; lag < length - 5 && pair > 0; pair = even + correlation(lag + 1)) {
    ceiling = Math.min(ceiling, pair);
    total += ceiling;
    lag += 2;
    even = correlation(lag);
  }
  const last = pair >= 0 ? even : Math.max(0, even);
  const time = lag === 0 ? 2 : 2 * total - 1 + last;
  return draws / Math.max(time, Math.LN10 / fastLog(draws));
}
