// Reads each quantity whose convergence is monitored as one series over all draws.

import { bytesPerRow } from '../model/draw-block.ts';
import type { Study } from '../study/study.ts';
import { type Draws, drawCount, gammaAt } from './draws.ts';
import { FAMILIES } from './families.ts';
import { byteWeights, readScores } from './score-series.ts';
import { scoreWeights } from './scores.ts';

export type Family = (typeof FAMILIES)[number];

/** `index` counts individuals for the scores, and subsets for the other families. */
export interface Quantity {
  family: Family;
  index: number;
}

export const isScore = (family: Family): family is 'FS' | 'PFS' => family === 'FS' || family === 'PFS';
export const isAlpha = (family: Family): family is 'alpha_u' | 'alpha_s' =>
  family === 'alpha_u' || family === 'alpha_s';

export const monitoredQuantities = (study: Study): Quantity[] =>
  FAMILIES.flatMap((family) =>
    (isScore(family) ? study.individuals : study.subsets).map((_, index) => ({ family, index })),
  );

function countResponders(draws: Draws, subset: number, series: Float64Array): void {
  for (let t = 0; t < series.length; t++) {
    let count = 0;
    for (let i = 0; i < draws.individuals; i++) count += gammaAt(draws, t, i, subset);
    series[t] = count;
  }
}

function readColumn(values: Float64Array, subsets: number, subset: number, series: Float64Array): void {
  for (let t = 0; t < series.length; t++) series[t] = values[t * subsets + subset];
}

/**
 * Returns a function that reads one quantity's series into a buffer, which its next call overwrites. Pass `responders`
 * if they are already counted.
 */
export function seriesReader(
  study: Study,
  draws: Draws,
  responders?: Uint32Array,
): (quantity: Quantity) => Float64Array {
  const table = byteWeights(scoreWeights(study));
  const width = bytesPerRow(draws.subsets);
  const series = new Float64Array(drawCount(draws));
  return ({ family, index }) => {
    if (isScore(family)) {
      const other = new Float64Array(series.length);
      const [FS, PFS] = family === 'FS' ? [series, other] : [other, series];
      readScores(draws.gamma, index * width, draws.individuals * width, table, FS, PFS);
    } else if (isAlpha(family))
      readColumn(family === 'alpha_u' ? draws.alphaU : draws.alphaS, draws.subsets, index, series);
    else if (responders) series.set(responders.subarray(index * series.length, (index + 1) * series.length));
    else countResponders(draws, index, series);
    return series;
  };
}
