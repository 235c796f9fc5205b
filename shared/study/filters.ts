// Decides which markers and subsets a fit keeps.

import { range } from '../base/collections.ts';
import { InputError, unknownName } from '../base/errors.ts';
import { warning } from '../base/notices.ts';
import { option, type Words, words } from '../base/phrase.ts';
import { findName } from '../base/text.ts';
import { plural, quote } from '../base/words.ts';
import { evaluate, inOption, truthValues } from '../expression/evaluate.ts';
import { parseExpression } from '../expression/parse.ts';
import type { Vector } from '../expression/vector.ts';
import { degreeOf } from '../input/subsets.ts';
import type { Matrix } from '../numeric/arrays.ts';
import { filterInWords, whyFiltered } from './exclusions.ts';
import { type CategoryFilter, DEFAULT_CATEGORY_FILTER, type Ledger, type StudyOptions } from './options.ts';
import type { Pair } from './pairing.ts';

export function markerPositions(optionName: string, wanted: readonly string[], markers: readonly string[]): number[] {
  return wanted.map((name) => {
    const at = findName(markers, name);
    if (at < 0) throw unknownName(option(optionName), 'marker', name, markers);
    return at;
  });
}

function leastExpressed(markers: string[], pairs: Pair[], count: number, ledger: Ledger): number[] {
  if (count === 0) return [];
  if (count >= markers.length - 2) {
    ledger.note(
      warning(
        'filter_ignored',
        words`${option('filter_lowest_frequency')} = ${count} was ignored, as it must leave more than 2 of the ${markers.length} markers.`,
      ),
    );
    return [];
  }
  const positive = markers.map(() => 0);
  for (const sample of pairs.flatMap((pair) => pair.treatment)) {
    for (const [mask, cells] of sample.counts) {
      for (let bit = 0; bit < markers.length; bit++) positive[bit] += ((mask >> bit) & 1) * cells;
    }
  }
  return range(markers.length)
    .sort((a, b) => positive[a] - positive[b])
    .slice(0, count);
}

/** Returns the positions of the markers that the filters keep. */
export function keptMarkers(markers: string[], pairs: Pair[], options: StudyOptions, ledger: Ledger): number[] {
  const named = markerPositions('filter_specific_markers', options.filter_specific_markers, markers);
  const rare = leastExpressed(markers, pairs, options.filter_lowest_frequency, ledger);
  const kept = range(markers.length).filter((at) => {
    if (named.includes(at)) ledger.exclude('marker', markers[at], 'dropped on request');
    else if (rare.includes(at)) ledger.exclude('marker', markers[at], 'among the least expressed after stimulation');
    else return true;
    return false;
  });
  if (kept.length === 0)
    throw new InputError(
      words`${option('filter_specific_markers')}: every marker was dropped, so there is nothing to test.`,
      { code: 'nothing_to_fit' },
    );
  return kept;
}

/** Flattens a matrix column by column, as R stores it. The array is allocated at full length to save memory. */
function byColumn(matrix: Matrix): number[] {
  const values = new Array<number>(matrix.length * matrix[0].length);
  matrix.forEach((row, i) => {
    for (let k = 0; k < row.length; k++) values[k * matrix.length + i] = row[k];
  });
  return values;
}

/** Applies the default filter directly. The interpreter gives the same answer, but copies the matrix several times. */
function applyDefaultFilter(n_s: Matrix): boolean[] {
  const individuals = n_s[0].map(() => 0);
  for (const row of n_s) for (let k = 0; k < row.length; k++) if (row[k] > 5) individuals[k]++;
  return individuals.map((count) => count > 2);
}

function applyCategoryFilter(filter: CategoryFilter, n_s: Matrix): boolean[] {
  if (filter === DEFAULT_CATEGORY_FILTER) return applyDefaultFilter(n_s);
  const subsets = n_s[0].length;
  return inOption('category_filter', String(filter), () => {
    if (typeof filter !== 'string')
      return truthValues({ values: [...filter(structuredClone(n_s))] }, subsets, 'subset');
    if (/^\s*(none|null)\s*$/i.test(filter)) return range(subsets).map(() => true);
    const parsed = parseExpression(filter);
    const { parameter, body } = parsed.kind === 'function' ? parsed : { parameter: 'x', body: parsed };
    const x = { values: byColumn(n_s), rows: n_s.length };
    const lookup = (name: string): Vector => {
      if (name === parameter) return x;
      throw new InputError(`${quote(name)} is unknown: the stimulated counts are called ${parameter}.`, {
        code: 'invalid_expression',
      });
    };
    const answer = evaluate(body, { lookup, note: () => {} });
    // R would use numbers as column positions, which nobody means.
    if (answer.values.some((value) => typeof value === 'number')) {
      throw new InputError('it gives numbers. End it with a comparison, as in colSums(x > 5) > 2.', {
        code: 'invalid_expression',
      });
    }
    return truthValues(
      n_s.length === 1 ? { values: answer.values } : answer,
      subsets,
      'subset, as colSums(x > 5) > 2 does',
    );
  });
}

function whyNoSubsets(subsets: number, dropped: number, filter: CategoryFilter, individuals: number): Words {
  if (subsets === 0) return 'no paired sample has a cell that is positive for any marker';
  if (dropped > 0) return words`${option('dropDegreeOne')} leaves no subset. Loosen it`;
  return words`no subset passes ${option('category_filter')} (${String(filter)}) among ${plural(individuals, 'individual')}. Loosen it, or use ${option('category_filter', 'none')}`;
}

/** Returns the positions of the subsets that the filters keep, not counting the null subset. */
export function keptSubsets(
  masks: number[],
  markers: string[],
  n_s: Matrix,
  options: StudyOptions,
  ledger: Ledger,
): number[] {
  const { category_filter: filter, dropDegreeOne } = options;
  const passes = applyCategoryFilter(filter, n_s);
  const passing = range(masks.length - 1).filter((k) => passes[k]);
  const singles = Array.isArray(dropDegreeOne)
    ? markerPositions('dropDegreeOne', dropDegreeOne, markers).map((bit) => 1 << bit)
    : [];
  const kept = passing.filter((k) => !(dropDegreeOne === true ? degreeOf(masks[k]) === 1 : singles.includes(masks[k])));
  const filtered = masks.length - 1 - passing.length;
  const dropped = passing.length - kept.length;
  const noun = filterInWords(String(filter)) ? 'rare subset' : 'subset';
  if (filtered > 0) ledger.exclude('subsets', plural(filtered, noun), whyFiltered(String(filter)));
  if (dropped > 0) ledger.exclude('subsets', plural(dropped, 'single-marker subset'), 'dropped on request');
  if (kept.length > 0) return kept;
  throw new InputError(
    words`There is nothing to test: ${whyNoSubsets(masks.length - 1, dropped, filter, n_s.length)}.`,
    { code: 'nothing_to_fit' },
  );
}
