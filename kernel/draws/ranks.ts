// Sorts values, and remembers where each came from.

const RADIX_BITS = 11;
const BUCKETS = 1 << RADIX_BITS;
/** Up to this many values that share their top 32 bits are put in order by insertion. */
const FEW = 48;

/** An integer that orders as the value does. */
function keyOf(value: f64): u64 {
  // Adding 0 turns −0 into 0.
  const bits = reinterpret<i64>(value + 0.0);
  return u64(bits ^ ((bits >> 63) | i64.MIN_VALUE));
}

/** Sorts many series of up to one length, reusing its buffers. */
export class Ranker {
  /** After `sort`, `sorted` starts with the values in increasing order, and `order` with their original indices. */
  sorted: StaticArray<f64>;
  order: StaticArray<i32>;
  private spare: StaticArray<i32>;
  private keys: StaticArray<u32>;
  private starts: StaticArray<i32> = new StaticArray<i32>(3 * BUCKETS);

  constructor(length: i32) {
    this.sorted = new StaticArray<f64>(length);
    this.order = new StaticArray<i32>(length);
    this.spare = new StaticArray<i32>(length);
    this.keys = new StaticArray<u32>(length);
  }

  /** A radix sort. The top 32 bits nearly always leave few ties, and only otherwise are the lower ones sorted too. */
  sort(values: StaticArray<f64>, count: i32): void {
    for (let j = 0; j < count; j++) this.order[j] = j;
    if (count > FEW) this.sortByWord(values, count, 32);
    if (count > FEW && this.hasLongTie(count)) {
      this.sortByWord(values, count, 0);
      this.sortByWord(values, count, 32);
    }
    const order = this.order;
    const sorted = this.sorted;
    for (let j = 0; j < count; j++) {
      const index = order[j];
      const value = values[index];
      let at = j;
      for (; at > 0 && sorted[at - 1] > value; at--) {
        sorted[at] = sorted[at - 1];
        order[at] = order[at - 1];
      }
      sorted[at] = value;
      order[at] = index;
    }
  }

  private hasLongTie(count: i32): bool {
    for (let j = FEW; j < count; j++) if (this.keys[this.order[j]] === this.keys[this.order[j - FEW]]) return true;
    return false;
  }

  /** Sorts `order` by the 32 bits of each key from `lowestBit` up, and leaves ties as they were. */
  private sortByWord(values: StaticArray<f64>, count: i32, lowestBit: u64): void {
    const starts = this.starts;
    starts.fill(0);
    for (let j = 0; j < count; j++) {
      const key = u32(keyOf(values[j]) >> lowestBit);
      this.keys[j] = key;
      for (let pass = 0; pass < 3; pass++) starts[bucketOf(key, pass)] += 1;
    }
    for (let pass = 0; pass < 3; pass++) this.distribute(pass, count);
  }

  private distribute(pass: i32, count: i32): void {
    const starts = this.starts;
    const keys = this.keys;
    const from = this.order;
    const into = this.spare;
    for (let bucket = pass * BUCKETS, total = 0; bucket < (pass + 1) * BUCKETS; bucket++) {
      const size = starts[bucket];
      starts[bucket] = total;
      total += size;
    }
    for (let j = 0; j < count; j++) {
      const bucket = bucketOf(keys[from[j]], pass);
      into[starts[bucket]] = from[j];
      starts[bucket] += 1;
    }
    this.order = into;
    this.spare = from;
  }
}

function bucketOf(key: u32, pass: i32): i32 {
  return pass * BUCKETS + i32((key >> (pass * RADIX_BITS)) & (BUCKETS - 1));
}
