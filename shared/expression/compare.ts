// Comparisons. They follow R, except that text ignores case and outer spaces.

import { isDateLike, timeOf, valueKey } from '../base/column-type.ts';
import { note as makeNote, type Notice, warning } from '../base/notices.ts';
import { fold } from '../base/text.ts';
import { quote } from '../base/words.ts';
import { asTimes, commonScale, holdsDates } from './order.ts';
import { namingNA, numberOf, pairwise, type Scalar, type Vector } from './vector.ts';

/** Receives a notice about how an expression was evaluated. */
export type Note = (notice: Notice) => void;

export const looseMatchNote = (found: string, wanted: string): Notice =>
  makeNote(
    'loose_match',
    `${quote(found)} was taken to match ${quote(wanted)}: text comparisons ignore case and outer spaces.`,
  );

function equal(a: Scalar, b: Scalar, note: Note): boolean | null {
  if (a === null || b === null) return null;
  if (typeof a === 'string' && typeof b === 'string') {
    if (a === b) return true;
    if (fold(a) !== fold(b)) return false;
    note(looseMatchNote(a, b));
    return true;
  }
  const [x, y] = [numberOf(a), numberOf(b)];
  return x === null || y === null ? null : x === y;
}

const ORDERINGS: Record<string, (a: number | string, b: number | string) => boolean> = {
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
};

export const isComparison = (operator: string): boolean =>
  operator === '==' || operator === '!=' || operator in ORDERINGS;

/** Spells both sides alike where they hold the same number or date, so that "2" equals "2.0" in a column of numbers. */
function spelledAlike(first: Vector, second: Vector): Vector[] {
  const sides = [namingNA(first, second), namingNA(second, first)];
  const types = sides.flatMap(({ type }) => type ?? []);
  if (types.length === 0 || types.some(({ kind }) => kind !== types[0].kind)) return sides;
  if (holdsDates(first) || holdsDates(second)) {
    const dates = sides.flatMap(({ values }) => values.map(String).filter(isDateLike));
    const yearFirst = dates.filter((date) => !Number.isNaN(timeOf(date)));
    // Dates in two styles would never be equal, so `asTimes` is left to refuse them.
    if (yearFirst.length > 0 && yearFirst.length < dates.length) sides.forEach(asTimes);
  } else if (types[0].kind !== 'number') return sides;
  // A number in quotes may be a code, such as "001" or "1.10", so only a fraction of zero is ignored.
  const mayBeCode = types.length === 1 && types[0].kind === 'number';
  const spell = (text: string): string => (mayBeCode ? text.replace(/\.0+$/, '') : valueKey(types[0], text));
  const respell = (value: Scalar): Scalar => (typeof value === 'string' && spell(value)) || value;
  return sides.map((side) => ({ ...side, values: side.values.map(respell) }));
}

const textNaWarning = (column: string): Notice =>
  warning(
    'na_taken_as_missing',
    `"NA" in column ${quote(column)} was taken as missing, so != does not select it. If it is a name, list it with %in%.`,
  );

export function compare(operator: string, first: Vector, second: Vector, note: Note): Vector {
  if (operator in ORDERINGS) {
    const keys = commonScale(first, second);
    return pairwise(first, second, keys(first), keys(second), (a, b) =>
      a === null || b === null ? null : ORDERINGS[operator](a, b),
    );
  }
  const [left, right] = spelledAlike(first, second);
  for (const { withTextNA, column } of [left, right]) {
    if (operator === '!=' && withTextNA && column) note(textNaWarning(column));
  }
  return pairwise(left, right, left.values, right.values, (a, b) => {
    const same = equal(a, b, note);
    return same === null || operator === '==' ? same : !same;
  });
}

/** R's %in%, which is never NA. */
export function within(first: Vector, second: Vector, note: Note): Vector {
  const [left, right] = spelledAlike(first, second);
  const exact = new Set(right.values);
  const known = new Map<Scalar, boolean>();
  const values = left.values.map((value, at) => {
    if (first.values[at] === null && exact.has(null)) return true;
    if (!known.has(value)) known.set(value, exact.has(value) || [...exact].some((other) => equal(value, other, note)));
    return known.get(value) ?? false;
  });
  return { values, rows: left.rows, listed: left.listed };
}
