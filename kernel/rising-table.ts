// R(α, n) = ln Γ(α + n) − ln Γ(α) for every distinct count n in a column, so that equal counts share one term.
import {
  HALF_LOG_TWO_PI,
  logOfPair,
  outsideLoop,
  pair,
  pairAt,
  SHORT_STIRLING_FROM,
  STIRLING_FROM,
  shortStirlingOfPair,
  stirling,
  stirlingOfPair,
  sumOfPair,
} from './math';

/** The counts from 0 to STIRLING_FROM are always levels, because their terms are short products. */
const SMALL_LEVELS = STIRLING_FROM + 1;

function storePair(values: StaticArray<f64>, at: i32, both: v128): void {
  v128.store(changetype<usize>(values) + (usize(at) << 3), both);
}

export class RisingTable {
  /** The distinct counts, in increasing order. The last is repeated if that gives the large ones an even number. */
  levels: StaticArray<f64>;
  size: i32;
  /** The small levels from here on are above every count, and are left at 0. */
  private smallEnd: i32;
  /** R(α, level) at the current α, and at the α last proposed. */
  values: StaticArray<f64>;
  proposed: StaticArray<f64>;
  /** How many individuals' likelihoods hold each level's term. */
  weights: StaticArray<f64>;

  /** `counts` is sorted in place. */
  constructor(counts: StaticArray<f64>) {
    counts.sort();
    const levels = new StaticArray<f64>(SMALL_LEVELS + counts.length + 1);
    let size = 0;
    for (; size < SMALL_LEVELS; size++) levels[size] = f64(size);
    for (let j = 0; j < counts.length; j++) if (counts[j] > levels[size - 1]) levels[size++] = counts[j];
    if ((size - SMALL_LEVELS) & 1) {
      levels[size] = levels[size - 1];
      size++;
    }
    this.levels = levels;
    this.size = size;
    this.smallEnd = counts.length === 0 ? 0 : i32(min(counts[counts.length - 1] + 1.0, f64(SMALL_LEVELS)));
    this.values = new StaticArray<f64>(size);
    this.proposed = new StaticArray<f64>(size);
    this.weights = new StaticArray<f64>(size);
  }

  levelOf(count: f64): i32 {
    let low = 0;
    for (let high = this.size - 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.levels[middle] < count) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Returns what this α would add to the log-likelihood through these terms. */
  propose(alpha: f64): f64 {
    const levels = this.levels;
    const values = this.values;
    const proposed = this.proposed;
    const weights = this.weights;
    let change = f64x2.splat(0);
    let product = 1.0;
    for (let n = 1, end = this.smallEnd; n < end; n += 2) {
      const odd = product * (alpha + f64(n - 1));
      product = odd * (alpha + f64(n));
      const rising = logOfPair(pair(odd, product));
      storePair(proposed, n, rising);
      change = f64x2.add(change, f64x2.mul(pairAt(weights, n), f64x2.sub(rising, pairAt(values, n))));
    }
    const size = this.size;
    if (size === SMALL_LEVELS) return sumOfPair(change);
    const logGammaOfAlpha = outsideLoop(stirling(alpha + f64(STIRLING_FROM)) - proposed[STIRLING_FROM]);
    const alphas = f64x2.splat(alpha);
    let j = SMALL_LEVELS;
    for (; j < size && alpha + levels[j] < SHORT_STIRLING_FROM; j += 2) {
      const rising = f64x2.sub(stirlingOfPair(f64x2.add(alphas, pairAt(levels, j))), f64x2.splat(logGammaOfAlpha));
      storePair(proposed, j, rising);
      change = f64x2.add(change, f64x2.mul(pairAt(weights, j), f64x2.sub(rising, pairAt(values, j))));
    }
    const constant = f64x2.splat(outsideLoop(logGammaOfAlpha - HALF_LOG_TWO_PI));
    for (; j < size; j += 2) {
      const x = f64x2.add(alphas, pairAt(levels, j));
      const rising = f64x2.sub(shortStirlingOfPair(x), f64x2.add(x, constant));
      storePair(proposed, j, rising);
      change = f64x2.add(change, f64x2.mul(pairAt(weights, j), f64x2.sub(rising, pairAt(values, j))));
    }
    return sumOfPair(change);
  }

  accept(): void {
    const values = this.values;
    this.values = this.proposed;
    this.proposed = values;
  }

  /** Proposes an α and accepts it. */
  moveTo(alpha: f64): f64 {
    const change = this.propose(alpha);
    this.accept();
    return change;
  }
}
