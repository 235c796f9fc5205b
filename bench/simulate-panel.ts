// A study with a column for every combination of a large panel, most of which hold no cells.

import { range } from '../shared/base/collections.ts';
import { csvLine } from '../shared/base/csv.ts';
import { degreeOf, subsetName } from '../shared/input/subsets.ts';
import { Random } from '../shared/numeric/random.ts';
import { markerNames } from './simulate.ts';

/** `filled` is the share of counts that are not 0. Only the subsets of one or two markers pass the default filter. */
export function simulatePanel(individuals: number, markers: number, filled: number): string {
  const random = Random.fromSeed(1, 'panel');
  const masks = range(2 ** markers);
  const largest = masks.map((mask) => (degreeOf(mask) <= 2 ? 9 : 3));
  const count = (mask: number): number =>
    mask === 0 ? 90_000 : random.uniform() < filled ? 1 + Math.floor(largest[mask] * random.uniform()) : 0;
  const rows = range(individuals).flatMap((i) =>
    ['Env', 'negctrl'].map((stim) => `P${i},${stim},${masks.map(count)}\n`),
  );
  return csvLine(['subject', 'stim', ...masks.map((mask) => subsetName(mask, markerNames(markers)))]) + rows.join('');
}
