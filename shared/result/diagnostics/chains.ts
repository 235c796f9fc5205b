// Statistics of several equally long chains, stored one after another in one array.
import FFT from 'fft.js';
import { mean, sum, variance } from '../../numeric/arrays.ts';

export interface ChainMoments {
  length: number;
  means: number[];
  variances: number[];
}

/** Subtracts each chain's mean from it, in place. */
export function centreChains(values: Float64Array, chains: number): ChainMoments {
  const length = values.length / chains;
  const moments: ChainMoments = { length, means: [], variances: [] };
  for (let start = 0; start < values.length; start += length) {
    // Values are summed relative to the first one, so that a constant chain has a variance of exactly 0.
    const first = values[start];
    let total = 0;
    for (let j = start; j < start + length; j++) total += values[j] - first;
    const centre = first + total / length;
    let squares = 0;
    for (let j = start; j < start + length; j++) {
      const deviation = values[j] - centre;
      values[j] = deviation;
      squares += deviation * deviation;
    }
    moments.means.push(centre);
    moments.variances.push(squares / (length - 1));
  }
  return moments;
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
  const squares = variances.map((within, chain) => (length - 1) * within + length * (means[chain] - centre) ** 2);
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
      means.map((value) => (value - centre) ** 2),
    );
  const pooledVariance =
    (((n - 1) ** 2 * variance(variances)) / m +
      (inflation ** 2 * 2 * between ** 2) / (m - 1) +
      2 * (n - 1) * inflation * cross) /
    n ** 2;
  const degrees = (2 * pooled ** 2) / pooledVariance;
  return Math.sqrt(((1 + 2 / (degrees + 1)) * pooled) / within);
}

/**
 * Autocovariances up to this lag are summed directly, which is fastest for well-mixed chains. A chain that needs longer
 * lags gets them all from one FFT.
 */
const DIRECT_LAGS = 150;

/** Appends the sums of lagged products, over all chains, at `lag` and at `lag` + 1. */
function addLagPair(centred: Float64Array, length: number, lag: number, sums: number[]): void {
  let even = 0;
  let odd = 0;
  for (let start = 0; start < centred.length; start += length) {
    const end = start + length - lag - 1;
    let ahead = centred[start + lag];
    for (let j = start; j < end; j++) {
      const here = centred[j];
      even += here * ahead;
      ahead = centred[j + lag + 1];
      odd += here * ahead;
    }
    even += centred[end] * ahead;
  }
  sums.push(even, odd);
}

/** The sums of lagged products at every lag, over all chains, computed by FFT. */
function allLags(centred: Float64Array, length: number): number[] {
  const size = 2 ** Math.ceil(Math.log2(2 * length));
  const fft = new FFT(size);
  const padded = new Float64Array(size);
  const spectrum = new Float64Array(2 * size);
  const power = new Float64Array(2 * size);
  for (let start = 0; start < centred.length; start += length) {
    padded.set(centred.subarray(start, start + length));
    fft.realTransform(spectrum, padded);
    fft.completeSpectrum(spectrum);
    for (let j = 0; j < 2 * size; j += 2) power[j] += spectrum[j] ** 2 + spectrum[j + 1] ** 2;
  }
  fft.inverseTransform(spectrum, power);
  return Array.from({ length }, (_, lag) => spectrum[2 * lag]);
}

/** The effective sample size, by Geyer's initial monotone sequence as refined by Vehtari et al. (2021, section 3.2). */
export function effectiveSize(centred: Float64Array, moments: ChainMoments): number | null {
  const { length, means, variances } = moments;
  if (length < 3 || neverMoves(moments)) return null;
  const within = mean(variances);
  const pooled = (within * (length - 1)) / length + variance(means);
  let sums: number[] = [];
  const correlation = (lag: number): number => {
    if (lag === 0) return 1;
    while (lag >= sums.length) {
      if (lag < DIRECT_LAGS) addLagPair(centred, length, sums.length, sums);
      else sums = allLags(centred, length);
    }
    return 1 - (within - sums[lag] / centred.length) / pooled;
  };
  let total = 0;
  let lag = 0;
  let pair = 1 + correlation(1);
  for (let ceiling = pair; lag < length - 5 && pair > 0; pair = correlation(lag) + correlation(lag + 1)) {
    ceiling = Math.min(ceiling, pair);
    total += ceiling;
    lag += 2;
  }
  const last = pair >= 0 ? correlation(lag) : Math.max(0, correlation(lag));
  const time = lag === 0 ? 2 : 2 * total - 1 + last;
  return centred.length / Math.max(time, 1 / Math.log10(centred.length));
}
