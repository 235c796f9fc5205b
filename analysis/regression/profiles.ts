// Profile likelihoods for higher-order inference. At each value of the parameter of interest ψ, the nuisance parameters
// λ are refitted.

import { range } from '../../shared/base/collections.ts';
import { type Matrix, sum } from '../../shared/numeric/arrays.ts';
import { type GlmProblem, refitter, TIGHT_CONVERGENCE } from './canonical-refit.ts';
import { glmFit } from './glm-fit.ts';
import { column, crossProduct, decompose, dot, logDeterminant, multiply, pickColumns, project } from './linear.ts';
import type { RsmFamily } from './rsm-families.ts';
import type { RsmFit } from './rsm-fit.ts';
import {
  DEFAULT_CONTROL,
  information,
  leastSquares,
  maximise,
  maximiseAtScale,
  pointAt,
  type RsmPoint,
  type RsmProblem,
} from './rsm-likelihood.ts';

export interface ProfilePoint {
  /** The signed root of the likelihood ratio statistic. */
  r: number;
  /** `q` is the correction term in r* = r + ln(q / r) / r, and `rho` is the factor of `q` that is due to λ. */
  q: number;
  rho: number;
  /** The conditional or marginal log-likelihood. */
  adjusted: number;
}

export interface Profile {
  estimate: number;
  se: number;
  /** True if the model has no nuisance parameters. */
  isScalar: boolean;
  /** Refits the model at ψ. Every field of the result is NaN if the refit fails. */
  at(psi: number): ProfilePoint;
}

const FAILED: ProfilePoint = { r: Number.NaN, q: Number.NaN, rho: Number.NaN, adjusted: Number.NaN };

const signedRoot = (delta: number, statistic: number): number => Math.sign(delta) * Math.sqrt(Math.max(0, statistic));
const withoutColumn = (X: Matrix, interest: number): Matrix =>
  pickColumns(
    X,
    range(X[0].length).filter((at) => at !== interest),
  );

/**
 * The profile of a coefficient in a GLM with a canonical link, where conditioning removes λ (Brazzale, Davison and Reid
 * 2007, section 2.3). X must have full rank.
 */
export function conditionalProfile(input: GlmProblem, interest: number): Profile {
  const full = glmFit({ ...input, ...TIGHT_CONVERGENCE });
  const estimate = full.estimate[interest] ?? Number.NaN;
  const se = Math.sqrt(full.covUnscaled[interest][interest]);
  const refitAt = refitter(input, full, interest);
  const atEstimate = refitAt(estimate);
  const at = (psi: number): ProfilePoint => {
    const { deviance, logInformation } = refitAt(psi);
    const rho = Math.exp((atEstimate.logInformation - logInformation) / 2);
    return {
      r: signedRoot(estimate - psi, deviance - atEstimate.deviance),
      q: (rho * (estimate - psi)) / se,
      rho,
      adjusted: (logInformation - deviance) / 2,
    };
  };
  return { estimate, se, isScalar: input.X[0].length === 1, at };
}

/** A weighted regression-scale model of full rank, and its fit. */
export interface RsmModel {
  X: Matrix;
  y: number[];
  family: RsmFamily;
  fit: RsmFit;
  beta: number[];
}

const logInformation = (problem: RsmProblem, point: RsmPoint): number => logDeterminant(information(problem, point));

/**
 * Refits from two starts, least squares and the full fit, and keeps the better, because the likelihood may have several
 * maxima.
 */
function refit(problem: RsmProblem, nearby: RsmPoint, scale: number): RsmPoint | undefined {
  const fits = [leastSquares(problem), pointAt(problem, nearby.coefficients, nearby.scale)].map((start) =>
    problem.isScaleFixed
      ? maximiseAtScale(problem, start, scale, DEFAULT_CONTROL)
      : maximise(problem, start, DEFAULT_CONTROL),
  );
  return fits.filter(({ converged }) => converged).sort((a, b) => b.logLik - a.logLik)[0];
}

