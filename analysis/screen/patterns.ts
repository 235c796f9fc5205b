// Rows with equal counts and totals are one pattern, and everything is computed once for each pattern.

export interface Counts {
  treatment: number[];
  control: number[];
}

export interface Pattern {
  /** `s` is the treatment count, and `c` the control count. */
  s: number;
  c: number;
  /** The row's log odds are shifted by ln(treatment total / control total). The offset is 0 if there are no totals. */
  offset: number;
  /** The number of rows that have this pattern. */
  weight: number;
}

export function patternsOf(counts: Counts, totals: Counts | null): { patterns: Pattern[]; ofRow: number[] } {
  const patterns: Pattern[] = [];
  const byOffset = new Map<number, Map<number | string, number>>();
  const ofRow = counts.treatment.map((s, row) => {
    const c = counts.control[row];
    const offset = totals ? Math.log(totals.treatment[row] / totals.control[row]) : 0;
    let known = byOffset.get(offset);
    if (!known) {
      known = new Map();
      byOffset.set(offset, known);
    }
    // Small integers are much quicker keys than text.
    const key = s + c < 2 ** 15 ? (s << 15) | c : `${s} ${c}`;
    let at = known.get(key);
    if (at === undefined) {
      at = patterns.push({ s, c, offset, weight: 0 }) - 1;
      known.set(key, at);
    }
    patterns[at].weight++;
    return at;
  });
  return { patterns, ofRow };
}
