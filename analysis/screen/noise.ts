// Estimates the noise between wells, and says whether a screen that ignores it should be trusted.
import { type Notice, warning } from '../../shared/base/notices.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { maximum, minimum, sum } from '../../shared/numeric/arrays.ts';
import { Random } from '../../shared/numeric/random.ts';
import { observedLogit, pooledLogit, reducedTable } from './components.ts';
import { maximiseNoisy, type NoisyFit, type NoisyMixture, type NoisySearch } from './noisy-mixture.ts';
import type { Pattern } from './patterns.ts';

type Search = Pick<NoisySearch, 'findBackground' | 'eps'> & { models: number; seed: number };

const [STEPS, STEPS_ON_LARGE_TABLES] = [100, 4];
const START_VARIANCE = 0.05;
const ROWS_CHECKED = 1000;
/** Binomial data gain this much log-likelihood from a variance in 1 of 1,000 screens. */
const TELLING_GAIN = 4.77;

/** The variance of a log ratio is shared between two wells. */
export const cvOf = (variance: number): number => Math.sqrt(variance / 2);

const singleStart = (patterns: Pattern[]): NoisyMixture => ({
  logits: [pooledLogit(patterns)],
  shares: [1],
  variances: [START_VARIANCE],
});

/** Starts with one more component: a common one on either side of the background, or a rare one at either extreme. */
function widerStarts(patterns: Pattern[], { logits, shares, variances }: NoisyMixture, centre: number): NoisyMixture[] {
  const observed = patterns.map(observedLogit);
  return [
    [centre + 1.2, 0.2],
    [centre - 1.2, 0.2],
    [maximum(observed), 0.01],
    [minimum(observed), 0.01],
  ].map(([logit, share]) => ({
    logits: [...logits, logit],
    shares: [...shares.map((old) => old * (1 - share)), share],
    variances: [...variances.map((old) => Math.min(old, START_VARIANCE)), START_VARIANCE],
  }));
}

/** Chooses the number of beta-binomial components by BIC. Each has three parameters. */
export function supportedNoisyMixture(all: Pattern[], search: Search): NoisyFit & { logLikSingle: number } {
  const patterns = all.filter(({ s, c }) => s + c > 0);
  const sample = reducedTable(patterns, pooledLogit(patterns), Random.fromSeed(search.seed, 'screen'));
  const finalSteps = Math.max(STEPS_ON_LARGE_TABLES, Math.min(STEPS, 5e5 / patterns.length));
  const onAllRows = (fit: NoisyFit, mustReach?: number): NoisyFit =>
    sample === patterns ? fit : maximiseNoisy(patterns, fit, { ...search, mostSteps: finalSteps, mustReach });
  const penalty = 1.5 * Math.log(Math.max(2, sum(patterns.map(({ weight }) => weight))));
  let latest = maximiseNoisy(sample, singleStart(patterns), { ...search, mostSteps: STEPS });
  const single = onAllRows(latest);
  let chosen = single;
  for (let size = 2; size <= search.models; size++) {
    const onSample = { ...search, mostSteps: STEPS, mustReach: latest.logLik + penalty };
    latest = widerStarts(sample, latest, latest.logits[search.findBackground(latest)])
      .map((start) => maximiseNoisy(sample, start, onSample))
      .reduce((leader, fit) => (fit.logLik > leader.logLik ? fit : leader));
    const mustReach = chosen.logLik + (size - chosen.logits.length) * penalty;
    const fit = onAllRows(latest, mustReach);
    if (fit.logLik > mustReach) chosen = fit;
  }
  return { ...chosen, logLikSingle: single.logLik };
}

/** A random sample of the rows that have cells, so that the check takes no longer on a large table. */
function rowsToCheck(all: Pattern[], seed: number): Pattern[] {
  const patterns = all.filter(({ s, c }) => s + c > 0);
  const share = ROWS_CHECKED / sum(patterns.map(({ weight }) => weight));
  if (share >= 1) return patterns;
  const random = Random.fromSeed(seed, 'noise');
  return patterns.flatMap((pattern) => {
    const weight = Math.floor(pattern.weight * share + random.uniform());
    return weight > 0 ? { ...pattern, weight } : [];
  });
}

/** Warns if the background fits far better with a variance than without. */
export function noiseNotices(all: Pattern[], { findBackground, models, seed }: Search): Notice[] {
  const patterns = rowsToCheck(all, seed);
  if (!Number.isFinite(pooledLogit(patterns))) return [];
  const search = { findBackground, eps: 0.02, mostSteps: STEPS, seed };
  const isNoisy = (fit: NoisyFit): boolean =>
    fit.logLik - maximiseNoisy(patterns, fit, { ...search, isNoiseless: true }).logLik > TELLING_GAIN;
  if (!isNoisy(maximiseNoisy(patterns, singleStart(patterns), search))) return [];
  // Three components leave room for both rises and falls, so that neither is taken for noise.
  const fit = supportedNoisyMixture(patterns, { ...search, models: Math.max(3, models) });
  if (!isNoisy(fit)) return [];
  const percent = Math.round(100 * cvOf(fit.variances[findBackground(fit)]));
  return [
    warning(
      'overdispersed',
      words`the background varies more than counting explains, as with a CV of ${percent}% between wells. That makes false calls. Allow for it with ${option('well_noise')}.`,
    ),
  ];
}