/** The profile of the scale σ, with ψ = ln σ. */
export function scaleProfile({ X, y, family, fit, beta }: RsmModel): Profile {
  const { Q } = decompose(X);
  const problem = { Q, y, family, isScaleFixed: true };
  const atEstimate = pointAt(problem, project(Q, multiply(X, beta)), fit.scale);
  const [estimate, se] = [Math.log(fit.scale), Math.sqrt(fit.cov[beta.length][beta.length]) / fit.scale];
  const at = (psi: number): ProfilePoint => {
    const point = refit(problem, atEstimate, Math.exp(psi));
    if (!point) return FAILED;
    const rho = Math.exp((logInformation(problem, point) - logInformation(problem, atEstimate)) / 2);
    const q = se * rho * ((atEstimate.scale / point.scale) * dot(point.z.map(family.g1), atEstimate.z) - y.length);
    return {
      r: signedRoot(estimate - psi, 2 * (atEstimate.logLik - point.logLik)),
      q,
      rho,
      adjusted: point.logLik - logInformation(problem, point) / 2,
    };
  };
  return { estimate, se, isScalar: false, at };
}

/**
 * The profile of a coefficient in a regression-scale model, by the tangent exponential model of Fraser, Reid and Wu
 * (1999).
 */
export function coefficientProfile({ X, y, family, fit, beta }: RsmModel, interest: number): Profile {
  // The nuisance columns are made orthonormal, and projected out of ψ's column. This changes no statistic, and keeps
  // the refits well conditioned.
  const { Q } = decompose(withoutColumn(X, interest));
  const explained = multiply(Q, project(Q, column(X, interest)));
  const x = column(X, interest).map((value, i) => value - explained[i]);
  const [estimate, se, isScaleFixed] = [beta[interest], Math.sqrt(fit.cov[interest][interest]), fit.scaleFixed];
  const problemAt = (psi: number): RsmProblem => ({
    Q,
    y: y.map((value, i) => value - psi * x[i]),
    family,
    isScaleFixed,
  });
  const atEstimate = pointAt(problemAt(estimate), project(Q, multiply(X, beta)), fit.scale);
  const nuisanceAtEstimate = logInformation(problemAt(estimate), atEstimate);
  const fullAtEstimate = logInformation({ ...problemAt(estimate), Q: Q.map((row, i) => [...row, x[i]]) }, atEstimate);
  const p = beta.length;

  const at = (psi: number): ProfilePoint => {
    const problem = problemAt(psi);
    const point = refit(problem, atEstimate, fit.scale);
    if (!point) return FAILED;
    const { z, scale, logLik } = point;
    const [slopes, nuisance] = [z.map(family.g1), logInformation(problem, point)];
    const r = signedRoot(estimate - psi, 2 * (atEstimate.logLik - logLik));
    if (isScaleFixed) {
      const rho = Math.exp((nuisance - nuisanceAtEstimate) / 2);
      return {
        r,
        q: (se * rho * sum(slopes.map((slope, i) => slope * x[i]))) / scale,
        rho,
        adjusted: logLik - nuisance / 2,
      };
    }
    const V = Q.map((row, i) => [...row, atEstimate.z[i], x[i]]);
    const a = project(V, slopes).map(
      (value, place) => value / scale - (place === p - 1 ? y.length / atEstimate.scale : 0),
    );
    const B = crossProduct(
      V,
      Q.map((row, i) =>
        [...row.map((value) => value * family.g2(z[i])), family.g2(z[i]) * z[i] + slopes[i]].map(
          (value) => value / scale ** 2,
        ),
      ),
    );
    const logM = logDeterminant(B.slice(0, p));
    const q =
      Math.sign(r) *
      Math.exp(logDeterminant(B.map((row, place) => [a[place], ...row])) - (fullAtEstimate + nuisance) / 2);
    return { r, q, rho: Math.exp(logM - (nuisanceAtEstimate + nuisance) / 2), adjusted: logLik + nuisance / 2 - logM };
  };
  return { estimate, se, isScalar: p === 1 && isScaleFixed, at };
}
