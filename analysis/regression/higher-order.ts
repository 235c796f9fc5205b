// Confidence intervals and tests from a profile likelihood: Wald, the likelihood root r, Barndorff-Nielsen's r* and the
// Lugannani–Rice formula.
import { maximum } from '../../shared/numeric/arrays.ts';
import { dnorm, pnorm, qnorm } from '../../shared/numeric/distributions.ts';
import { evenlySpaced, findCrossing } from '../../shared/numeric/solve.ts';
import type { Profile } from './profiles.ts';

/** Confidence limits. A limit is `null` if the statistic never reaches the critical value. */
export type Bounds = Record<'lower' | 'upper' | 'lowerOneSided' | 'upperOneSided', number | null>;

/** `tail` is a one-sided p-value. The Lugannani–Rice formula gives a p-value but no statistic. */
export interface Test {
  statistic?: number;
  tail: number;
}

type Refined = 'waldCond' | 'rStar' | 'rStarCC' | 'lr' | 'lrCC';
type ByMethod<T> = Record<'wald' | 'r', T> & Partial<Record<Refined, T>>;
type Estimate = { estimate: number; se: number };

export interface HigherOrder {
  interest: string;
  coefficients: { uncond: Estimate; cond: Estimate | null };
  intervals: ({ alpha: number } & ByMethod<Bounds>)[];
  tests: ({ value: number; q?: number } & ByMethod<Test>)[];
  /** The largest information and nuisance-parameter corrections to r. Above 0.2, first-order inference is doubtful. */
  diagnostics: { INF: number | null; NP: number | null };
  isScalar: boolean;
  /** How many points of `profile` come from a refit of their own, without interpolation. It is R's `n.approx`. */
  nApprox: number;
  /** The statistics on a grid that reaches 3.5 standard errors to each side of the estimate. */
  profile: { value: number[]; wald: number[]; r: number[]; rStar?: number[] };
}

export interface Request {
  interest: string;
  alpha: number[];
  test: number[];
  /** True if the parameter of interest ψ is the logarithm of the quantity that is reported. */
  isLogarithmic: boolean;
  /** True if the sufficient statistic moves in steps of 1, as the continuity correction assumes. */
  isUnitLattice: boolean;
  isFirstOrderOnly: boolean;
}

/**
 * Within this many standard errors of the estimate, r* and the other higher-order statistics approach 0/0, so they are
 * interpolated.
 */
const INTERPOLATED_WITHIN = 0.05;
const GRID_HALF_WIDTH = 3.5;
const GRID_POINTS = 100;

/** The confidence limit that a continuity correction is for: 1 for the lower, −1 for the upper, and 0 for neither. */
type Side = 1 | -1 | 0;
/**
 * A test statistic as a decreasing function of ψ. It is a normal deviate, or a probability if `isProbability` is set.
 */
type Method = { of(psi: number, side: Side): number; isProbability?: boolean };

/**
 * Evaluates `f` at ψ. Close to the estimate, where `f` is unstable, it uses the cubic through two points on each side.
 */
function interpolatedNearEstimate({ estimate, se }: Profile, f: (psi: number) => number, psi: number): number {
  const t = (psi - estimate) / (INTERPOLATED_WITHIN * se);
  if (Math.abs(t) >= 1) return f(psi);
  const nodes = [-2, -1, 1, 2];
  return nodes.reduce(
    (total, node) =>
      total +
      f(estimate + node * INTERPOLATED_WITHIN * se) *
        nodes.reduce((weight, other) => (other === node ? weight : (weight * (t - other)) / (node - other)), 1),
    0,
  );
}

/** The maximum of the adjusted log-likelihood and its standard error, by five-point finite differences. */
function adjustedEstimate({ estimate, se, isScalar, at }: Profile): Estimate {
  if (isScalar) return { estimate, se };
  const h = se / 20;
  const around = (psi: number, steps: number[]): number[] => steps.map((step) => at(psi + step * h).adjusted);
  const slope = (psi: number): number => {
    const [a, b, c, d] = around(psi, [-2, -1, 1, 2]);
    return (a - 8 * b + 8 * c - d) / 12;
  };
  const peak = findCrossing(slope, estimate, se / 2);
  if (Number.isNaN(peak)) return { estimate: peak, se: peak };
  const [a, b, middle, c, d] = around(peak, [-2, -1, 0, 1, 2]);
  return { estimate: peak, se: h * Math.sqrt(12 / (a - 16 * b + 30 * middle - 16 * c + d)) };
}

