// Reads each quantity whose convergence is monitored as one series over all draws.

import { range } from '../base/collections.ts';
import { bytesPerRow } from '../model/draw-block.ts';
import { minimum } from '../numeric/arrays.ts';
import type { Study } from '../study/study.ts';
import { chainStarts, type Draws, drawCount, gammaAt } from './draws.ts';
import { FAMILIES } from './families.ts';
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

/**
 * Weights are rounded to multiples of 2⁻⁵⁰, which makes their sums exact. Otherwise rounding error would break ties
 * between equal scores.
 */
const SCORE_GRAIN = 2 ** 50;

/**
 * A lookup table for scoring γ a byte at a time. For each byte of a row and each of its 256 values, it holds the total
 * weight of the set bits.
 */
function byteWeights(weights: number[]): Float64Array {
  const table = new Float64Array(256 * bytesPerRow(weights.length));
  for (let entry = 0; entry < table.length; entry++) {
    const lowest = entry & -entry & 255;
    if (lowest === 0) continue;
    const weight = weights[8 * (entry >> 8) + 31 - Math.clz32(lowest)] ?? 0;
    table[entry] = table[entry - lowest] + Math.round(weight * SCORE_GRAIN) / SCORE_GRAIN;
  }
  return table;
}

function readScore(
  { gamma, individuals, subsets }: Draws,
  table: Float64Array,
  individual: number,
  series: Float64Array,
): void {
  const width = bytesPerRow(subsets);
  for (let t = 0; t < series.length; t++) {
    const row = (t * individuals + individual) * width;
    let score = 0;
    for (let byte = 0; byte < width; byte++) score += table[256 * byte + gamma[row + byte]];
    series[t] = score;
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
  const weights = scoreWeights(study);
  const tables = { FS: byteWeights(weights.FS), PFS: byteWeights(weights.PFS) };
  const series = new Float64Array(drawCount(draws));
  const everyone = range(draws.individuals);
  return ({ family, index }) => {
    if (isScore(family)) readScore(draws, tables[family], index, series);
    else if (isAlpha(family))
      readColumn(family === 'alpha_u' ? draws.alphaU : draws.alphaS, draws.subsets, index, series);
    else if (responders) series.set(responders.subarray(index * series.length, (index + 1) * series.length));
    else
      for (let t = 0; t < series.length; t++)
        series[t] = everyone.reduce((count, i) => count + gammaAt(draws, t, i, index), 0);
    return series;
  };
}

/**
 * Trims every chain to the length of the shortest. Chains may differ by one draw, and diagnostics need equal lengths.
 */
export function equalChains(series: Float64Array, draws: Draws): Float64Array {
  const length = minimum(draws.chainLengths);
  if (length * draws.chainLengths.length === series.length) return series;
  const equal = new Float64Array(length * draws.chainLengths.length);
  chainStarts(draws).forEach((start, chain) => {
    equal.set(series.subarray(start, start + length), chain * length);
  });
  return equal;
}
