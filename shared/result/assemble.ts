// Puts a result together from a study and its draws.
import { range } from '../base/collections.ts';
import { VERSION } from '../base/version.ts';
import type { Study } from '../study/study.ts';
import { workAlone } from './chores.ts';
import { judge } from './diagnostics/verdict.ts';
import { type Draws, drawCount } from './draws.ts';
import { type Posterior, posteriorProportions } from './posterior.ts';
import { flagSamples } from './quality.ts';
import { type FittedResult, type Measurements, RESULT_FORMAT_VERSION, type StoredResult } from './schema.ts';

/** The facts about a run that cannot be computed from its draws. */
export type RunFacts = Pick<FittedResult['fit'], 'call' | 'A_alphas' | 'A_alphau' | 'A_gamma' | 'sampling'>;

export const dataOnlyResult = (study: Study, fingerprint: string, orig?: StoredResult['orig']): StoredResult => ({
  format_version: RESULT_FORMAT_VERSION,
  version: VERSION,
  fingerprint,
  ...study,
  quality: flagSamples(study),
  orig,
});

function columnMeans(values: Float64Array, draws: Draws): number[] {
  const count = drawCount(draws);
  const totals = new Float64Array(draws.subsets);
  for (let t = 0; t < count; t++) {
    for (let k = 0; k < totals.length; k++) totals[k] += values[t * totals.length + k];
  }
  return range(draws.subsets).map((k) => totals[k] / count);
}

export function withFit(
  base: StoredResult,
  draws: Draws,
  measured: Measurements,
  facts: RunFacts,
  unmetCriteria?: string[],
  posterior: Posterior = workAlone(posteriorProportions(base.data.n_s, base.data.n_u, draws)),
): FittedResult {
  return {
    ...base,
    fit: {
      model: 'discrete',
      ...facts,
      chain_lengths: draws.chainLengths,
      categories: base.data.categories,
      mean_gamma: measured.mean_gamma,
      mean_gamma_se: measured.mean_gamma_se,
      mean_alpha_s: columnMeans(draws.alphaS, draws),
      mean_alpha_u: columnMeans(draws.alphaU, draws),
      posterior,
    },
    scores: measured.scores,
    diagnostics: judge(base, measured, unmetCriteria),
  };
}
