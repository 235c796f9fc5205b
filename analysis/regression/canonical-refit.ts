// Refits a GLM with a canonical link while one coefficient ψ is held fixed. Higher-order inference needs hundreds of
// refits, so each starts from the full fit and takes a few Newton steps that allocate nothing for each row.

import { CholeskyDecomposition, Matrix as MlMatrix } from 'ml-matrix';
import { InputError } from '../../shared/base/errors.ts';
import { type Matrix, toRows } from '../../shared/numeric/arrays.ts';
import { type GlmFit, type GlmInput, glmFit } from './glm-fit.ts';
import { backSolve, column, decompose, dot, logDeterminant, multiply, project, scaleRows } from './linear.ts';

export type GlmProblem = Required<Pick<GlmInput, 'X' | 'y' | 'weights' | 'offset' | 'family'>>;

/** How far the deviance, and the log determinant of the other coefficients' information, exceed the full fit's. */
export interface Refit {
  deviance: number;
  logInformation: number;
}

export const TIGHT_CONVERGENCE = { maxit: 200, epsilon: 1e-12 };
const MOST_STEPS = 30;
/** Newton's method squares the error, so after a step this small the linear predictor is right to about 1e-12. */
const LAST_STEP = 1e-6;

/** The rows of XR⁻¹, one after another. */
function whiten(X: Matrix, R: Matrix): Float64Array {
  const inverseColumns = R.map((row, at) =>
    backSolve(
      R,
      row.map((_, other) => Number(other === at)),
    ),
  );
  const basis = new Float64Array(X.length * R.length);
  for (const [i, row] of X.entries())
    for (let at = 0; at < R.length; at++) basis[i * R.length + at] = dot(row, inverseColumns[at]);
  return basis;
}

/** The Newton step for the coefficients of `basis`, or `undefined` if their information is singular. */
function newtonStep(
  { y, weights, family }: GlmProblem,
  basis: Float64Array,
  eta: Float64Array,
): { step: number[]; logInformation: number } | undefined {
  const p = basis.length / y.length;
  if (p === 0) return { step: [], logInformation: 0 };
  const [score, information] = [new Float64Array(p), new Float64Array(p * p)];
  for (let i = 0; i < y.length; i++) {
    if (weights[i] === 0) continue;
    const mu = family.link.inverse(eta[i]);
    const residual = weights[i] * (y[i] - mu);
    const weight = weights[i] * family.variance(mu);
    for (let a = 0; a < p; a++) {
      const value = basis[i * p + a];
      score[a] += residual * value;
      for (let b = 0; b <= a; b++) information[a * p + b] += weight * value * basis[i * p + b];
    }
  }
  for (let a = 0; a < p; a++) for (let b = 0; b < a; b++) information[b * p + a] = information[a * p + b];
  const cholesky = new CholeskyDecomposition(toRows(information, p));
  if (!cholesky.isPositiveDefinite()) return undefined;
  return {
    step: cholesky.solve(MlMatrix.columnVector([...score])).getColumn(0),
    logInformation: cholesky.lowerTriangularMatrix.diag().reduce((total, pivot) => total + 2 * Math.log(pivot), 0),
  };
}

/** Moves `eta` to the maximum, and returns the log determinant of the information there. It is NaN on failure. */
function climb(problem: GlmProblem, basis: Float64Array, eta: Float64Array): number {
  let largestMove = Infinity;
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    const newton = newtonStep(problem, basis, eta);
    if (!newton) break;
    const { step, logInformation } = newton;
    if (largestMove < LAST_STEP) return logInformation;
    largestMove = 0;
    for (let i = 0; i < eta.length; i++) {
      let move = 0;
      for (let a = 0; a < step.length; a++) move += basis[i * step.length + a] * step[a];
      eta[i] += move;
      largestMove = Math.max(largestMove, Math.abs(move));
    }
  }
  return Number.NaN;
}

/** Returns a function that refits at ψ. X must have full rank. Both figures are NaN if a refit fails. */
export function refitter(problem: GlmProblem, full: GlmFit, interest: number): (psi: number) => Refit {
  const { X, y, weights, offset, family } = problem;
  const [x, nuisance] = [column(X, interest), X.map((row) => row.toSpliced(interest, 1))];
  const roots = full.workingWeights.map(Math.sqrt);
  const { Q, R } = decompose(scaleRows(nuisance, roots));
  // In this basis the information at the full fit is the identity, whatever the covariates' units.
  const basis = whiten(nuisance, R);
  const weightedX = x.map((value, i) => value * roots[i]);
  const explained = multiply(nuisance, backSolve(R, project(Q, weightedX)));
  const deviances = y.map((value, i) => family.deviance(value, full.fitted[i]));
  const eta = new Float64Array(y.length);

  // Subtracting row by row keeps the rounding error from growing with the deviance.
  const excessDeviance = (predictor: ArrayLike<number>): number => {
    let total = 0;
    for (let i = 0; i < y.length; i++)
      if (weights[i] > 0)
        total += weights[i] * (family.deviance(y[i], family.link.inverse(predictor[i])) - deviances[i]);
    return total;
  };
  const fromScratch = (psi: number): Refit => {
    try {
      const shifted = offset.map((value, i) => value + psi * x[i]);
      const fit = glmFit({ ...problem, ...TIGHT_CONVERGENCE, X: nuisance, offset: shifted, qr: true });
      const logInformation = 2 * (logDeterminant(fit.qr?.R ?? []) - logDeterminant(R));
      if (fit.converged) return { deviance: excessDeviance(fit.linearPredictor), logInformation };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    return { deviance: Number.NaN, logInformation: Number.NaN };
  };
  return (psi) => {
    const shift = psi - (full.estimate[interest] ?? Number.NaN);
    for (let i = 0; i < y.length; i++) eta[i] = full.linearPredictor[i] + shift * (x[i] - explained[i]);
    const logInformation = climb(problem, basis, eta);
    // Far from the estimate, undamped steps can overshoot. The general fitter is slower, but halves its steps.
    return Number.isFinite(logInformation) ? { deviance: excessDeviance(eta), logInformation } : fromScratch(psi);
  };
}
