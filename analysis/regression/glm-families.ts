// The families and link functions of generalised linear models.

import { InputError } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { quote, quoteList } from '../../shared/base/words.ts';
import { sum } from '../../shared/numeric/arrays.ts';
import { dnorm, pnorm, qnorm } from '../../shared/numeric/distributions.ts';
import { logGamma } from '../../shared/numeric/fast-math.ts';

export interface Link {
  name: string;
  link(mu: number): number;
  inverse(eta: number): number;
  /** The derivative of the inverse link, dμ/dη. */
  derivative(eta: number): number;
}

/** What a log-likelihood is computed from. Observations with a weight of 0 are left out. */
export interface FittedValues {
  y: number[];
  mu: number[];
  weights: number[];
  /** The numbers of trials, if a binomial response was given as two columns. */
  trials?: number[];
  deviance: number;
}

export interface GlmFamily {
  name: string;
  link: Link;
  variance(mu: number): number;
  /** The unit deviance. */
  deviance(y: number, mu: number): number;
  /** The initial value of the mean μ for one observation. */
  start(y: number, weight: number): number;
  /** The open interval in which μ must lie. By default, any number is valid. */
  range?: [number, number];
  /** The dispersion, if the family fixes it, which gives z tests. Otherwise it is estimated, which gives t tests. */
  dispersion?: number;
  /** A family that has no log-likelihood gets no AIC. */
  logLikelihood?(fit: FittedValues): number;
  /** Returns a message if the family does not allow this response. */
  reject?(y: number): string | undefined;
}

const TINY = Number.EPSILON;
const probability = (p: number): number => Math.min(1 - TINY, Math.max(TINY, p));
const xLogRatio = (x: number, y: number): number => (x === 0 ? 0 : x * Math.log(x / y));

const LINKS: Record<string, Omit<Link, 'name'>> = {
  identity: { link: (mu) => mu, inverse: (eta) => eta, derivative: () => 1 },
  log: {
    link: Math.log,
    inverse: (eta) => Math.max(1e-300, Math.exp(eta)),
    derivative: (eta) => Math.max(1e-300, Math.exp(eta)),
  },
  inverse: { link: (mu) => 1 / mu, inverse: (eta) => 1 / eta, derivative: (eta) => -1 / eta ** 2 },
  sqrt: { link: Math.sqrt, inverse: (eta) => (eta < 0 ? Number.NaN : eta * eta), derivative: (eta) => 2 * eta },
  '1/mu^2': { link: (mu) => 1 / mu ** 2, inverse: (eta) => 1 / Math.sqrt(eta), derivative: (eta) => -0.5 / eta ** 1.5 },
  cauchit: {
    link: (mu) => Math.tan(Math.PI * (mu - 0.5)),
    inverse: (eta) => probability(Math.atan2(1, -eta) / Math.PI),
    derivative: (eta) => Math.max(TINY, 1 / (Math.PI * (1 + eta * eta))),
  },
  logit: {
    link: (mu) => Math.log(mu / (1 - mu)),
    inverse: (eta) => probability(1 / (1 + Math.exp(-eta))),
    derivative: (eta) => Math.max(TINY, 0.25 / Math.cosh(eta / 2) ** 2),
  },
  probit: { link: qnorm, inverse: (eta) => probability(pnorm(eta)), derivative: (eta) => Math.max(TINY, dnorm(eta)) },
  cloglog: {
    link: (mu) => Math.log(-Math.log1p(-mu)),
    inverse: (eta) => probability(-Math.expm1(-Math.exp(eta))),
    derivative: (eta) => Math.max(TINY, Math.exp(eta - Math.exp(Math.min(eta, 700)))),
  },
};

function binomialLogLikelihood({ y, mu, weights, trials = weights }: FittedValues): number {
  const terms = y.map((share, i) => {
    const [n, k] = [Math.round(trials[i]), Math.round(trials[i] * share)];
    return (
      (weights[i] / trials[i]) *
      (logGamma(n + 1) - logGamma(k + 1) - logGamma(n - k + 1) + k * Math.log(mu[i]) + (n - k) * Math.log1p(-mu[i]))
    );
  });
  return sum(terms);
}

function gammaLogLikelihood({ y, mu, weights, deviance }: FittedValues): number {
  const shape = sum(weights) / deviance;
  return sum(
    y.map(
      (value, i) =>
        weights[i] *
        (shape * Math.log((shape * value) / mu[i]) - (shape * value) / mu[i] - Math.log(value) - logGamma(shape)),
    ),
  );
}

