// Maximises ℓ = −n ln σ − Σ g((y − Qc) / σ). Q has orthonormal columns, so no choice of units can make this ill-conditioned.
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
  /** Without the family's constant. */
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

/** The observed information for the coefficients and, if it is free, σ. It is exact where ℓ is stationary in those. */
export function information({ Q, family, isScaleFixed }: RsmProblem, { z, scale }: RsmPoint): Matrix {
  const U = isScaleFixed ? Q : Q.map((row, i) => [...row, z[i]]);
  const j = crossProduct(U, scaleRows(U, z.map(family.g2)));
  if (!isScaleFixed) j[j.length - 1][j.length - 1] += z.length;
  return j.map((row) => row.map((value) => value / scale ** 2));
}

/** In the coordinates (c / σ, ln σ): the gradient of ℓ, and minus its Hessian. */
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

/** A Newton step, damped as far as it takes to go uphill: Student's ℓ is not concave, and Huber's may be flat. */
function climb(problem: RsmProblem, from: RsmPoint): { to: RsmPoint; remaining: number } {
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
      return { to, remaining: Math.sqrt(dot(gradient, gradient) / from.z.length) };
  }
  return { to: from, remaining: Math.sqrt(dot(gradient, gradient) / from.z.length) };
}

/** Stops when the gradient, in standardised units, is below `epsilon`. */
export function maximise(
  problem: RsmProblem,
  start: RsmPoint,
  { maxit, epsilon, trace }: Control,
): RsmPoint & { iterations: number; converged: boolean } {
  let point = start;
  for (let iterations = 1; iterations <= maxit; iterations++) {
    const { to, remaining } = climb(problem, point);
    trace(iterations, -to.logLik);
    if (remaining < epsilon || to === point) return { ...to, iterations, converged: remaining < Math.sqrt(epsilon) };
    point = to;
  }
  return { ...point, iterations: maxit, converged: false };
}

/** A fixed scale far below the residuals' would overflow eᶻ, so it is approached by halves. */
export function maximiseAtScale(
  problem: RsmProblem,
  start: RsmPoint,
  scale: number,
  control: Control,
): ReturnType<typeof maximise> {
  const fixed = { ...problem, isScaleFixed: true };
  let { coefficients } = start;
  for (let passing = start.scale / 2; passing > 2 * scale; passing /= 2)
    ({ coefficients } = maximise(fixed, pointAt(fixed, coefficients, passing), DEFAULT_CONTROL));
  return maximise(fixed, pointAt(fixed, coefficients, scale), control);
}
