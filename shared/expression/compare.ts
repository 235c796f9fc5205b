// Comparisons. They follow R, except that text ignores case and outer spaces.

import { note as makeNote, type Notice } from '../base/notices.ts';
import { fold } from '../base/text.ts';
import { quote } from '../base/words.ts';
import { asNumbers, numberOf, pairwise, type Scalar, type Vector } from './vector.ts';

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

export function compare(operator: string, left: Vector, right: Vector, note: Note): Vector {
  if (!(operator in ORDERINGS)) {
    return pairwise(left, right, left.values, right.values, (a, b) => {
      const same = equal(a, b, note);
      return same === null || operator === '==' ? same : !same;
    });
  }
  // Values are ordered as text only if both sides hold text. R would put "9" after "50" if one cell said "unknown".
  const isText = ({ values }: Vector): boolean => values.some((value) => Number.isNaN(numberOf(value)));
  const keys = (vector: Vector): (string | number | null)[] =>
    isText(left) && isText(right)
      ? vector.values.map((value) => (value === null ? null : fold(String(value))))
      : asNumbers(vector);
  return pairwise(left, right, keys(left), keys(right), (a, b) =>
    a === null || b === null ? null : ORDERINGS[operator](a, b),
  );
}

/** R's %in%, which is never NA. */
export function within(left: Vector, right: Vector, note: Note): Vector {
  const exact = new Set(right.values);
  const known = new Map<Scalar, boolean>();
  const values = left.values.map((value) => {
    if (!known.has(value)) known.set(value, exact.has(value) || [...exact].some((other) => equal(value, other, note)));
    return known.get(value) ?? false;
  });
  return { values, rows: left.rows, listed: left.listed };
}
