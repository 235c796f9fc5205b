// Computes the summaries and diagnostics on which the convergence verdict and the stop criteria are based.

import { bytesPerRow } from '../../model/draw-block.ts';
import { minimum } from '../../numeric/arrays.ts';
import type { Study } from '../../study/study.ts';
import { type Chore, runsOf, shareWork, type Work, type Workers, workAlone } from '../chores.ts';
import { type Draws, drawCount } from '../draws.ts';
import { type GammaSummary, summariseGamma } from '../gamma-summary.ts';
import type { Measurements } from '../schema.ts';
import { functionalityScores, scoreWeights } from '../scores.ts';
import { isAlpha, isScore, monitoredQuantities, type Quantity, seriesReader } from '../series.ts';
import { MOST_VARIABLES, multivariateFactor } from './multivariate.ts';
import type { Finding } from './quantities.ts';

type Diagnosing = 'diagnoseSeries' | 'diagnoseScores';

const BY_SUBSET = ['alpha_u', 'alpha_s', 'responders'] as const;

function gammaOfIndividuals(draws: Draws, from: number, to: number): Uint8Array {
  const width = bytesPerRow(draws.subsets);
  const size = (to - from) * width;
  const part = new Uint8Array(drawCount(draws) * size);
  for (let at = 0, row = from * width; at < part.length; at += size, row += draws.individuals * width)
    part.set(draws.gamma.subarray(row, row + size), at);
  return part;
}

function* choresOf(study: Study, draws: Draws, gamma: () => GammaSummary): Generator<Chore<Diagnosing>> {
  const { chainLengths, subsets } = draws;
  const count = drawCount(draws);
  const variables = 2 * subsets <= MOST_VARIABLES ? 2 * subsets : 0;
  for (const family of BY_SUBSET) {
    const read = seriesReader(study, draws, isAlpha(family) ? undefined : gamma().responders);
    for (const [from, to] of runsOf(subsets, 8 * count)) {
      const series = new Float64Array((to - from) * count);
      for (let index = from; index < to; index++) series.set(read({ family, index }), (index - from) * count);
      yield { name: 'diagnoseSeries', input: { chainLengths, series, isAlpha: isAlpha(family), variables } };
    }
  }
  const weights = scoreWeights(study);
  for (const [from, to] of runsOf(draws.individuals, count * bytesPerRow(subsets))) {
    const part = gammaOfIndividuals(draws, from, to);
    yield { name: 'diagnoseScores', input: { chainLengths, gamma: part, individuals: to - from, weights } };
  }
}

function measuring(study: Study, draws: Draws): Work<Diagnosing, Measurements> {
  // γ is summarised only when it is first needed, so that other threads are at work on α meanwhile.
  let summary: GammaSummary | undefined;
  const summarised = (): GammaSummary => (summary ??= summariseGamma(draws));
  const findings: Finding[] = [];
  const findingOf = ({ family, index }: Quantity): Finding =>
    isScore(family)
      ? findings[BY_SUBSET.length * draws.subsets + 2 * index + Number(family === 'PFS')]
      : findings[BY_SUBSET.indexOf(family) * draws.subsets + index];
  const bounds = (family: 'FS' | 'PFS', end: 0 | 1): number[] =>
    study.individuals.map((_, index) => findingOf({ family, index }).interval[end]);
  const finish = (): Measurements => {
    const gamma = summarised();
    const length = minimum(draws.chainLengths);
    const sketches = findings.flatMap(({ sketch }) => sketch ?? []);
    return {
      chains: draws.chainLengths.length,
      draws_per_chain: length,
      mean_gamma: gamma.mean,
      mean_gamma_se: gamma.standardError,
      scores: {
        ...functionalityScores(study, gamma.mean),
        FS_lower: bounds('FS', 0),
        FS_upper: bounds('FS', 1),
        PFS_lower: bounds('PFS', 0),
        PFS_upper: bounds('PFS', 1),
      },
      quantities: monitoredQuantities(study).map((quantity) => ({
        ...quantity,
        name: (isScore(quantity.family) ? study.individuals : study.subsets)[quantity.index],
        ...findingOf(quantity).convergence,
        unique: findingOf(quantity).unique,
      })),
      mpsrf: sketches.length > 0 ? multivariateFactor(sketches, length) : null,
    };
  };
  return { chores: choresOf(study, draws, summarised), take: (found) => void findings.push(...found), finish };
}

export const measure = (study: Study, draws: Draws): Measurements => workAlone(measuring(study, draws));

/** The same measurements, with the work shared among any workers that there are. */
export const measureOn = (workers: Workers | undefined, study: Study, draws: Draws): Promise<Measurements> =>
  shareWork(measuring(study, draws), workers);