function methodsOf(profile: Profile, cond: Estimate | null, isUnitLattice: boolean): ByMethod<Method> {
  const wald = ({ estimate, se }: Estimate): Method => ({ of: (psi) => (estimate - psi) / se });
  const first = { wald: wald(profile), r: { of: (psi: number): number => profile.at(psi).r } };
  if (!cond) return first;
  const refined =
    (formula: (r: number, q: number) => number, isCorrected: boolean): Method['of'] =>
    (psi, side) =>
      interpolatedNearEstimate(
        profile,
        (where) => {
          const { r, q } = profile.at(where);
          const delta = side * (profile.estimate - where);
          return formula(r, isCorrected ? (q * -Math.expm1(-delta)) / delta : q);
        },
        psi,
      );
  const rStar = (r: number, q: number): number => r + Math.log(q / r) / r;
  const lr = (r: number, q: number): number => pnorm(r) + dnorm(r) * (1 / r - 1 / q);
  return {
    wald: first.wald,
    waldCond: wald(cond),
    r: first.r,
    rStar: { of: refined(rStar, false) },
    ...(isUnitLattice && { rStarCC: { of: refined(rStar, true) } }),
    lr: { of: refined(lr, false), isProbability: true },
    ...(isUnitLattice && { lrCC: { of: refined(lr, true), isProbability: true } }),
  };
}

const eachMethod = <T>(methods: ByMethod<Method>, f: (method: Method) => T): ByMethod<T> =>
  Object.fromEntries(Object.entries(methods).map(([name, method]) => [name, f(method)])) as ByMethod<T>;

export function higherOrder(given: Profile, request: Request): HigherOrder {
  const known = new Map<number, ReturnType<Profile['at']>>();
  const profile: Profile = {
    ...given,
    at: (psi) => known.get(psi) ?? (known.set(psi, given.at(psi)).get(psi) as ReturnType<Profile['at']>),
  };
  const { estimate, se, isScalar } = profile;
  const cond = request.isFirstOrderOnly ? null : adjustedEstimate(profile);
  const methods = methodsOf(profile, cond, request.isUnitLattice);
  const reported = (psi: number): number => (request.isLogarithmic ? Math.exp(psi) : psi);
  const report = (fit: Estimate): Estimate => ({
    estimate: reported(fit.estimate),
    se: fit.se * (request.isLogarithmic ? reported(fit.estimate) : 1),
  });

  const bound = ({ of, isProbability }: Method, tail: number, side: Side): number | null => {
    const level = side === 1 ? 1 - tail : tail;
    const root = findCrossing(
      (psi) => of(psi, side) - (isProbability ? level : qnorm(level)),
      estimate - side * se,
      se,
    );
    return Number.isNaN(root) ? null : reported(root);
  };
  const intervals = request.alpha.map((alpha) => ({
    alpha,
    ...eachMethod(methods, (method) => ({
      lower: bound(method, alpha / 2, 1),
      upper: bound(method, alpha / 2, -1),
      lowerOneSided: bound(method, alpha, 1),
      upperOneSided: bound(method, alpha, -1),
    })),
  }));
  const tests = request.test.map((value) => {
    const psi = request.isLogarithmic ? Math.log(value) : value;
    const test = ({ of, isProbability }: Method): Test => {
      const isAbove = isProbability ? (methods.lr?.of(psi, 0) ?? 0) >= 0.5 : (methods.rStar?.of(psi, 0) ?? 0) >= 0;
      const found = of(psi, isAbove ? 1 : -1);
      return isProbability
        ? { tail: Math.max(0, isAbove ? 1 - found : found) }
        : { statistic: found, tail: pnorm(-Math.abs(found)) };
    };
    return { value, ...eachMethod(methods, test), ...(cond && { q: profile.at(psi).q }) };
  });

  const grid = evenlySpaced(estimate - GRID_HALF_WIDTH * se, estimate + GRID_HALF_WIDTH * se, GRID_POINTS);
  const largest = (correction: (point: ReturnType<Profile['at']>) => number): number =>
    maximum(grid.map((psi) => Math.abs(correction(profile.at(psi)))).filter(Number.isFinite));
  const isExact = (psi: number): boolean =>
    Number.isFinite(profile.at(psi).r) && (!cond || Math.abs(psi - estimate) >= INTERPOLATED_WITHIN * se);
  const curve = (method: Method): number[] => grid.map((psi) => method.of(psi, 0));
  return {
    interest: request.interest,
    coefficients: { uncond: report(profile), cond: cond && report(cond) },
    intervals,
    tests,
    diagnostics: {
      INF: cond && largest(({ r, q, rho }) => Math.log(q / (rho * r)) / r),
      NP: cond && !isScalar ? largest(({ r, rho }) => Math.log(rho) / r) : null,
    },
    isScalar,
    nApprox: grid.filter(isExact).length,
    profile: {
      value: grid.map(reported),
      wald: curve(methods.wald),
      r: curve(methods.r),
      rStar: methods.rStar && curve(methods.rStar),
    },
  };
}
