// Sorts a series, and remembers where each value came from.

const RADIX_BITS = 11;
const BUCKETS = 1 << RADIX_BITS;
/** Up to this many values are sorted by insertion. */
const FEW = 48;

/** Sorts many series of up to one length, reusing its buffers. */
export class Ranker {
  /** After `sort`, `sorted` starts with the values in increasing order, and `order` with their original indices. */
  readonly sorted: Float64Array;
  readonly order: Int32Array;
  private readonly spare: Int32Array;
  private readonly keys: Int32Array;
  private readonly starts = new Int32Array(3 * BUCKETS);

  constructor(length: number) {
    this.sorted = new Float64Array(length);
    this.order = new Int32Array(length);
    this.spare = new Int32Array(length);
    this.keys = new Int32Array(length);
  }

  /** Sorting with a comparator would take most of a fit's time, so this is a radix sort on each value's top 32 bits. */
  sort(values: Float64Array): void {
    const { order, spare } = this;
    this.countKeys(values);
    this.distribute(0, spare, order, values.length);
    this.distribute(1, order, spare, values.length);
    this.distribute(2, spare, order, values.length);
    this.gather(values);
  }

  private countKeys(values: Float64Array): void {
    const { keys, starts, spare } = this;
    const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
    starts.fill(0);
    for (let j = 0; j < values.length; j++) {
      const high = values[j] === 0 ? 0 : words[2 * j + 1];
      const key = high ^ ((high >> 31) | 0x80000000);
      keys[j] = key;
      spare[j] = j;
      starts[key & 2047]++;
      starts[BUCKETS + ((key >>> 11) & 2047)]++;
      starts[2 * BUCKETS + (key >>> 22)]++;
    }
  }

  private distribute(pass: number, from: Int32Array, into: Int32Array, count: number): void {
    const { keys, starts } = this;
    const first = pass * BUCKETS;
    const shift = pass * RADIX_BITS;
    for (let bucket = first, total = 0; bucket < first + BUCKETS; bucket++) {
      const size = starts[bucket];
      starts[bucket] = total;
      total += size;
    }
    for (let j = 0; j < count; j++) into[starts[first + ((keys[from[j]] >>> shift) & 2047)]++] = from[j];
  }

  /** Fills `sorted`, and orders each run of values that share their top bits. */
  private gather(values: Float64Array): void {
    const { keys, order, sorted } = this;
    for (let from = 0, to = 1; from < values.length; from = to++) {
      while (to < values.length && keys[order[to]] === keys[order[from]]) to++;
      if (to - from > FEW) sortByValue(order.subarray(from, to), values);
      for (let j = from; j < to; j++) {
        const index = order[j];
        const value = values[index];
        let at = j;
        for (; at > from && sorted[at - 1] > value; at--) {
          sorted[at] = sorted[at - 1];
          order[at] = order[at - 1];
        }
        sorted[at] = value;
        order[at] = index;
      }
    }
  }
}

function sortByValue(indices: Int32Array, values: Float64Array): void {
  indices.sort((a, b) => values[a] - values[b]);
}
