// Generalised linear models by iteratively reweighted least squares (McCullagh and Nelder 1989, section 2.5).

import { range } from '../../shared/base/collections.ts';
import { InputError } from '../../shared/base/errors.ts';
import { type Matrix, maximum, sum } from '../../shared/numeric/arrays.ts';
import { completeInput, type FitterInput, ObservationError } from './fitter-input.ts';
import type { GlmFamily } from './glm-families.ts';
import {
  backSolve,
  covarianceThrough,
  decompose,
  independentColumns,
  multiply,
  pickColumns,
  project,
  type Qr,
  scaleRows,
  withAliased,
} from './linear.ts';

export interface GlmInput extends FitterInput {
  family: GlmFamily;
  /** Also fit the model with only the offset and, if a column of X is all ones, the intercept. */
  nullDeviance?: boolean;
}

export interface GlmFit {
  /** The coefficients, with `null` for an aliased column: one that is a linear combination of earlier columns. */
  estimate: (number | null)[];
  /** The unscaled covariance (XᵀWX)⁻¹ of the coefficients that are not aliased. */
  covUnscaled: Matrix;
  rank: number;
  dfResidual: number;
  deviance: number;
  iterations: number;
  converged: boolean;
  /** True if the likelihood has no finite maximum. The estimates then show only where the iterations stopped. */
  separation: boolean;
  linearPredictor: number[];
  fitted: number[];
  workingWeights: number[];
  nullDeviance?: number;
  dfNull?: number;
  qr?: Qr;
}

interface Problem {
  X: Matrix;
  y: number[];
  weights: number[];
  offset: number[];
  family: GlmFamily;
}

interface Position {
  /** The coefficients are absent at first, because the iterations start from values of μ. */
  beta?: number[];
  eta: number[];
  mu: number[];
  /** The deviance is NaN if any μ is outside the family's range. */
  deviance: number;
}

const MOST_HALVINGS = 60;

function atPredictor({ y, weights, family }: Problem, eta: number[], beta?: number[]): Position {
  const [low, high] = family.range ?? [-Infinity, Infinity];
  const mu = eta.map(family.link.inverse);
  return {
    beta,
    eta,
    mu,
    deviance: sum(
      mu.map((value, i) =>
        weights[i] === 0 ? 0 : value > low && value < high ? weights[i] * family.deviance(y[i], value) : Number.NaN,
      ),
    ),
  };
}

const atCoefficients = (problem: Problem, beta: number[]): Position =>
  atPredictor(
    problem,
    multiply(problem.X, beta).map((value, i) => value + problem.offset[i]),
    beta,
  );

function reweight(
  { X, y, weights, offset, family }: Problem,
  { eta, mu }: Position,
): { rootWeights: number[]; qr: Qr; next: number[] } {
  const slopes = eta.map(family.link.derivative);
  const rootWeights = slopes.map((slope, i) =>
    weights[i] === 0 ? 0 : Math.abs(slope) * Math.sqrt(weights[i] / family.variance(mu[i])),
  );
  const qr = decompose(scaleRows(X, rootWeights));
  const working = rootWeights.map((root, i) =>
    root === 0 ? 0 : root * (eta[i] - offset[i] + (y[i] - mu[i]) / slopes[i]),
  );
  return { rootWeights, qr, next: backSolve(qr.R, project(qr.Q, working)) };
}

/**
 * Takes one IRLS step, and halves it while any μ is out of range. Unlike R, it also halves a step that raises the
 * deviance.
 */
function advance(problem: Problem, from: Position): Position {
  let to = atCoefficients(problem, reweight(problem, from).next);
  const isWorse = (): boolean =>
    !Number.isFinite(to.deviance) || (from.beta !== undefined && to.deviance > from.deviance * (1 + 1e-9));
  for (let halvings = 0; isWorse(); halvings++) {
    if (halvings === MOST_HALVINGS) return from;
    const halfway = (a: number[], b: number[]): number[] => a.map((value, at) => (value + b[at]) / 2);
    to = atPredictor(problem, halfway(from.eta, to.eta), from.beta && to.beta && halfway(from.beta, to.beta));
  }
  return to;
}

