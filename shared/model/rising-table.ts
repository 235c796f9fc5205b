// R(α, n) = ln Γ(α + n) − ln Γ(α) for every distinct count n in a column, so that equal counts share one term.
import { range, unique } from '../base/collections.ts';
import { maximum } from '../numeric/arrays.ts';
import { fastLog, STIRLING_FROM, stirling } from '../numeric/fast-math.ts';

/** The distinct counts in increasing order. Small ones are all present, as each follows from the last by one logarithm. */
export function levelsOf(counts: number[]): Float64Array {
  const small = range(1 + Math.min(STIRLING_FROM, maximum([0, ...counts])));
  return Float64Array.from(unique([...small, ...counts])).sort();
}

export class RisingTable {
  /** R(α, level) at the current α. */
  values: Float64Array;
  /** The same at the α last proposed. */
  proposed: Float64Array;
  /** How many individuals' likelihoods hold each level's term. */
  readonly weights: Int32Array;
  /** What the last proposal would add to the log-likelihood through these terms. */
  change = Number.NaN;
  private readonly levels: Float64Array;

  constructor(levels: Float64Array, alpha: number) {
    this.levels = levels;
    this.values = new Float64Array(levels.length);
    this.proposed = new Float64Array(levels.length);
    this.weights = new Int32Array(levels.length);
    this.propose(alpha);
    this.accept();
  }

  propose(alpha: number): void {
    const { levels, values, proposed, weights } = this;
    const small = Math.min(levels.length, STIRLING_FROM + 1);
    let change = 0;
    let rising = 0;
    for (let n = 1; n < small; n++) {
      rising += fastLog(alpha + (n - 1));
      proposed[n] = rising;
      change += weights[n] * (rising - values[n]);
    }
    if (levels.length > small) {
      const logGammaOfAlpha = stirling(alpha + STIRLING_FROM) - rising;
      for (let j = small; j < levels.length; j++) {
        rising = stirling(alpha + levels[j]) - logGammaOfAlpha;
        proposed[j] = rising;
        change += weights[j] * (rising - values[j]);
      }
    }
    this.change = change;
  }

  accept(): void {
    const { values } = this;
    this.values = this.proposed;
    this.proposed = values;
  }
}
