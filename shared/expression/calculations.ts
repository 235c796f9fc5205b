// The R functions that calculate with several arguments, or with a whole column.

import { range } from '../base/collections.ts';
import { InputError } from '../base/errors.ts';
import { warning } from '../base/notices.ts';
import { quoteList } from '../base/words.ts';
import { maximum, mean, minimum, quantileOfSorted, variance } from '../numeric/arrays.ts';
import type { Note } from './compare.ts';
import type { RFunction } from './functions.ts';
import { asLogicals, asNumbers, isTrue, orMissing, pairwise, type Vector } from './vector.ts';

/** A function of two numbers, the second of which has a default. */
const withSetting = (name: string, standard: number, f: (x: number, setting: number) => number): RFunction => ({
  parameters: ['x', name],
  required: 1,
  apply: ([x, setting = { values: [standard] }]) =>
    pairwise(x, setting, asNumbers(x), asNumbers(setting), (a, b) =>
      a === null || b === null ? null : orMissing(f(a, b)),
    ),
});

function logarithm(x: number, base: number): number {
  if (base === 2) return Math.log2(x);
  return base === 10 ? Math.log10(x) : Math.log(x) / Math.log(base);
}

/** Takes the nearer of the two candidates, and the even one in a tie, as R does. */
function round(x: number, digits: number): number {
  const unit = 10 ** Math.round(digits);
  if (!Number.isFinite(x * unit)) return x;
  const steps = Math.floor(x * unit);
  const [down, up] = [steps / unit, Math.ceil(x * unit) / unit];
  return x - down < up - x || (x - down === up - x && steps % 2 === 0) ? down : up;
}

function ifelse([test, yes, no]: Vector[]): Vector {
  const conditions = asLogicals(test);
  const hasNumbers = [yes, no].some(({ values }) => values.some((value) => typeof value === 'number'));
  const [ifTrue, ifFalse] = [yes, no].map(
    (side) =>
      pairwise(test, side, conditions, side.values, (_, value) =>
        hasNumbers && typeof value === 'boolean' ? Number(value) : value,
      ).values,
  );
  const isQuoted = [yes, no].every(({ values }) => values.length === 1 && typeof values[0] === 'string');
  return {
    values: conditions.map((condition, at) => (condition === null ? null : (condition ? ifTrue : ifFalse)[at])),
    rows: test.rows,
    listed: test.listed,
    type: isQuoted ? { kind: 'text', declared: true } : undefined,
  };
}

const parallel = (pick: (a: number, b: number) => number): RFunction => ({
  parameters: ['...', 'na.rm'],
  required: 1,
  apply: ([naRm, ...vectors]) =>
    vectors.reduce((left, right) =>
      pairwise(left, right, asNumbers(left), asNumbers(right), (a, b) => {
        if (a !== null && b !== null) return pick(a, b);
        return isTrue(naRm) ? (a ?? b) : null;
      }),
    ),
});

/** R's summary of a column with a missing value is NA, which would silently drop every row. So that is refused. */
function sortedValues(name: string, vectors: Vector[], naRm?: Vector): number[] {
  const values = vectors.flatMap(asNumbers);
  if (values.includes(null) && !isTrue(naRm))
    throw new InputError(`${name}() was given missing values. Write ${name}(…, na.rm = TRUE).`, {
      code: 'invalid_data',
    });
  return values.filter((value) => value !== null).sort((a, b) => a - b);
}

const summary = (name: string, first: 'x' | '...', f: (sorted: number[]) => number): RFunction => ({
  parameters: [first, 'na.rm'],
  required: 1,
  apply: (args) => {
    const sorted = first === 'x' ? sortedValues(name, [args[0]], args[1]) : sortedValues(name, args.slice(1), args[0]);
    return { values: [sorted.length === 0 ? null : orMissing(f(sorted))] };
  },
});

function quantile([x, probs = { values: [0, 0.25, 0.5, 0.75, 1] }, naRm]: Vector[]): Vector {
  const sorted = sortedValues('quantile', [x], naRm);
  const values = asNumbers(probs).map((p) => {
    if (p === null || p < 0 || p > 1)
      throw new InputError('quantile takes probabilities from 0 to 1.', { code: 'invalid_expression' });
    return orMissing(quantileOfSorted(sorted, p));
  });
  return { values, listed: true };
}

/** The rank of the value at position `at`, in a run of equal values from `first` to `last`. */
const TIES = new Map<string, (first: number, last: number, at: number) => number>([
  ['average', (first, last) => (first + last) / 2],
  ['min', (first) => first],
  ['max', (_, last) => last],
  ['first', (_, __, at) => at],
]);

function rank([x, naLast, method]: Vector[], note: Note): Vector {
  const tied = TIES.get(String(method?.values[0] ?? 'average'));
  const keepsMissing = naLast?.values[0] === 'keep';
  if (!tied || (naLast && !keepsMissing && !isTrue(naLast)))
    throw new InputError(`rank takes na.last = TRUE or "keep", and a ties.method of ${quoteList([...TIES.keys()])}.`, {
      code: 'invalid_expression',
    });
  const levels = x.type?.levels;
  const keys = levels ? x.values.map((value) => (value === null ? null : levels.indexOf(String(value)))) : asNumbers(x);
  const order = range(keys.length)
    .filter((row) => keys[row] !== null)
    .sort((a, b) => Number(keys[a]) - Number(keys[b]));
  let next = order.length;
  const values = keys.map((key) => (key === null && !keepsMissing ? ++next : null));
  if (next > order.length && !naLast)
    note(
      warning(
        'missing_ranked_last',
        'rank() ranks missing values highest, as in R. To drop them, add na.last = "keep".',
      ),
    );
  for (let first = 0, last = 0; first < order.length; first = ++last) {
    while (last + 1 < order.length && keys[order[last + 1]] === keys[order[first]]) last++;
    for (let at = first; at <= last; at++) values[order[at]] = tied(first, last, at) + 1;
  }
  return { values, listed: x.listed };
}

/** The functions whose answer for one row depends on the other rows. */
export const COLUMN_FUNCTIONS: Record<string, RFunction> = {
  mean: summary('mean', 'x', mean),
  median: summary('median', 'x', (sorted) => quantileOfSorted(sorted, 0.5)),
  sd: summary('sd', 'x', (sorted) => Math.sqrt(variance(sorted))),
  min: summary('min', '...', minimum),
  max: summary('max', '...', maximum),
  quantile: { parameters: ['x', 'probs', 'na.rm'], required: 1, apply: quantile },
  rank: { parameters: ['x', 'na.last', 'ties.method'], required: 1, apply: rank },
};

export const ROW_FUNCTIONS: Record<string, RFunction> = {
  log: withSetting('base', Math.E, logarithm),
  round: withSetting('digits', 0, round),
  ifelse: { parameters: ['test', 'yes', 'no'], required: 3, apply: ifelse },
  pmin: parallel(Math.min),
  pmax: parallel(Math.max),
};
