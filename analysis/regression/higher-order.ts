// Intervals and tests from a profile: Wald, r, Barndorff-Nielsen's r* and the Lugannani–Rice formula.
import { maximum } from '../../shared/numeric/arrays.ts';
import { dnorm, pnorm, qnorm } from '../../shared/numeric/distributions.ts';
import { evenlySpaced, findCrossing } from '../../shared/numeric/solve.ts';
import type { Profile } from './profiles.ts';

/** `null` where the statistic never reaches the level. */
export type Bounds = Record<'lower' | 'upper' | 'lowerOneSided' | 'upperOneSided', number | null>;

/** `tail` is one-sided. The Lugannani–Rice formula gives only that. */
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
  /** The statistics over the estimate ± 3.5 standard errors. */
  profile: { value: number[]; wald: number[]; r: number[]; rStar?: number[] };
}

export interface Request {
  interest: string;
  alpha: number[];
  test: number[];
  /** ψ is the logarithm of what is reported. */
  isLogarithmic: boolean;
  /** The sufficient statistic moves in steps of 1, which is what the continuity correction presupposes. */
  isUnitLattice: boolean;
  isFirstOrderOnly: boolean;
}

/** Within this many standard errors of the estimate, r* and its kin are 0/0. */
const BRIDGE = 0.05;
const SPAN = 3.5;
const POINTS = 100;

/** Which bound a continuity correction is for: 1 the lower, −1 the upper, and 0 none. */
type Side = 1 | -1 | 0;
/** Decreasing in ψ, and on the normal scale unless it is a probability. */
type Method = { of(psi: number, side: Side): number; isProbability?: boolean };

/** Near the estimate, the cubic through the values at ±1 and ±2 bridge widths. */
function bridged({ estimate, se }: Profile, f: (psi: number) => number, psi: number): number {
  const t = (psi - estimate) / (BRIDGE * se);
  if (Math.abs(t) >= 1) return f(psi);
  const nodes = [-2, -1, 1, 2];
  return nodes.reduce(
    (total, node) =>
      total +
      f(estimate + node * BRIDGE * se) *
        nodes.reduce((weight, other) => (other === node ? weight : (weight * (t - other)) / (node - other)), 1),
    0,
  );
}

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
      bridged(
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

  const grid = evenlySpaced(estimate - SPAN * se, estimate + SPAN * se, POINTS);
  const largest = (correction: (point: ReturnType<Profile['at']>) => number): number =>
    maximum(grid.map((psi) => Math.abs(correction(profile.at(psi)))).filter(Number.isFinite));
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
    profile: {
      value: grid.map(reported),
      wald: curve(methods.wald),
      r: curve(methods.r),
      rStar: methods.rStar && curve(methods.rStar),
    },
  };
}
