// Regression-scale models: y = Xβ + offset + σz, with z from a family (Brazzale, Davison and Reid 2007, chapter 5).

import { range } from '../../shared/base/collections.ts';
import { InputError } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { type Matrix, maximum, quantileOfSorted } from '../../shared/numeric/arrays.ts';
import { completeInput, type FitterInput } from './fitter-input.ts';
import {
  backSolve,
  covarianceThrough,
  decompose,
  dot,
  independentColumns,
  inverse,
  multiply,
  pickColumns,
  project,
  type Qr,
  scaleRows,
  withAliased,
} from './linear.ts';
import type { RsmFamily } from './rsm-families.ts';
import {
  type Control,
  DEFAULT_CONTROL,
  information,
  leastSquares,
  maximise,
  maximiseAtScale,
  pointAt,
  type RsmPoint,
  type RsmProblem,
} from './rsm-likelihood.ts';

export interface RsmInput extends FitterInput {
  family: RsmFamily;
  /** A number fixes σ. With Huber errors, `true` fixes it at the residuals' median absolute size, over 0.6745. */
  dispersion?: number | boolean;
  /** Also give the log-likelihood with only the offset and, if a column of X is all ones, the intercept. */
  nullLogLik?: boolean;
  /** A start given as the linear predictor, offset included, in place of `start`. The nearest coefficients are used. */
  etaStart?: number[];
  /** Also report how the search for σ ended, as R's `score.dispersion` does. */
  scoreDispersion?: boolean;
}

export interface RsmFit {
  /** The coefficients, with `null` for an aliased column: one that is a linear combination of earlier columns. */
  estimate: (number | null)[];
  scale: number;
  scaleFixed: boolean;
  /** The inverse observed information of the coefficients that are not aliased, followed by σ if it was estimated. */
  cov: Matrix;
  logLik: number;
  rank: number;
  dfResidual: number;
  iterations: number;
  converged: boolean;
  fitted: number[];
  /** The standardised residuals, z. */
  residuals: number[];
  nullLogLik?: number;
  /** Minus the log-likelihood, and its derivative in σ, which is 0 at a maximum over σ. */
  scoreDispersion?: { objective: number; gradient: number; converged: boolean };
  qr?: Qr;
}

/** The median of |z| for normal errors. */
const NORMAL_MEDIAN_SIZE = 0.6745;

/**
 * Multiplies y, X and the offset by the weights, so that row i has scale σ / wᵢ. Rows with a weight of 0 are left out.
 */
export function weighted(
  { X, y }: Pick<FitterInput, 'X' | 'y'>,
  weights: number[],
  offset: number[],
): { X: Matrix; y: number[] } {
  const counted = range(y.length).filter((i) => weights[i] > 0);
  return {
    X: scaleRows(
      counted.map((i) => X[i]),
      counted.map((i) => weights[i]),
    ),
    y: counted.map((i) => weights[i] * (y[i] - offset[i])),
  };
}

/** Alternates between fitting the coefficients and setting σ from the median absolute residual, until σ settles. */
function withMedianScale(problem: RsmProblem, start: RsmPoint, control: Control): ReturnType<typeof maximise> {
  let point = { ...start, iterations: 0, converged: false };
  for (let iterations = 1; iterations <= 10 * control.maxit; iterations++) {
    const ratio =
      quantileOfSorted(
        point.z.map(Math.abs).sort((a, b) => a - b),
        0.5,
      ) / NORMAL_MEDIAN_SIZE;
    if (!(ratio * point.scale > 1e-10 * start.scale))
      throw new InputError(
        words`Half of the residuals are 0, so their median gives no scale. Fix it with a number for ${option('dispersion')}.`,
        { code: 'invalid_data' },
      );
    point = { ...maximise(problem, pointAt(problem, point.coefficients, ratio * point.scale), control), iterations };
    if (Math.abs(ratio - 1) < control.epsilon) return point;
  }
  return { ...point, converged: false };
}

/** The scale that the user or the family fixes, if either does. */
function fixedScaleOf({ family, dispersion }: RsmInput): number | undefined {
  if (typeof dispersion === 'number' && !(dispersion > 0 && dispersion === (family.scale ?? dispersion))) {
    throw new InputError(
      family.scale === undefined
        ? words`${option('dispersion')} must be positive.`
        : words`${option('dispersion')}: ${family.name} fixes the scale at ${family.scale}. Use logWeibull for another.`,
      { code: 'invalid_option' },
    );
  }
  return typeof dispersion === 'number' ? dispersion : family.scale;
}

