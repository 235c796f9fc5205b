// The test statistics of many outcomes at once, for any arrangement of the labels. This is the comparison's inner loop.
import { range } from '../base/collections.ts';
import { mean, sum } from '../numeric/arrays.ts';
import type { Design } from './design.ts';

/** A share of the total sum of squares below which a spread is only rounding error. */
const NO_SPREAD = 1e-12;

/** Ranks from 1, with ties sharing their mean rank. */
function midranks(values: readonly number[]): number[] {
  const order = range(values.length).sort((a, b) => values[a] - values[b]);
  const ranks = [...values];
  for (let from = 0, to = 0; from < order.length; from = to) {
    do to++;
    while (to < order.length && values[order[to]] === values[order[from]]);
    for (let at = from; at < to; at++) ranks[order[at]] = (from + to + 1) / 2;
  }
  return ranks;
}

/** Ranks, or for pairs the signed ranks of their differences. As in Wilcoxon's test, a difference of 0 has no rank. */
export function ranksFor({ paired, blocks }: Design, values: readonly number[]): number[] {
  if (!paired) return midranks(values);
  const differences = blocks.map(([from]) => values[from + 1] - values[from]);
  const zeros = differences.filter((difference) => difference === 0).length;
  return midranks(differences.map(Math.abs)).flatMap((rank, at) => [0, Math.sign(differences[at]) * (rank - zeros)]);
}

/** An outcome that is constant inside every block is the same under every arrangement, and has no test. */
export const varies = ({ blocks }: Design, values: readonly number[]): boolean =>
  blocks.some(([from, to]) => values.slice(from, to).some((value) => value !== values[from]));

const squaresOf = (values: number[]): number => sum(values.map((value) => value * value));

function centredInBlocks({ blocks }: Design, values: readonly number[]): number[] {
  return blocks.flatMap(([from, to]) => {
    const own = values.slice(from, to);
    const centre = mean(own);
    return own.map((value) => value - centre);
  });
}

/** What a rank statistic is divided by, so that it is z² for two groups and Kruskal and Wallis's H for more. */
function rankVariance({ blocks, labels, sizes }: Design, centred: number[]): number {
  if (sizes.length > 2) return squaresOf(centred) / (labels.length - blocks.length);
  const ofSum = blocks.map(([from, to]) => {
    const [size, second] = [to - from, sum(labels.slice(from, to))];
    return (squaresOf(centred.slice(from, to)) * second * (size - second)) / (size * (size - 1));
  });
  return sum(ofSum) * (1 / sizes[0] + 1 / sizes[1]);
}

/** The members of each group. The largest group's sums follow from the others', so they are never added up. */
export class Members {
  readonly largest: number;
  /** Each list is padded to a multiple of four with a row of zeros, which comes after the last individual. */
  readonly lists: Int32Array[];
  private readonly filled: Int32Array;

  constructor({ sizes, labels }: Design) {
    this.largest = sizes.indexOf(Math.max(...sizes));
    this.lists = sizes.map((size) => new Int32Array(4 * Math.ceil(size / 4)).fill(labels.length));
    this.filled = new Int32Array(sizes.length);
  }

  deal(labels: Int32Array): void {
    const { lists, filled } = this;
    filled.fill(0);
    for (let i = 0; i < labels.length; i++) lists[labels[i]][filled[labels[i]]++] = i;
  }
}

/** Adds up four rows at a time, which saves most of the writes. */
function addRows(rows: Float64Array[], list: Int32Array, sums: Float64Array): void {
  sums.fill(0);
  for (let at = 0; at < list.length; at += 4) {
    const a = rows[list[at]];
    const b = rows[list[at + 1]];
    const c = rows[list[at + 2]];
    const d = rows[list[at + 3]];
    for (let k = 0; k < sums.length; k++) sums[k] += a[k] + b[k] + (c[k] + d[k]);
  }
}

