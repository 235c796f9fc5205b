// The linear algebra that the fitters share.
import { LuDecomposition, Matrix as MlMatrix, QrDecomposition, solve } from 'ml-matrix';
import { range } from '../../shared/base/collections.ts';
import type { Matrix } from '../../shared/numeric/arrays.ts';

/** A column is aliased if no more than this share of its length is left after the earlier columns are projected out. */
const ALIASED_BELOW = 1e-11;

export const dot = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((total, value, at) => total + value * b[at], 0);
export const multiply = (X: Matrix, vector: readonly number[]): number[] => X.map((row) => dot(row, vector));
export const column = (X: Matrix, at: number): number[] => X.map((row) => row[at]);
export const pickColumns = (X: Matrix, columns: readonly number[]): Matrix =>
  X.map((row) => columns.map((at) => row[at]));
export const scaleRows = (X: Matrix, by: readonly number[]): Matrix =>
  X.map((row, i) => row.map((value) => value * by[i]));

/** The matrix product AᵀB. */
export function crossProduct(A: Matrix, B: Matrix): Matrix {
  const right = range(B[0].length).map((at) => column(B, at));
  return range(A[0].length).map((at) => multiply(right, column(A, at)));
}

/** The logarithm of the determinant's absolute value. It is 0 for an empty matrix. */
export function logDeterminant(A: Matrix): number {
  return A.length === 0
    ? 0
    : new LuDecomposition(A).upperTriangularMatrix
        .diag()
        .reduce((total, pivot) => total + Math.log(Math.abs(pivot)), 0);
}

/** The decomposition X = QR of a matrix with full column rank. */
export interface Qr {
  Q: Matrix;
  R: Matrix;
}

export function decompose(X: Matrix): Qr {
  if (X[0].length === 0) return { Q: X, R: [] };
  const qr = new QrDecomposition(X);
  return { Q: qr.orthogonalMatrix.to2DArray(), R: qr.upperTriangularMatrix.to2DArray() };
}

/** The coordinates Qᵀy of a vector in the basis of Q's columns. */
export const project = (Q: Matrix, y: readonly number[]): number[] =>
  range(Q[0].length).map((at) => dot(column(Q, at), y));

/** Solves Rx = v for an upper triangular R. */
export function backSolve(R: Matrix, v: readonly number[]): number[] {
  const x = v.map(() => 0);
  for (let row = v.length - 1; row >= 0; row--) x[row] = (v[row] - dot(R[row], x)) / R[row][row];
  return x;
}

/** Turns the covariance C of Q's coefficients into that of X's, R⁻¹ C R⁻ᵀ. By default, C is the identity. */
export function covarianceThrough(
  R: Matrix,
  C: Matrix = R.map((row, i) => row.map((_, j) => Number(i === j))),
): Matrix {
  const half = C.map((row) => backSolve(R, row));
  return range(R.length).map((at) => backSolve(R, column(half, at)));
}

/** The inverse of a matrix, or `undefined` if it is singular. */
export function inverse(A: Matrix): Matrix | undefined {
  if (A.length === 0) return [];
  return new LuDecomposition(A).isSingular() ? undefined : solve(A, MlMatrix.eye(A.length)).to2DArray();
}

/**
 * The columns that are not linear combinations of earlier ones. The QR decomposition of ml-matrix does not pivot, so it
 * is repeated after each aliased column is removed.
 */
export function independentColumns(X: Matrix): number[] {
  let kept = range(X[0].length);
  for (;;) {
    const candidates = kept.slice(0, X.length);
    if (candidates.length === 0) return [];
    const pivots = new QrDecomposition(pickColumns(X, candidates)).upperTriangularMatrix.diag();
    const aliased = candidates.find(
      (at, place) => Math.abs(pivots[place]) <= ALIASED_BELOW * Math.sqrt(dot(column(X, at), column(X, at))),
    );
    if (aliased === undefined) return candidates;
    kept = kept.filter((at) => at !== aliased);
  }
}

/** Expands the values of the kept columns to all `count` columns, with `null` for each aliased one. */
export const withAliased = (values: readonly number[], kept: readonly number[], count: number): (number | null)[] =>
  range(count).map((at) => values[kept.indexOf(at)] ?? null);
