// Maximum likelihood for a mixture of binomials whose log odds are a component's plus the row's offset.
// Each iteration takes a Newton step if that raises the likelihood, and an EM step otherwise.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { range } from '../../shared/base/collections.ts';
import { sum } from '../../shared/numeric/arrays.ts';
import { type Mixture, Pass } from './pass.ts';
import type { Pattern } from './patterns.ts';

export interface MixtureFit extends Mixture {
  /** The log-likelihood, without the binomial coefficients. */
  logLik: number;
  /** The log-likelihood at the start and after each step. */
  trace: number[];
  eps: number;
}

export interface Stopping {
  mostSteps: number;
  /** The search gives up early if the log-likelihood is rising too slowly to attain this. */
  mustReach?: number;
  /** The search ends when a step changes the log-likelihood by less than this. */
  eps?: number;
}

const LARGEST_LOGIT = 30;
export const clamp = (value: number, bound: number): number => Math.max(-bound, Math.min(bound, value));

function assess(patterns: Pattern[], mixture: Mixture): Pass {
  const pass = new Pass(mixture);
  for (let at = 0; at < patterns.length; at++) pass.add(patterns[at]);
  return pass;
}

/** One EM step. With offsets the logits have no closed-form update, so each takes one bounded Newton step. */
const emStep = ({ logits, totals, curvature, rows }: Pass): Mixture => ({
  logits: logits.map((logit, k) => clamp(logit + clamp(totals[k] / curvature[k] || 0, 1), LARGEST_LOGIT)),
  shares: logits.map((_, k) => totals[logits.length + k] / rows),
});

/**
 * One Newton step, or `undefined` where the likelihood is not concave. The last share's parameter is held fixed,
 * because the shares sum to 1.
 */
function newtonStep({ logits, shares, totals, curvature, squares, products, rows }: Pass): Mixture | undefined {
  const K = logits.length;
  const information = (a: number, b: number): number => {
    if (b > a) return information(b, a);
    const product = products[2 * K * a + b];
    if (a < K) return a === b ? product + curvature[a] - squares[a] : product;
    if (b < K) return a - K === b ? product - totals[b] : product;
    return product - rows * shares[a - K] * shares[b - K] + (a === b ? rows * shares[a - K] - totals[a] : 0);
  };
  const free = range(2 * K - 1);
  const cholesky = new CholeskyDecomposition(free.map((a) => free.map((b) => information(a, b))));
  if (!cholesky.isPositiveDefinite()) return undefined;
  const gradient = free.map((a) => totals[a] - (a < K ? 0 : rows * shares[a - K]));
  const step = cholesky.solve(Matrix.columnVector(gradient)).to1DArray();
  const weights = shares.map((share, k) => share * Math.exp(clamp(step[K + k] ?? 0, 3)));
  return {
    logits: logits.map((logit, k) => clamp(logit + clamp(step[k], 2), LARGEST_LOGIT)),
    shares: weights.map((weight) => weight / sum(weights)),
  };
}

/** Maximises the likelihood from a start. The components are returned in increasing order of their logits. */
export function maximiseMixture(patterns: Pattern[], start: Mixture, stopping: Stopping): MixtureFit {
  // The tolerance grows with the table, but stays far below the log-likelihood's sampling error of about ½ per
  // parameter.
  const tolerance = Math.min(0.1, 1e-8 + 1e-12 * patterns.length ** 2);
  const { mostSteps, mustReach = -Infinity, eps = tolerance } = stopping;
  let current = assess(patterns, start);
  const trace = [current.logLik];
  for (let step = 0; step < mostSteps; step++) {
    const newton = newtonStep(current);
    let next = newton && assess(patterns, newton);
    if (!next || !(next.logLik >= current.logLik - tolerance)) next = assess(patterns, emStep(current));
    const change = Math.abs(next.logLik - current.logLik);
    current = next;
    trace.push(current.logLik);
    if (change < eps || current.logLik + (mostSteps - step) * change < mustReach) break;
  }
  const { logits, shares, logLik } = current;
  const order = range(logits.length).sort((a, b) => logits[a] - logits[b]);
  return { logits: order.map((k) => logits[k]), shares: order.map((k) => shares[k]), logLik, trace, eps };
}