/** A family's first link is its default. */
type Definition = Omit<GlmFamily, 'name' | 'link'> & { links: string[] };

const DISTRIBUTIONS: Record<string, Definition> = {
  gaussian: {
    links: ['identity', 'log', 'inverse', 'sqrt'],
    variance: () => 1,
    deviance: (y, mu) => (y - mu) ** 2,
    start: (y) => y,
    logLikelihood: ({ weights, deviance }) =>
      (sum(weights.map(Math.log)) - weights.length * (Math.log((2 * Math.PI * deviance) / weights.length) + 1)) / 2,
  },
  binomial: {
    links: ['logit', 'probit', 'cloglog', 'cauchit', 'log', 'identity', 'sqrt'],
    variance: (mu) => mu * (1 - mu),
    deviance: (y, mu) => 2 * (xLogRatio(y, mu) + xLogRatio(1 - y, 1 - mu)),
    start: (y, weight) => (weight * y + 0.5) / (weight + 1),
    range: [0, 1],
    dispersion: 1,
    logLikelihood: binomialLogLikelihood,
    reject: (y) =>
      y < 0 || y > 1
        ? `a binomial response must be between 0 and 1, not ${y}. For counts, write cbind(successes, failures).`
        : undefined,
  },
  poisson: {
    links: ['log', 'identity', 'sqrt', 'inverse'],
    variance: (mu) => mu,
    deviance: (y, mu) => 2 * (xLogRatio(y, mu) - y + mu),
    start: (y) => y + 0.1,
    range: [0, Infinity],
    dispersion: 1,
    logLikelihood: ({ y, mu, weights }) =>
      sum(y.map((count, i) => weights[i] * (count * Math.log(mu[i]) - mu[i] - logGamma(count + 1)))),
    reject: (y) =>
      y < 0
        ? `the count ${y} is negative.`
        : Number.isInteger(y)
          ? undefined
          : `the count ${y} is not a whole number. For a rate, model the count with an offset, or use the quasipoisson family.`,
  },
  Gamma: {
    links: ['inverse', 'log', 'identity', 'sqrt'],
    variance: (mu) => mu * mu,
    deviance: (y, mu) => 2 * ((y - mu) / mu - Math.log(y / mu)),
    start: (y) => y,
    range: [0, Infinity],
    logLikelihood: gammaLogLikelihood,
    reject: (y) => (y > 0 ? undefined : `a Gamma response must be positive, not ${y}.`),
  },
  'inverse.gaussian': {
    links: ['1/mu^2', 'inverse', 'log', 'identity', 'sqrt'],
    variance: (mu) => mu ** 3,
    deviance: (y, mu) => (y - mu) ** 2 / (y * mu * mu),
    start: (y) => y,
    range: [0, Infinity],
    logLikelihood: ({ y, weights, deviance }) =>
      -0.5 * sum(weights) * (1 + Math.log((2 * Math.PI * deviance) / sum(weights))) -
      1.5 * sum(y.map((value, i) => weights[i] * Math.log(value))),
    reject: (y) => (y > 0 ? undefined : `an inverse.gaussian response must be positive, not ${y}.`),
  },
};

/** A quasi family keeps the variance function, but estimates the dispersion and has no likelihood. */
const quasi = ({ dispersion: _, logLikelihood: __, ...family }: Definition): Definition => family;

const FAMILIES: Record<string, Definition> = {
  ...DISTRIBUTIONS,
  quasibinomial: quasi(DISTRIBUTIONS.binomial),
  quasipoisson: {
    ...quasi(DISTRIBUTIONS.poisson),
    reject: (y) => (y < 0 ? `the count ${y} is negative.` : undefined),
  },
};

export const GLM_FAMILIES: string[] = Object.keys(FAMILIES);

/** Returns one of R's families, with its default link unless another is named. */
export function glmFamily(name: string, link?: string): GlmFamily {
  if (!GLM_FAMILIES.includes(name))
    throw new InputError(words`${option('family')}: ${quote(name)} is not one of ${quoteList(GLM_FAMILIES)}.`, {
      code: 'unknown_name',
    });
  const { links, ...family } = FAMILIES[name];
  const chosen = link ?? links[0];
  if (!links.includes(chosen))
    throw new InputError(
      words`${option('link')}: the ${name} family takes ${quoteList(links)}, not ${quote(chosen)}.`,
      { code: 'invalid_option' },
    );
  return { name, ...family, link: { name: chosen, ...LINKS[chosen] } };
}
