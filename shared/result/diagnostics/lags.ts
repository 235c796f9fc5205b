// Sums of lagged products over several centred chains, from which autocorrelations follow.
import FFT from 'fft.js';

/** Gives the sum at a lag. Lags are asked for in increasing order, and seldom many. */
export type LagSums = (lag: number) => number;

let lastTransform: FFT | undefined;

/** The library's table of angles is replaced by Taylor series, because Math.sin and Math.cos differ between machines. */
function transformOf(size: number): FFT {
  if (lastTransform?.size === size) return lastTransform;
  const fft = new FFT(size);
  for (let j = 0; j < 2 * size; j += 2) {
    const angle = (Math.PI * (j > size ? j - 2 * size : j)) / size;
    let cosine = 1;
    let sine = 1;
    for (let n = 30; n > 0; n -= 2) {
      cosine = 1 - (cosine * angle * angle) / (n * (n - 1));
      sine = 1 - (sine * angle * angle) / (n * (n + 1));
    }
    fft.table[j] = cosine;
    fft.table[j + 1] = -sine * angle;
  }
  lastTransform = fft;
  return fft;
}

/** The sum at every lag, for chains of one length. */
export function allLagSums(chains: Float64Array[]): Float64Array {
  const [{ length }] = chains;
  const size = 1 << (32 - Math.clz32(2 * length - 1));
  const fft = transformOf(size);
  const padded = new Float64Array(size);
  const spectrum = new Float64Array(2 * size);
  const power = new Float64Array(2 * size);
  for (const centred of chains) {
    padded.set(centred);
    fft.realTransform(spectrum, padded);
    fft.completeSpectrum(spectrum);
    for (let j = 0; j < 2 * size; j += 2) power[j] += spectrum[j] * spectrum[j] + spectrum[j + 1] * spectrum[j + 1];
  }
  fft.inverseTransform(spectrum, power);
  return padded.subarray(0, length).map((_, lag) => spectrum[2 * lag]);
}
