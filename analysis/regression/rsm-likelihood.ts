// Maximises the log-likelihood ℓ = −n ln σ − Σ g((y − Qc) / σ) of a regression-scale model. Q has orthonormal columns,
// so the covariates' units cannot make the problem ill-conditioned.
import { CholeskyDecomposition, Matrix as MlMatrix } from 'ml-matrix';
import { type Matrix, sum } from '../../shared/numeric/arrays.ts';
import { crossProduct, dot, multiply, project, scaleRows } from './linear.ts';
import type { RsmFamily } from './rsm-families.ts';

export interface RsmProblem {
  Q: Matrix;
  y: number[];
  family: RsmFamily;
  isScaleFixed: boolean;
}

export interface RsmPoint {
  coefficients: number[];
  scale: number;
  z: number[];
  /** The log-likelihood, without the family's normalising constant. */
  logLik: number;
}

export interface Control {
  maxit: number;
  epsilon: number;
  trace(iteration: number, objective: number): void;
}

export const DEFAULT_CONTROL: Control = { maxit: 100, epsilon: 1e-8, trace: () => {} };

export function pointAt({ Q, y, family }: RsmProblem, coefficients: number[], scale: number): RsmPoint {
  const z = multiply(Q, coefficients).map((fitted, i) => (y[i] - fitted) / scale);
  return { coefficients, scale, z, logLik: -y.length * Math.log(scale) - sum(z.map(family.g)) };
}

export function leastSquares(problem: RsmProblem): RsmPoint {
  const coefficients = project(problem.Q, problem.y);
  const { z } = pointAt(problem, coefficients, 1);
  return pointAt(problem, coefficients, Math.sqrt(dot(z, z) / z.length));
}

/**
 * The observed information of the coefficients, and of σ if it is estimated. The formula is exact only where the
 * gradient of ℓ is zero.
 */
export function information({ Q, family, isScaleFixed }: RsmProblem, { z, scale }: RsmPoint): Matrix {
  const U = isScaleFixed ? Q : Q.map((row, i) => [...row, z[i]]);
  const j = crossProduct(U, scaleRows(U, z.map(family.g2)));
  if (!isScaleFixed) j[j.length - 1][j.length - 1] += z.length;
  return j.map((row) => row.map((value) => value / scale ** 2));
}

/** The gradient of ℓ and its negative Hessian, with respect to c / σ and ln σ. */
function derivatives(
  { Q, family, isScaleFixed }: RsmProblem,
  { z }: RsmPoint,
): { gradient: number[]; curvature: Matrix } {
  const slopes = z.map(family.g1);
  const U = isScaleFixed ? Q : Q.map((row, i) => [...row, z[i]]);
  const gradient = project(U, slopes);
  const curvature = crossProduct(U, scaleRows(U, z.map(family.g2)));
  if (!isScaleFixed) {
    const last = gradient.length - 1;
    gradient.forEach((value, at) => {
      curvature[last][at] += value;
      curvature[at][last] = curvature[last][at];
    });
    gradient[last] -= z.length;
  }
  return { gradient, curvature };
}

/**
 * Takes a Newton step, and damps it until ℓ does not fall. Damping is needed because Student's ℓ is not concave, and
 * Huber's may be flat.
 */
function dampedNewtonStep(problem: RsmProblem, from: RsmPoint): { to: RsmPoint; gradientSize: number } {
  const { gradient, curvature } = derivatives(problem, from);
  const size = gradient.length;
  for (let damping = 0; damping < 1e12 && size > 0; damping = Math.max(1e-3, 4 * damping)) {
    const damped = MlMatrix.zeros(size, size);
    for (let a = 0; a < size; a++)
      for (let b = 0; b < size; b++)
        damped.set(a, b, curvature[Math.max(a, b)][Math.min(a, b)] + (a === b ? damping : 0));
    const cholesky = new CholeskyDecomposition(damped);
    if (!cholesky.isPositiveDefinite()) continue;
    const step = cholesky.solve(MlMatrix.columnVector(gradient)).getColumn(0);
    const coefficients = from.coefficients.map((value, at) => value + from.scale * step[at]);
    const to = pointAt(
      problem,
      coefficients,
      problem.isScaleFixed ? from.scale : from.scale * Math.exp(step[size - 1]),
    );
    if (to.logLik >= from.logLik - 1e-12 * (1 + Math.abs(from.logLik)))
      return { to, gradientSize: Math.sqrt(dot(gradient, gradient) / from.z.length) };
  }
  return { to: from, gradientSize: Math.sqrt(dot(gradient, gradient) / from.z.length) };
}

/** Takes Newton steps until the gradient, in standardised units, is below `epsilon`. */
export function maximise(
  problem: RsmProblem,
  start: RsmPoint,
  { maxit, epsilon, trace }: Control,
): RsmPoint & { iterations: number; converged: boolean } {
  let point = start;
  for (let iterations = 1; iterations <= maxit; iterations++) {
    const { to, gradientSize } = dampedNewtonStep(problem, point);
    trace(iterations, -to.logLik);
    if (gradientSize < epsilon || to === point)
      return { ...to, iterations, converged: gradientSize < Math.sqrt(epsilon) };
    point = to;
  }
  return { ...point, iterations: maxit, converged: false };
}

/**
 * Maximises ℓ at a fixed scale. A scale far below that of the residuals would overflow eᶻ, so it is reached by repeated
 * halving.
 */
export function maximiseAtScale(
  problem: RsmProblem,
  start: RsmPoint,
  scale: number,
  control: Control,
): ReturnType<typeof maximise> {
  const fixed = { ...problem, isScaleFixed: true };
  let { coefficients } = start;
  for (let interimScale = start.scale / 2; interimScale > 2 * scale; interimScale /= 2)
    ({ coefficients } = maximise(fixed, pointAt(fixed, coefficients, interimScale), DEFAULT_CONTROL));
  return maximise(fixed, pointAt(fixed, coefficients, scale), control);
}