/** The inverse observed information at a maximum. It is an error if the scale has collapsed or a variance is not positive. */
function covarianceAt(problem: RsmProblem, point: RsmPoint, start: RsmPoint): Matrix {
  const covariance =
    Number.isFinite(point.logLik) && point.scale > 1e-10 * start.scale
      ? inverse(information(problem, point))
      : undefined;
  if (!covariance || covariance.some((row, at) => !(row[at] > 0))) {
    throw new InputError(
      `The ${problem.family.name} likelihood has no regular maximum here: too many responses are equal, or the fixed scale is far too small.`,
      { code: 'invalid_data' },
    );
  }
  return covariance;
}

/** The start that the caller gives, if any, as coefficients of Q. */
function givenStart(
  input: RsmInput,
  weights: number[],
  offset: number[],
  qr: Qr,
  kept: number[],
): number[] | undefined {
  const { X, start, etaStart } = input;
  if (!etaStart)
    return (
      start &&
      multiply(
        qr.R,
        kept.map((at) => start[at]),
      )
    );
  if (start) throw new InputError('Give start or etaStart, not both.', { code: 'invalid_option', option: 'etaStart' });
  if (etaStart.length !== X.length || !etaStart.every(Number.isFinite))
    throw new InputError('etaStart needs a number for each observation.', {
      code: 'invalid_option',
      option: 'etaStart',
    });
  return project(qr.Q, weighted({ X, y: etaStart }, weights, offset).y);
}

export function rsmFit(input: RsmInput): RsmFit {
  const { family, dispersion, maxit = DEFAULT_CONTROL.maxit, epsilon = DEFAULT_CONTROL.epsilon } = input;
  const { weights, offset, trace } = completeInput(input);
  const fixedScale = fixedScaleOf(input);
  const usesMedian = dispersion === true && family.name === 'Huber';
  const scaleFixed = usesMedian || fixedScale !== undefined;
  const { X, y } = weighted(input, weights, offset);
  const kept = independentColumns(X);
  const qr = decompose(pickColumns(X, kept));
  const problem = { Q: qr.Q, y, family, isScaleFixed: scaleFixed };
  let start = leastSquares(problem);
  if (fixedScale === undefined && !(start.scale > 1e-13 * maximum(y.map(Math.abs)))) {
    throw new InputError(
      `The ${kept.length} terms fit all ${y.length} observations exactly, so the scale cannot be estimated. Use fewer terms.`,
      { code: 'invalid_data' },
    );
  }
  const given = givenStart(input, weights, offset, qr, kept);
  if (given) start = pointAt(problem, given, start.scale);

  const control = { maxit, epsilon, trace };
  const point = usesMedian
    ? withMedianScale(problem, start, control)
    : fixedScale === undefined
      ? maximise(problem, start, control)
      : maximiseAtScale(problem, start, fixedScale, control);
  const covariance = covarianceAt(problem, point, start);
  const R = scaleFixed ? qr.R : [...qr.R.map((row) => [...row, 0]), [...qr.R.map(() => 0), 1]];
  const beta = backSolve(qr.R, point.coefficients);
  const fitted = multiply(pickColumns(input.X, kept), beta).map((value, i) => value + offset[i]);
  const intercept = range(input.X[0].length)
    .filter((at) => input.X.every((row) => row[at] === 1))
    .slice(0, 1);
  const logLik = point.logLik + y.length * (family.logConstant ?? 0);
  return {
    estimate: withAliased(beta, kept, input.X[0].length),
    scale: point.scale,
    scaleFixed,
    cov: covarianceThrough(R, covariance),
    logLik,
    rank: kept.length,
    dfResidual: y.length - kept.length - Number(!scaleFixed),
    iterations: point.iterations,
    converged: point.converged,
    fitted,
    residuals: fitted.map((value, i) => (weights[i] * (input.y[i] - value)) / point.scale),
    ...(input.nullLogLik && {
      nullLogLik: rsmFit({
        X: pickColumns(input.X, intercept),
        y: input.y,
        weights,
        offset,
        family,
        dispersion: scaleFixed ? point.scale : undefined,
      }).logLik,
    }),
    ...(input.scoreDispersion && {
      scoreDispersion: {
        objective: -logLik,
        gradient: (y.length - dot(point.z.map(family.g1), point.z)) / point.scale,
        converged: point.converged,
      },
    }),
    ...(input.qr && { qr }),
  };
}
