// One half of one chain of a series: its moments, and the sums of lagged products that give its autocorrelations.
import { outsideLoop, pairAt, sumOfPair } from '../math';

/** Zeros after the draws let four lags be summed, two draws at a time, without minding the end. */
const PADDING = 6;

export class HalfChain {
  mean: f64 = 0;
  variance: f64 = 0;
  /** The draws less their mean. */
  centred: StaticArray<f64>;
  /** An indicator of each draw, 64 to a word and followed by a spare word. */
  private words: StaticArray<u64>;

  /** `start` is where its draws are in a series. */
  constructor(
    private start: i32,
    private length: i32,
  ) {
    this.centred = new StaticArray<f64>(length + PADDING);
    this.words = new StaticArray<u64>((length >> 6) + 2);
  }

  /** Each draw becomes its level's entry in `table`. */
  centre(table: StaticArray<f64>, levels: StaticArray<i32>): void {
    const centred = this.centred;
    const start = this.start;
    const length = this.length;
    // Values are summed relative to the first one, so that a constant chain has a variance of exactly 0.
    const first = table[levels[start]];
    let total = 0.0;
    for (let j = 0; j < length; j++) {
      const value = table[levels[start + j]] - first;
      centred[j] = value;
      total += value;
    }
    const offset = outsideLoop(total / f64(length));
    let squares = 0.0;
    for (let j = 0; j < length; j++) {
      const deviation = centred[j] - offset;
      centred[j] = deviation;
      squares += deviation * deviation;
    }
    this.mean = first + offset;
    this.variance = squares / f64(length - 1);
  }

  /** Adds the sums at `lag` and the three lags after it. */
  addFourLags(lag: i32, sums: StaticArray<f64>): void {
    const centred = this.centred;
    let first = f64x2.splat(0);
    let second = first;
    let third = first;
    let fourth = first;
    for (let j = 0, ahead = lag, length = this.length; ahead < length; j += 2, ahead += 2) {
      const here = pairAt(centred, j);
      first = f64x2.add(first, f64x2.mul(here, pairAt(centred, ahead)));
      second = f64x2.add(second, f64x2.mul(here, pairAt(centred, ahead + 1)));
      third = f64x2.add(third, f64x2.mul(here, pairAt(centred, ahead + 2)));
      fourth = f64x2.add(fourth, f64x2.mul(here, pairAt(centred, ahead + 3)));
    }
    sums[0] += sumOfPair(first);
    sums[1] += sumOfPair(second);
    sums[2] += sumOfPair(third);
    sums[3] += sumOfPair(fourth);
  }

  /** Each draw becomes 1 if it is at most `bound`, and otherwise 0. `centred` is left as it was. */
  indicate(series: StaticArray<f64>, bound: f64): void {
    const start = this.start;
    const length = this.length;
    for (let from = 0; from < length; from += 64) {
      let word: u64 = 0;
      for (let j = min(from + 64, length) - 1; j >= from; j--) word = (word << 1) | u64(series[start + j] <= bound);
      this.words[from >> 6] = word;
    }
    const ones = f64(this.onesBefore(length));
    this.mean = ones / f64(length);
    this.variance = (ones * (f64(length) - ones)) / (f64(length) * f64(length - 1));
  }

  /** The indicator's sum at a lag, as if it had been centred. */
  indicatorLag(lag: i32): f64 {
    const words = this.words;
    const skip = lag >> 6;
    const shift = u64(lag & 63);
    let pairs: u64 = 0;
    for (let j = 0; j + skip + 1 < words.length; j++)
      pairs += popcnt(words[j] & ((words[j + skip] >> shift) | ((words[j + skip + 1] << 1) << (63 - shift))));
    const inPairs = this.onesBefore(this.length - lag) + this.onesBefore(this.length) - this.onesBefore(lag);
    return f64(pairs) - this.mean * f64(inPairs) + f64(this.length - lag) * this.mean * this.mean;
  }

  centreIndicator(): void {
    for (let j = 0; j < this.length; j++) this.centred[j] = f64((this.words[j >> 6] >> u64(j & 63)) & 1) - this.mean;
  }

  private onesBefore(end: i32): i32 {
    let ones = popcnt(this.words[end >> 6] & ((u64(1) << u64(end & 63)) - 1));
    for (let j = 0; j < end >> 6; j++) ones += popcnt(this.words[j]);
    return i32(ones);
  }
}
