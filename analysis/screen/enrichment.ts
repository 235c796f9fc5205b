// How far each row's ratio of treatment to control lies from a component's.
import { sum } from '../../shared/numeric/arrays.ts';
import type { Pattern } from './patterns.ts';

/**
 * Each pattern's log ratio of treatment to control, with the background's mean counts added as pseudocounts. Unequal
 * totals are adjusted for first.
 */
export function rawEnrichment(patterns: Pattern[], inBackground: number[]): number[] {
  const meanOf = (count: (pattern: Pattern) => number): number =>
    sum(patterns.map((pattern, at) => pattern.weight * inBackground[at] * count(pattern))) /
    sum(patterns.map(({ weight }, at) => weight * inBackground[at]));
  const padS = meanOf(({ s, offset }) => s * Math.exp(-offset / 2)) || 1e-9;
  const padC = meanOf(({ c, offset }) => c * Math.exp(offset / 2)) || 1e-9;
  return patterns.map(
    ({ s, c, offset }) =>
      Math.log1p((s * Math.exp(-offset / 2)) / padS) - Math.log1p((c * Math.exp(offset / 2)) / padC),
  );
}
