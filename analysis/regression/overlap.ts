// The part of a separated data set that still informs the coefficients. A row that the model can predict perfectly,
// such as one in a matched set with no events, adds a constant to the likelihood at its supremum.

import { range } from '../../shared/base/collections.ts';
import { maximum } from '../../shared/numeric/arrays.ts';
import type { GlmProblem } from './canonical-refit.ts';
import { type GlmFit, glmFit } from './glm-fit.ts';
import { independentColumns, multiply, pickColumns, scaleRows } from './linear.ts';

export interface Overlap {
  /** The rows that are kept, as positions in the whole data set. */
  rows: number[];
  /** The model for those rows. X has full rank, and its last column is the term of interest. */
  problem: GlmProblem;
}

const CONTROL = { maxit: 100, epsilon: 1e-10 };

/**
 * The rows that a separating direction drives to the edge of the mean's range. Being fitted closely is not enough,
 * because a row with an outlying covariate is too, and it still counts at other values of the coefficients.
 */
function separatedRows(problem: GlmProblem, fit: GlmFit): Set<number> {
  const { X, y, family } = problem;
  const [low, high] = family.range ?? [];
  const start = fit.estimate.map((value) => value ?? 0);
  const step = glmFit({ ...problem, start, maxit: 1 }).estimate.map((value, at) => (value ?? 0) - start[at]);
  for (const direction of [start, step]) {
    const moves = multiply(X, direction);
    const largest = maximum(moves.map(Math.abs));
    if (largest > 0 && moves.every((move, i) => Math.abs(move) <= 1e-6 * largest || y[i] === (move > 0 ? high : low)))
      return new Set(range(y.length).filter((i) => Math.abs(moves[i]) > 1e-3 * largest));
  }
  return new Set();
}

/** The model for some rows, or `undefined` if they cannot tell the term of interest from the others. */
function restricted(whole: GlmProblem, rows: number[], interest: number): GlmProblem | undefined {
  if (rows.length === 0) return undefined;
  const pick = <T>(values: T[]): T[] => rows.map((i) => values[i]);
  const [X, weights] = [pick(whole.X), pick(whole.weights)];
  const nuisance = range(X[0].length).filter((at) => at !== interest && X.some((row) => row[at] !== 0));
  const ordered = pickColumns(X, [...nuisance, interest]);
  const kept = independentColumns(scaleRows(ordered, weights.map(Math.sqrt)));
  if (kept.at(-1) !== nuisance.length) return undefined;
  return { X: pickColumns(ordered, kept), y: pick(whole.y), weights, offset: pick(whole.offset), family: whole.family };
}

/** Removes separated rows until none is left. Returns `undefined` if the term of interest has no finite estimate. */
export function overlapOf(whole: GlmProblem, interest: number): Overlap | undefined {
  let rows = range(whole.y.length).filter((i) => whole.weights[i] > 0);
  for (;;) {
    const problem = restricted(whole, rows, interest);
    if (!problem) return undefined;
    const fit = glmFit({ ...problem, ...CONTROL });
    if (fit.converged) return { rows, problem };
    const separated = separatedRows(problem, fit);
    if (separated.size === 0) return undefined;
    rows = rows.filter((_, at) => !separated.has(at));
  }
}
