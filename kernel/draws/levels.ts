// A series as its distinct values, or levels. Scores and counts have few, so ranking the levels is far quicker than
// ranking the draws. Rank normalisation is from Vehtari et al. (2021, section 4.1).
import { normalQuantile } from './normal-quantile';
import { Ranker } from './ranks';

/** 2⁶⁴ divided by the golden ratio, which spreads keys evenly (Knuth's multiplicative hash). */
const SPREAD: u64 = (u64(0x9e3779b9) << 32) | u64(0x7f4a7c15);

/** Reads many series of one length, reusing its buffers and its table of normal scores. */
export class Levels {
  /** Each draw's level. Levels are numbered as they first appear. */
  ofDraw: StaticArray<i32>;
  /** Each level's value, how many draws have it, and the score that it was last given. */
  values: StaticArray<f64>;
  counts: StaticArray<i32>;
  scores: StaticArray<f64>;
  size: i32 = 0;
  ranker: Ranker;
  private draws: i32 = 0;
  /** A hash table of levels, in which −1 is an empty slot. */
  private slots: StaticArray<i32>;
  /** Normal scores by twice the rank, because ties give half ranks. A 0 means not yet computed. */
  private scoresByRank: StaticArray<f64>;

  constructor(length: i32) {
    this.ofDraw = new StaticArray<i32>(length);
    this.values = new StaticArray<f64>(length);
    this.counts = new StaticArray<i32>(length);
    this.scores = new StaticArray<f64>(length);
    this.ranker = new Ranker(length);
    this.slots = new StaticArray<i32>(1 << (33 - clz(length | 1)));
    this.scoresByRank = new StaticArray<f64>(2 * length + 1);
  }

  read(series: StaticArray<f64>): void {
    const slots = this.slots;
    const values = this.values;
    const counts = this.counts;
    const mask = slots.length - 1;
    const shift = u64(32 + clz(mask));
    memory.fill(changetype<usize>(slots), 255, usize(slots.length) << 2);
    let size = 0;
    for (let j = 0, length = series.length; j < length; j++) {
      // Adding 0 turns −0 into 0. Bits are compared, so that a value that is not a number has a level too.
      const bits = reinterpret<u64>(series[j] + 0.0);
      let slot = i32(((bits ^ (bits >> 32)) * SPREAD) >> shift);
      while (slots[slot] >= 0 && reinterpret<u64>(values[slots[slot]]) !== bits) slot = (slot + 1) & mask;
      if (slots[slot] < 0) {
        slots[slot] = size;
        values[size] = reinterpret<f64>(bits);
        counts[size++] = 0;
      }
      counts[slots[slot]] += 1;
      this.ofDraw[j] = slots[slot];
    }
    this.size = size;
    this.draws = series.length;
    this.ranker.sort(values, size);
  }

  /** Leaves a draw out of every later quantile and rank. Each series must lose as many before it is scored. */
  drop(draw: i32): void {
    this.counts[this.ofDraw[draw]] -= 1;
    this.draws--;
  }

  /** R's default (type 7) quantile. */
  quantile(probability: f64): f64 {
    const position = f64(this.draws - 1) * probability;
    const below = this.valueAt(i32(floor(position)));
    const above = this.valueAt(i32(ceil(position)));
    return above === below ? below : below + (position - floor(position)) * (above - below);
  }

  /** Gives each level its normal score. */
  scoreRanks(): void {
    const order = this.ranker.order;
    for (let j = 0, before = 0; j < this.size; j++) {
      const count = this.counts[order[j]];
      this.scores[order[j]] = this.score(before, count);
      before += count;
    }
  }

  /**
   * Gives each level the normal score of its distance from `centre`. Merging the levels below and above it puts the
   * distances in order without a second sort.
   */
  scoreDistances(centre: f64): void {
    const order = this.ranker.order;
    const sorted = this.ranker.sorted;
    const size = this.size;
    let above = 0;
    while (above < size && sorted[above] < centre) above++;
    for (let below = above - 1, before = 0; below >= 0 || above < size; ) {
      const distance = min(
        below >= 0 ? centre - sorted[below] : Infinity,
        above < size ? sorted[above] - centre : Infinity,
      );
      let low = below;
      let high = above;
      let count = 0;
      // These comparisons are negated so that a value that is not a number cannot stall the merge.
      while (below >= 0 && !(centre - sorted[below] > distance)) count += this.counts[order[below--]];
      while (above < size && !(sorted[above] - centre > distance)) count += this.counts[order[above++]];
      const score = this.score(before, count);
      for (; low > below; low--) this.scores[order[low]] = score;
      for (; high < above; high++) this.scores[order[high]] = score;
      before += count;
    }
  }

  /** The value at a place in the sorted draws, counted from the nearer end. */
  private valueAt(place: i32): f64 {
    if (this.draws === 0) return NaN;
    const order = this.ranker.order;
    const step = 2 * place < this.draws ? 1 : -1;
    let at = step > 0 ? 0 : this.size - 1;
    let left = step > 0 ? place : this.draws - 1 - place;
    for (; left >= this.counts[order[at]]; at += step) left -= this.counts[order[at]];
    return this.ranker.sorted[at];
  }

  /** The score of `count` tied draws that follow `before` smaller ones. */
  private score(before: i32, count: i32): f64 {
    if (count === 0) return 0;
    const known = this.scoresByRank;
    const twiceRank = 2 * before + count + 1;
    if (known[twiceRank] === 0)
      known[twiceRank] = normalQuantile((f64(twiceRank) / 2 - 0.375) / (f64(this.draws) + 0.25));
    return known[twiceRank];
  }
}
