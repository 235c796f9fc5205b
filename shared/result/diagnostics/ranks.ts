// Rank normalisation (Vehtari et al. 2021, section 4.1).
import normalQuantile from '@stdlib/stats-base-dists-normal-quantile';

const RADIX_BITS = 11;
const BUCKETS = 1 << RADIX_BITS;

/** Ranks many series of one length, reusing its buffers and its table of normal scores. */
export class Ranker {
  /** After `sort`, `sorted` holds the values in increasing order, and `order` holds their original indices. */
  readonly sorted: Float64Array;
  order: Uint32Array;
  private spare: Uint32Array;
  private readonly keys: Uint32Array;
  private readonly foldedValues: Float64Array;
  /** Cached normal scores, indexed by twice the rank because ties give half ranks. A 0 means not yet computed. */
  private readonly scores: Float64Array;
  private readonly starts = new Uint32Array(3 * BUCKETS);

  constructor(length: number) {
    this.sorted = new Float64Array(length);
    this.order = new Uint32Array(length);
    this.spare = new Uint32Array(length);
    this.keys = new Uint32Array(length);
    this.foldedValues = new Float64Array(length);
    this.scores = new Float64Array(2 * length + 1);
  }

  /** Sorting with a comparator would take most of a fit's time, so this is a radix sort on each value's top 32 bits. */
  sort(values: Float64Array): void {
    const { keys, starts, sorted } = this;
    const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
    starts.fill(0);
    for (let j = 0; j < keys.length; j++) {
      const high = values[j] === 0 ? 0 : words[2 * j + 1];
      const key = high ^ ((high >> 31) | 0x80000000);
      keys[j] = key;
      this.order[j] = j;
      starts[key & 2047]++;
      starts[BUCKETS + ((key >>> 11) & 2047)]++;
      starts[2 * BUCKETS + (key >>> 22)]++;
    }
    for (let pass = 0; pass < 3; pass++) this.distribute(pass);
    const { order } = this;
    for (let j = 0; j < order.length; j++) sorted[j] = values[order[j]];
    for (let j = 1; j < order.length; j++) {
      if (sorted[j] < sorted[j - 1]) this.sortEqualKeys(values, j);
    }
  }

  /** Writes the sorted series' normal scores, in its original order. */
  normalScores(into: Float64Array): void {
    this.score(this.sorted, this.order, into);
  }

  /**
   * Writes the normal scores of the distances from `centre`. Merging the values below and above it puts the distances
   * in order without a second sort.
   */
  foldedScores(centre: number, into: Float64Array): void {
    const { sorted, order, spare, foldedValues } = this;
    let above = 0;
    while (above < sorted.length && sorted[above] < centre) above++;
    for (let j = 0, below = above - 1; j < sorted.length; j++) {
      const takesBelow = below >= 0 && (above === sorted.length || centre - sorted[below] < sorted[above] - centre);
      const from = takesBelow ? below-- : above++;
      foldedValues[j] = Math.abs(sorted[from] - centre);
      spare[j] = order[from];
    }
    this.score(foldedValues, spare, into);
  }

  private distribute(pass: number): void {
    const { keys, order, spare } = this;
    const starts = this.starts.subarray(pass * BUCKETS, (pass + 1) * BUCKETS);
    const shift = pass * RADIX_BITS;
    for (let bucket = 0, total = 0; bucket < BUCKETS; bucket++) {
      const size = starts[bucket];
      starts[bucket] = total;
      total += size;
    }
    for (let j = 0; j < order.length; j++) spare[starts[(keys[order[j]] >>> shift) & 2047]++] = order[j];
    this.order = spare;
    this.spare = order;
  }

  private sortEqualKeys(values: Float64Array, within: number): void {
    const { keys, order, sorted } = this;
    let from = within;
    let to = within;
    while (from > 0 && keys[order[from - 1]] === keys[order[within]]) from--;
    while (to < order.length && keys[order[to]] === keys[order[within]]) to++;
    order.subarray(from, to).sort((a, b) => values[a] - values[b]);
    for (let j = from; j < to; j++) sorted[j] = values[order[j]];
  }

  private score(sorted: Float64Array, order: Uint32Array, into: Float64Array): void {
    const { scores } = this;
    for (let from = 0, to = 1; from < sorted.length; from = to++) {
      while (to < sorted.length && sorted[to] === sorted[from]) to++;
      const twiceRank = from + to + 1;
      if (scores[twiceRank] === 0)
        scores[twiceRank] = normalQuantile((twiceRank / 2 - 3 / 8) / (sorted.length + 1 / 4), 0, 1);
      for (let j = from; j < to; j++) into[order[j]] = scores[twiceRank];
    }
  }
}