function addRowsAndSquares(rows: Float64Array[], list: Int32Array, sums: Float64Array, squares: Float64Array): void {
  sums.fill(0);
  squares.fill(0);
  for (let at = 0; at < list.length; at += 4) {
    const rowA = rows[list[at]];
    const rowB = rows[list[at + 1]];
    const rowC = rows[list[at + 2]];
    const rowD = rows[list[at + 3]];
    for (let k = 0; k < sums.length; k++) {
      const a = rowA[k];
      const b = rowB[k];
      const c = rowC[k];
      const d = rowD[k];
      sums[k] += a + b + (c + d);
      squares[k] += a * a + b * b + (c * c + d * d);
    }
  }
}

/** Statistics that grow with the difference between groups: z² or H of ranks, and t² or F of means. */
export class Statistics {
  private readonly design: Design;
  private readonly kind: 'ranks' | 'means';
  private readonly rows: Float64Array[];
  /** For ranks, the variance that standardises them. For means, the total sum of squares. */
  private readonly scales: Float64Array;
  private readonly sums: Float64Array;
  private readonly squares: Float64Array;
  private readonly others: Float64Array;
  private readonly values: Float64Array;

  constructor(design: Design, kind: 'ranks' | 'means', outcomes: readonly (readonly number[])[]) {
    const centred = outcomes.map((values) => centredInBlocks(design, values));
    this.design = design;
    this.kind = kind;
    this.rows = range(design.labels.length + 1).map((i) => Float64Array.from(centred, (values) => values[i] ?? 0));
    this.scales = Float64Array.from(centred, (values) =>
      kind === 'ranks' ? rankVariance(design, values) : squaresOf(values),
    );
    this.sums = new Float64Array(outcomes.length);
    this.squares = new Float64Array(outcomes.length);
    this.others = new Float64Array(outcomes.length);
    this.values = new Float64Array(outcomes.length);
  }

  /** The next call overwrites the array that this returns. */
  of(members: Members): Float64Array {
    const { values, scales, design } = this;
    const groups = design.sizes.length;
    if (this.kind === 'means' && groups === 2) return this.welch(members);
    this.betweenGroups(members);
    if (this.kind === 'ranks') {
      for (let k = 0; k < values.length; k++) values[k] /= scales[k];
      return values;
    }
    const freedom = Math.max(1, design.labels.length - design.blocks.length - groups + 1) / (groups - 1);
    for (let k = 0; k < values.length; k++) {
      const residual = scales[k] - values[k];
      values[k] = residual > NO_SPREAD * scales[k] ? (freedom * values[k]) / residual : Infinity;
    }
    return values;
  }

  /** The sum of squares between groups. */
  private betweenGroups({ lists, largest }: Members): void {
    const { values, sums, others } = this;
    const { sizes } = this.design;
    values.fill(0);
    others.fill(0);
    for (let g = 0; g < sizes.length; g++) {
      if (g === largest) continue;
      addRows(this.rows, lists[g], sums);
      const weight = 1 / sizes[g];
      for (let k = 0; k < values.length; k++) {
        values[k] += sums[k] * sums[k] * weight;
        others[k] += sums[k];
      }
    }
    const weight = 1 / sizes[largest];
    for (let k = 0; k < values.length; k++) values[k] += others[k] * others[k] * weight;
  }

  /** The square of Welch's t. On values centred in pairs, that is twice the square of the paired t. */
  private welch({ lists, largest }: Members): Float64Array {
    const { values, sums, squares, scales } = this;
    const m = this.design.sizes[1 - largest];
    const n = this.design.sizes[largest];
    const perM = 1 / m;
    const perN = 1 / n;
    const weightM = perM / (m - 1);
    const weightN = perN / (n - 1);
    const factor = (perM + perN) ** 2 / (this.design.paired ? 2 : 1);
    addRowsAndSquares(this.rows, lists[1 - largest], sums, squares);
    for (let k = 0; k < values.length; k++) {
      const square = sums[k] * sums[k];
      const spreadM = squares[k] - square * perM;
      const spreadN = scales[k] - squares[k] - square * perN;
      const hasSpread = spreadM + spreadN > NO_SPREAD * scales[k];
      values[k] = hasSpread ? (factor * square) / (spreadM * weightM + spreadN * weightN) : Infinity;
    }
    return values;
  }
}
