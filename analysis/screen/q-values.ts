// Storey's q-values, for p-values that each stand for several rows.
import { inverse, Matrix, solve } from 'ml-matrix';
import { range } from '../../shared/base/collections.ts';
import { sum } from '../../shared/numeric/arrays.ts';
import { findCrossing, firstWhere } from '../../shared/numeric/solve.ts';

export interface Test {
  p: number;
  logP: number;
  weight: number;
  passes: boolean;
}

const LAMBDA_STEP = 0.05;
const FEWEST_FOR_PI0 = 20;

/**
 * Fits a cubic smoothing spline with 3 degrees of freedom to evenly spaced values, and returns its last fitted value
 * (Green and Silverman 1994).
 */
function smoothedEnd(values: number[]): number {
  const inner = range(values.length - 2);
  const Q = new Matrix(values.map((_, i) => inner.map((j) => [1, -2, 1][i - j] ?? 0)));
  const R = new Matrix(inner.map((i) => inner.map((j) => [2 / 3, 1 / 6][Math.abs(i - j)] ?? 0)));
  const roughness = Q.mmul(solve(R, Q.transpose()));
  const smoother = (logPenalty: number): Matrix =>
    inverse(Matrix.mul(roughness, Math.exp(logPenalty)).add(Matrix.eye(values.length)));
  const chosen = smoother(findCrossing((logPenalty) => smoother(logPenalty).trace() - 3, 0, 1));
  return sum(chosen.getRow(values.length - 1).map((weight, at) => weight * values[at]));
}

/** Estimates π₀, the share of null hypotheses that are true. It is 1 where it cannot be estimated. */
function nullShare(tests: Test[], passing: Test[], rows: number): number {
  const lowest = tests.reduce((least, { p }) => Math.min(least, p), 1);
  const highest = Math.min(
    0.99,
    tests.reduce((most, { p }) => Math.max(most, p), 0),
  );
  const counts = range(Math.max(0, Math.floor((highest - lowest) / LAMBDA_STEP + 1e-10) + 1)).map(() => 0);
  if (counts.length < 4 || rows < FEWEST_FOR_PI0) return 1;
  for (const { p, weight } of passing)
    counts[Math.min(counts.length - 1, Math.floor((p - lowest) / LAMBDA_STEP))] += weight;
  const estimate = smoothedEnd(counts.map((_, at) => sum(counts.slice(at)) / rows / (1 - lowest - at * LAMBDA_STEP)));
  return estimate > 0 ? Math.min(1, estimate) : 1;
}

export function qValues(tests: Test[]): { pi0: number; q: (number | null)[] } {
  const passing = tests.filter(({ passes }) => passes);
  const sorted = new Float64Array(sum(passing.map(({ weight }) => weight)));
  let filled = 0;
  for (const { p, weight } of passing) for (let copy = 0; copy < weight; copy++) sorted[filled++] = p;
  sorted.sort();
  const adjusted = sorted.map((p, at) => Math.min(1, (p * sorted.length) / (at + 1)));
  for (let at = sorted.length - 2; at >= 0; at--) adjusted[at] = Math.min(adjusted[at], adjusted[at + 1]);
  const pi0 = nullShare(tests, passing, sorted.length);
  const rankOf = (p: number): number => firstWhere(0, sorted.length, (at) => sorted[at] >= p);
  return { pi0, q: tests.map(({ p, passes }) => (passes ? pi0 * adjusted[rankOf(p)] : null)) };
}

/** The logarithms of the q-values. Those too small for a double are worked out again from the log p-values. */
export function logQValues(tests: Test[], q: (number | null)[], pi0: number): (number | null)[] {
  const logQ = q.map((value) => (value === null ? null : Math.log(value)));
  const rows = sum(tests.map(({ passes, weight }) => (passes ? weight : 0)));
  const tiny = range(tests.length)
    .filter((at) => (q[at] ?? 1) < 1e-250)
    .sort((a, b) => tests[b].logP - tests[a].logP);
  let rank = sum(tiny.map((at) => tests[at].weight));
  let least = 0;
  for (const at of tiny) {
    least = Math.min(least, tests[at].logP + Math.log((pi0 * rows) / rank));
    logQ[at] = least;
    rank -= tests[at].weight;
  }
  return logQ;
}
