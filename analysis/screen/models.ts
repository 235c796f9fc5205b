// The two models of a screen: counting error alone, or noise between wells too. Each gives a fit and a test.
import { softplus } from '../../shared/numeric/fast-math.ts';
import { firstWhere } from '../../shared/numeric/solve.ts';
import { logNoisyTail, shapesOf } from './beta-binomial.ts';
import { logTwoSided, logUpperTail, smallestTestable } from './binomial.ts';
import { supportedMixture } from './components.ts';
import type { MixtureFit } from './mixture.ts';
import { cvOf, supportedNoisyMixture } from './noise.ts';
import { normalised, weighNoisy } from './noisy-mixture.ts';
import { type Mixture, Pass } from './pass.ts';
import type { Pattern } from './patterns.ts';

export interface ModelSettings {
  models: number;
  seed: number;
  eps?: number;
  min_p: number;
  isTwoSided: boolean;
  findBackground(mixture: Mixture): number;
}

export interface Model {
  fit: MixtureFit & { logLikSingle: number };
  noiseCv: number | null;
  /** The number of cells that could give p ≤ `min_p` at equal totals. */
  thresholdT: number;
  posteriors: number[][];
  logPosteriors: number[][];
  logP(pattern: Pattern): number;
  isTestable(pattern: Pattern): boolean;
}

const MOST_CELLS = 1e10;

export function binomialModel(patterns: Pattern[], settings: ModelSettings): Model {
  const { models, seed, eps, min_p, isTwoSided } = settings;
  const fit = supportedMixture(patterns, models, seed, eps);
  const logit = fit.logits[settings.findBackground(fit)];
  const pass = new Pass(fit);
  const logTest = isTwoSided ? logTwoSided : logUpperTail;
  const logShares = fit.shares.map(Math.log);
  return {
    fit,
    noiseCv: null,
    thresholdT: smallestTestable(logit, isTwoSided, min_p),
    posteriors: patterns.map((pattern) => {
      pass.weigh(pattern);
      return fit.logits.map((_, k) => pass.posterior[k]);
    }),
    logPosteriors: patterns.map(
      ({ s, c, offset }) =>
        normalised(fit.logits.map((own, k) => logShares[k] + s * (own + offset) - (s + c) * softplus(own + offset)))[0],
    ),
    logP: ({ s, c, offset }) => logTest(s, s + c, logit + offset),
    isTestable: ({ s, c, offset }) => s + c >= smallestTestable(logit + offset, isTwoSided, min_p),
  };
}

export function noisyModel(patterns: Pattern[], settings: ModelSettings): Model {
  const { min_p, isTwoSided } = settings;
  const fit = supportedNoisyMixture(patterns, settings);
  const background = settings.findBackground(fit);
  const logP = (s: number, c: number, offset: number): number => {
    const [a, b] = shapesOf(fit.logits[background] + offset, fit.variances[background]);
    const upper = logNoisyTail(s, s + c, [a, b]);
    return isTwoSided ? Math.min(0, Math.LN2 + Math.min(upper, logNoisyTail(c, s + c, [b, a]))) : upper;
  };
  const canReach = (n: number, offset: number): boolean =>
    logP(n, 0, offset) <= Math.log(min_p) || (isTwoSided && logP(0, n, offset) <= Math.log(min_p));
  const logPosteriors = patterns.map((pattern) => weighNoisy(pattern, fit)[0]);
  return {
    fit,
    noiseCv: cvOf(fit.variances[background]),
    thresholdT: firstWhere(1, MOST_CELLS, (n) => canReach(n, 0)),
    posteriors: logPosteriors.map((logs) => logs.map(Math.exp)),
    logPosteriors,
    logP: ({ s, c, offset }) => logP(s, c, offset),
    isTestable: ({ s, c, offset }) => canReach(s + c, offset),
  };
}
