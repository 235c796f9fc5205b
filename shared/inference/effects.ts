// How far the second of two groups lies above the first, with 95% intervals.
import { range } from '../base/collections.ts';
import { maximum, minimum, sum } from '../numeric/arrays.ts';
import { clopperPearson, leastWhere } from './binomial.ts';
import type { Design } from './design.ts';

export interface Effect {
  estimate: number;
  /** The limits are `null` if the groups are too small for a 95% interval. */
  lower: number | null;
  upper: number | null;
}

export interface Effects {
  /** Hodges and Lehmann's estimate of the second group's score less the first's. */
  shift: Effect;
  /** The probability that a member of the second group outscores one of the first. A tie counts as half. */
  superiority: Effect;
}

const TAIL = 0.025;
const Z = 1.959963984540054;
/** As in R, a rank statistic's distribution is exact for samples smaller than this. */
const EXACT_BELOW = 50;

const sorted = (values: number[]): number[] => values.sort((a, b) => a - b);

/** The lower 2.5% point of a statistic that takes each value from 0 in the given number of ways. */
function lowerPoint(ways: Float64Array): number {
  const wanted = TAIL * sum(ways) * (1 - 1e-12);
  let point = 0;
  for (let total = ways[0]; total < wanted; total += ways[point]) point++;
  return point;
}

const normalPoint = (count: number, variance: number): number =>
  Math.max(0, Math.ceil(count / 2 - 0.5 - Z * Math.sqrt(variance)));

function signedRankPoint(n: number): number {
  const count = (n * (n + 1)) / 2;
  if (n >= EXACT_BELOW) return normalPoint(count, (count * (2 * n + 1)) / 12);
  const ways = new Float64Array(count + 1);
  ways[0] = 1;
  for (let rank = 1; rank <= n; rank++) for (let at = count; at >= rank; at--) ways[at] += ways[at - rank];
  return lowerPoint(ways);
}

function rankSumPoint(m: number, n: number): number {
  // ways[j][u] counts the ways in which j members of one group can outscore u members of the other in all.
  const ways = range(m + 1).map(() => new Float64Array(m * n + 1));
  for (const row of ways) row[0] = 1;
  for (let others = 1; others <= n; others++) {
    for (let j = 1; j <= m; j++)
      for (let u = j * others; u >= 0; u--) ways[j][u] = ways[j - 1][u] + (u >= j ? ways[j][u - j] : 0);
  }
  return lowerPoint(ways[m]);
}

/** The median of `count` numbers, and the `point`-th from each end. They are counted, as a list could fill the memory. */
function shiftOf(count: number, point: number, reach: number, atMost: (limit: number) => number): Effect {
  const nth = (rank: number): number => leastWhere(-reach - 1, reach, (limit) => atMost(limit) >= rank);
  return {
    estimate: (nth(Math.floor((count + 1) / 2)) + nth(Math.ceil((count + 1) / 2))) / 2,
    lower: point > 0 ? nth(point) : null,
    upper: point > 0 ? nth(count + 1 - point) : null,
  };
}

function pairedEffects(differences: number[], reach: number): Effects {
  const n = differences.length;
  const averagesAtMost = (limit: number): number => {
    let count = 0;
    for (let i = 0, j = n - 1; i <= j; i++) {
      while (j >= i && (differences[i] + differences[j]) / 2 > limit) j--;
      count += j - i + 1;
    }
    return count;
  };
  const wins = sum(differences.map((difference) => (Math.sign(difference) + 1) / 2));
  return {
    shift: shiftOf((n * (n + 1)) / 2, signedRankPoint(n), reach, averagesAtMost),
    superiority: {
      estimate: wins / n,
      lower: clopperPearson(Math.floor(wins), n)[0],
      upper: clopperPearson(Math.ceil(wins), n)[1],
    },
  };
}

/** Newcombe's (2006) method 5, which still gives an interval when the groups do not overlap. */
function superiorityOf(estimate: number, sizes: number[][], count: number): Effect {
  const margin = (p: number): number => {
    const shared = (1 - p) / (2 - p) + p / (1 + p);
    return (Z * Math.sqrt(p * (1 - p) * sum(sizes.map(([m, n]) => m * n * (1 + ((m + n) / 2 - 1) * shared))))) / count;
  };
  return {
    estimate,
    lower: leastWhere(0, estimate, (p) => estimate - p <= margin(p)),
    upper: leastWhere(estimate, 1, (p) => p - estimate >= margin(p)),
  };
}

/** `values` follow the design's rows. Individuals are compared only with others of their own block. */
export function effectsOf({ blocks, labels, paired }: Design, values: number[]): Effects {
  const reach = maximum(values) - minimum(values);
  if (paired) return pairedEffects(sorted(blocks.map(([from]) => values[from + 1] - values[from])), reach);
  const samples = blocks.map(([from, to]) => {
    const split = labels.indexOf(1, from);
    return [sorted(values.slice(from, split)), sorted(values.slice(split, to))];
  });
  const differencesAtMost = (limit: number): number => {
    let count = 0;
    for (const [first, second] of samples) {
      for (let i = 0, j = 0; i < first.length; i++) {
        while (j < second.length && second[j] - first[i] <= limit) j++;
        count += j;
      }
    }
    return count;
  };
  const sizes = samples.map((block) => block.map(({ length }) => length));
  const count = sum(sizes.map(([m, n]) => m * n));
  const point =
    sizes.length === 1 && maximum(sizes[0]) < EXACT_BELOW
      ? rankSumPoint(sizes[0][0], sizes[0][1])
      : normalPoint(count, sum(sizes.map(([m, n]) => (m * n * (m + n + 1)) / 12)));
  const losses = (differencesAtMost(0) + differencesAtMost(-Number.MIN_VALUE)) / 2;
  return {
    shift: shiftOf(count, point, reach, differencesAtMost),
    superiority: superiorityOf(1 - losses / count, sizes, count),
  };
}
