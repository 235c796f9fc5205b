// A series as its distinct values, or levels. Scores and counts have few, so ranking the levels is far quicker than
// ranking the draws. Rank normalisation is from Vehtari et al. (2021, section 4.1).
import { normalQuantile } from './normal-quantile.ts';
import { Ranker } from './ranks.ts';

/** Reads many series of one length, reusing its buffers and its table of normal scores. */
export class Levels {
  /** Each draw's level. Levels are numbered as they first appear. */
  readonly ofDraw: Int32Array;
  /** Each level's value, and how many draws have it. */
  readonly values: Float64Array;
  private readonly counts: Int32Array;
  private size = 0;
  private draws = 0;
  private readonly ranker: Ranker;
  /** A hash table of levels, in which -1 is an empty slot. */
  private readonly slots: Int32Array;
  /** Normal scores by twice the rank, because ties give half ranks. A 0 means not yet computed. */
  private readonly scores: Float64Array;

  /** `ranked` is the number of draws that are left whenever normal scores are asked for. */
  constructor(length: number, ranked: number) {
    this.ofDraw = new Int32Array(length);
    this.values = new Float64Array(length);
    this.counts = new Int32Array(length);
    this.ranker = new Ranker(length);
    this.slots = new Int32Array(1 << (33 - Math.clz32(length)));
    this.scores = new Float64Array(2 * ranked + 1);
  }

  read(series: Float64Array): void {
    this.slots.fill(-1);
    this.size = this.tally(series, new Int32Array(series.buffer, series.byteOffset, 2 * series.length));
    this.draws = series.length;
    this.ranker.sort(this.values.subarray(0, this.size));
  }

  /** Leaves these draws out of every later quantile and rank. */
  drop(draws: number[]): void {
    for (const draw of draws) this.counts[this.ofDraw[draw]]--;
    this.draws -= draws.length;
  }

  isConstant(): boolean {
    return this.valueAt(0) === this.valueAt(this.draws - 1);
  }

  /** R's default (type 7) quantile. */
  quantile(probability: number): number {
    const position = (this.draws - 1) * probability;
    const below = this.valueAt(Math.floor(position));
    const above = this.valueAt(Math.ceil(position));
    return above === below ? below : below + (position - Math.floor(position)) * (above - below);
  }

  /** Writes each level's normal score. */
  normalScores(into: Float64Array): void {
    const { counts, size } = this;
    const { order } = this.ranker;
    for (let j = 0, before = 0; j < size; j++) {
      const count = counts[order[j]];
      into[order[j]] = this.score(before, count);
      before += count;
    }
  }

  /**
   * Writes the normal score of each level's distance from `centre`. Merging the levels below and above it puts the
   * distances in order without a second sort.
   */
  foldedScores(centre: number, into: Float64Array): void {
    const { counts, size } = this;
    const { order, sorted } = this.ranker;
    let above = 0;
    while (above < size && sorted[above] < centre) above++;
    for (let below = above - 1, before = 0; below >= 0 || above < size; ) {
      const distance = Math.min(
        below >= 0 ? centre - sorted[below] : Infinity,
        above < size ? sorted[above] - centre : Infinity,
      );
      let low = below;
      let high = above;
      let count = 0;
      // These comparisons are negated so that a value that is not a number cannot stall the merge.
      while (below >= 0 && !(centre - sorted[below] > distance)) count += counts[order[below--]];
      while (above < size && !(sorted[above] - centre > distance)) count += counts[order[above++]];
      const score = this.score(before, count);
      while (low > below) into[order[low--]] = score;
      while (high < above) into[order[high++]] = score;
      before += count;
    }
  }

  private tally(series: Float64Array, words: Int32Array): number {
    const { slots, values, counts, ofDraw } = this;
    const mask = slots.length - 1;
    const shift = Math.clz32(mask);
    let size = 0;
    for (let j = 0; j < series.length; j++) {
      const value = series[j];
      // Doubling the high word drops the sign, so that 0 and -0 meet.
      let slot = Math.imul(Math.imul(words[2 * j], 0x2c1b3c6d) ^ (words[2 * j + 1] << 1), 0x61c88647) >>> shift;
      let level = slots[slot];
      while (level >= 0 && values[level] !== value) {
        slot = (slot + 1) & mask;
        level = slots[slot];
      }
      if (level < 0) {
        level = size++;
        slots[slot] = level;
        values[level] = value;
        counts[level] = 0;
      }
      counts[level]++;
      ofDraw[j] = level;
    }
    return size;
  }

  /** The value at a place in the sorted draws, counted from the nearer end. */
  private valueAt(place: number): number {
    const { counts } = this;
    const { order, sorted } = this.ranker;
    const step = 2 * place < this.draws ? 1 : -1;
    let at = step > 0 ? 0 : this.size - 1;
    let left = step > 0 ? place : this.draws - 1 - place;
    for (; left >= counts[order[at]]; at += step) left -= counts[order[at]];
    return sorted[at];
  }

  /** The score of `count` tied draws that follow `before` smaller ones. */
  private score(before: number, count: number): number {
    if (count === 0) return 0;
    const { scores } = this;
    const twiceRank = 2 * before + count + 1;
    if (scores[twiceRank] === 0) scores[twiceRank] = normalQuantile((twiceRank / 2 - 3 / 8) / (this.draws + 1 / 4));
    return scores[twiceRank];
  }
}