/**
 * A direction proves separation if it moves some observations at the edge of μ's range towards that edge,
 * and none any other way: the likelihood then rises along it for ever (Albert and Anderson 1984).
 */
function separates({ X, y, weights, family }: Problem, direction: number[]): boolean {
  // An edge that the link reaches at a finite value, as the log link does 1, cannot be approached for ever.
  const [low, high] = (family.range ?? []).map((edge) => (Number.isFinite(family.link.link(edge)) ? undefined : edge));
  const moves = multiply(X, direction).map((move, i) => (weights[i] === 0 ? 0 : move));
  const tolerance = 1e-6 * maximum(moves.map(Math.abs));
  return tolerance > 0 && moves.every((move, i) => Math.abs(move) <= tolerance || y[i] === (move > 0 ? high : low));
}

export function glmFit(input: GlmInput): GlmFit {
  const { y, family, start, maxit = 25, epsilon = 1e-8 } = input;
  const { weights, offset, trace } = completeInput(input);
  y.forEach((value, at) => {
    const problem = family.reject?.(value);
    if (problem) throw new ObservationError(at, problem);
  });
  const counted = weights.filter((weight) => weight > 0).length;
  const kept = independentColumns(scaleRows(input.X, weights.map(Math.sqrt)));
  const problem = { X: pickColumns(input.X, kept), y, weights, offset, family };
  let position = start
    ? atCoefficients(
        problem,
        kept.map((at) => start[at]),
      )
    : atPredictor(
        problem,
        y.map((value, i) => family.link.link(family.start(value, weights[i]))),
      );
  if (![position.deviance, ...position.eta].every(Number.isFinite))
    throw new InputError(
      `There is no valid place to start from with the ${family.link.name} link. Try another link, or give start.`,
      { code: 'invalid_data', option: 'link' },
    );

  // R's convergence test adds 0.1 to the deviance, which stops too early if the response is in small units. So it is
  // added only where the dispersion is fixed and the deviance has no units.
  const devianceFloor = family.dispersion === undefined ? 0 : 0.1;
  let [iterations, converged] = [0, false];
  while (iterations < maxit && !converged) {
    const before = position;
    position = advance(problem, before);
    trace(++iterations, position.deviance);
    const isStill = position.eta.every((value, i) => Math.abs(value - before.eta[i]) <= 1e-13 * Math.abs(value));
    converged =
      position.beta !== undefined &&
      (isStill ||
        Math.abs(position.deviance - before.deviance) < epsilon * (Math.abs(position.deviance) + devianceFloor));
  }
  const { beta, eta, mu, deviance } = position;
  if (!beta)
    throw new InputError(
      `No coefficients give valid fitted values with the ${family.link.name} link. Try another link, or give start.`,
      { code: 'invalid_data', option: 'link' },
    );
  const { rootWeights, qr, next } = reweight(problem, position);
  const canDiverge = !Number.isFinite(family.link.link(family.range?.[0] ?? 1));
  const separation =
    canDiverge && [beta, next.map((value, at) => value - beta[at])].some((direction) => separates(problem, direction));
  const fit: GlmFit = {
    estimate: withAliased(beta, kept, input.X[0].length),
    covUnscaled: covarianceThrough(qr.R),
    rank: kept.length,
    dfResidual: counted - kept.length,
    deviance,
    iterations,
    converged: converged && !separation,
    separation,
    linearPredictor: eta,
    fitted: mu,
    workingWeights: rootWeights.map((root) => root * root),
    ...(input.qr && { qr }),
  };
  if (!input.nullDeviance) return fit;
  const intercept = range(input.X[0].length)
    .filter((at) => input.X.every((row) => row[at] === 1))
    .slice(0, 1);
  return { ...fit, ...nullModel(problem, intercept.length > 0) };
}

export function nullModel(
  { y, weights, offset, family }: Omit<Problem, 'X'>,
  hasIntercept: boolean,
): { nullDeviance: number; dfNull: number } {
  const problem = { X: y.map(() => [1]), y, weights, offset, family };
  const nullDeviance = hasIntercept
    ? glmFit({ ...problem, maxit: 100 }).deviance
    : atPredictor(problem, offset).deviance;
  return { nullDeviance, dfNull: weights.filter((weight) => weight > 0).length - Number(hasIntercept) };
}
