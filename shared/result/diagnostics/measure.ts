// Computes the summaries and diagnostics on which the convergence verdict and the stop criteria are based.

import { minimum, quantileOfSorted } from '../../numeric/arrays.ts';
import { fastLog } from '../../numeric/fast-math.ts';
import type { Study } from '../../study/study.ts';
import { type Draws, drawCount } from '../draws.ts';
import { summariseGamma } from '../gamma-summary.ts';
import type { Measurements } from '../schema.ts';
import { functionalityScores } from '../scores.ts';
import { equalChains, isAlpha, isScore, monitoredQuantities, seriesReader } from '../series.ts';
import { convergenceOf } from './convergence.ts';
import { MOST_VARIABLES, multivariateFactor, type Sketch, sketch } from './multivariate.ts';
import { Ranker } from './ranks.ts';

/**
 * The fewest distinct draws in any chain. A continuous quantity never returns to an earlier value, so it is enough to
 * count its changes.
 */
function fewestDistinct(series: Float64Array, length: number): number {
  let fewest = length;
  for (let start = 0; start < series.length; start += length) {
    let distinct = 1;
    for (let j = start + 1; j < start + length; j++) if (series[j] !== series[j - 1]) distinct++;
    fewest = Math.min(fewest, distinct);
  }
  return fewest;
}

function logarithms(series: Float64Array): Float64Array {
  const logs = new Float64Array(series.length);
  for (let j = 0; j < logs.length; j++) logs[j] = fastLog(series[j]);
  return logs;
}

export function measure(study: Study, draws: Draws): Measurements {
  const chains = draws.chainLengths.length;
  const length = minimum(draws.chainLengths);
  const gamma = summariseGamma(draws);
  const read = seriesReader(study, draws, gamma.responders);
  const diagnose = convergenceOf(chains, length);
  const scores = {
    ...functionalityScores(study, gamma.mean),
    FS_lower: [],
    FS_upper: [],
    PFS_lower: [],
    PFS_upper: [],
  } as Measurements['scores'];
  const alphas = 2 * draws.subsets;
  const sketches: Sketch[] = [];
  const sorter = new Ranker(drawCount(draws));

  const quantities = monitoredQuantities(study).map(({ family, index }) => {
    const all = read({ family, index });
    const series = equalChains(all, draws);
    const convergence = diagnose(series);
    const unique = isAlpha(family) ? fewestDistinct(series, length) : null;
    if (isAlpha(family) && alphas <= MOST_VARIABLES) sketches.push(sketch(logarithms(series), chains, alphas));
    if (isScore(family)) {
      sorter.sort(all);
      scores[`${family}_lower`].push(quantileOfSorted(sorter.sorted, 0.025));
      scores[`${family}_upper`].push(quantileOfSorted(sorter.sorted, 0.975));
    }
    return {
      family,
      index,
      name: (isScore(family) ? study.individuals : study.subsets)[index],
      ...convergence,
      unique,
    };
  });
  const mpsrf = sketches.length > 0 ? multivariateFactor(sketches, length) : null;
  return {
    chains,
    draws_per_chain: length,
    mean_gamma: gamma.mean,
    mean_gamma_se: gamma.standardError,
    scores,
    quantities,
    mpsrf,
  };
}
