// Sums of lagged products over several centred chains, from which autocorrelations follow.
import FFT from 'fft.js';

/** Gives the sum at a lag. Lags are asked for in increasing order, and seldom many. */
export type LagSums = (lag: number) => number;

/** Sums up to this lag are taken directly, which is fastest for well-mixed chains. One FFT gives all longer ones. */
const DIRECT_LAGS = 240;
/** The same limit for indicators, whose direct sums take 32 draws at a time. */
const DIRECT_BIT_LAGS = 2000;

/** Adds one chain's sums at `lag` and the three lags after it. It runs backwards, so that draws past the end are 0. */
function addFourLags(centred: Float64Array, start: number, end: number, lag: number, sums: Float64Array): void {
  let sum0 = 0;
  let sum1 = 0;
  let sum2 = 0;
  let sum3 = 0;
  let ahead1 = 0;
  let ahead2 = 0;
  let ahead3 = 0;
  for (let j = end - lag - 1; j >= start; j--) {
    const here = centred[j];
    const ahead = centred[j + lag];
    sum0 += here * ahead;
    sum1 += here * ahead1;
    sum2 += here * ahead2;
    sum3 += here * ahead3;
    ahead3 = ahead2;
    ahead2 = ahead1;
    ahead1 = ahead;
  }
  sums[lag] += sum0;
  sums[lag + 1] += sum1;
  sums[lag + 2] += sum2;
  sums[lag + 3] += sum3;
}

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

function allLags(centred: Float64Array, length: number): Float64Array {
  const size = 1 << (32 - Math.clz32(2 * length - 1));
  const fft = transformOf(size);
  const padded = new Float64Array(size);
  const spectrum = new Float64Array(2 * size);
  const power = new Float64Array(2 * size);
  for (let start = 0; start < centred.length; start += length) {
    padded.set(centred.subarray(start, start + length));
    fft.realTransform(spectrum, padded);
    fft.completeSpectrum(spectrum);
    for (let j = 0; j < 2 * size; j += 2) power[j] += spectrum[j] * spectrum[j] + spectrum[j + 1] * spectrum[j + 1];
  }
  fft.inverseTransform(spectrum, power);
  return padded.subarray(0, length).map((_, lag) => spectrum[2 * lag]);
}

/** For chains of one length, stored one after another. */
export function lagSums(centred: Float64Array, length: number): LagSums {
  let sums: Float64Array = new Float64Array(DIRECT_LAGS + 4);
  let known = 0;
  return (lag) => {
    for (; known <= lag && lag < DIRECT_LAGS; known += 4) {
      for (let start = 0; start < centred.length; start += length)
        addFourLags(centred, start, start + length, known, sums);
    }
    if (known <= lag) [sums, known] = [allLags(centred, length), Infinity];
    return sums[lag];
  };
}

/** One chain of zeros and ones, 32 to a word and followed by a spare word. */
export interface Bits {
  words: Int32Array;
  ones: number;
}

function onesIn(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  const fours = ((pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)) | 0;
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

const bitAt = (words: Int32Array, at: number): number => (words[at >> 5] >>> (at & 31)) & 1;

/** Marks the draws of one chain that are at most `bound`. */
export function bitsAtMost(
  series: Float64Array,
  start: number,
  length: number,
  bound: number,
  words: Int32Array,
): Bits {
  let ones = 0;
  for (let from = 0; from < length; from += 32) {
    let word = 0;
    for (let j = Math.min(from + 32, length) - 1; j >= from; j--) word = (word << 1) | +(series[start + j] <= bound);
    words[from >> 5] = word;
    ones += onesIn(word);
  }
  return { words, ones };
}

/** How many ones have another one `lag` draws later. */
function pairsOfOnes(words: Int32Array, lag: number): number {
  const skip = lag >> 5;
  const shift = lag & 31;
  let pairs = 0;
  for (let j = 0; j + skip + 1 < words.length; j++)
    pairs += onesIn(words[j] & ((words[j + skip] >>> shift) | ((words[j + skip + 1] << 1) << (31 - shift))));
  return pairs;
}

function centredBits(chains: Bits[], length: number): Float64Array {
  const centred = new Float64Array(chains.length * length);
  chains.forEach(({ words, ones }, chain) => {
    for (let j = 0; j < length; j++) centred[chain * length + j] = bitAt(words, j) - ones / length;
  });
  return centred;
}

/** What `lagSums` would give for these chains once they were centred. */
export function bitLagSums(chains: Bits[], length: number): LagSums {
  /** For each chain, the ones among its first and its last `known` draws. */
  const atEnds = chains.map(() => 0);
  let known = 0;
  let all: Float64Array | undefined;
  return (lag) => {
    if (lag >= DIRECT_BIT_LAGS) {
      all ??= allLags(centredBits(chains, length), length);
      return all[lag];
    }
    let total = 0;
    for (let chain = 0; chain < chains.length; chain++) {
      const { words, ones } = chains[chain];
      for (let j = known; j < lag; j++) atEnds[chain] += bitAt(words, j) + bitAt(words, length - 1 - j);
      const share = ones / length;
      total += pairsOfOnes(words, lag) - share * (2 * ones - atEnds[chain]) + (length - lag) * share * share;
    }
    known = lag;
    return total;
  };
}
