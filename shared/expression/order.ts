// Puts the two sides of <, >, <= or >= on one scale, according to their types.
import { isDateLike, timeOf } from '../base/column-type.ts';
import { InputError, unknownName } from '../base/errors.ts';
import { findName, fold, isMissingNumber } from '../base/text.ts';
import { quote } from '../base/words.ts';
import { asNumbers, describe, numberOf, type Vector } from './vector.ts';

type Keys = (string | number | null)[];

const PERCENTAGE = /^[+-]?\d+([.,]\d+)?\s?%$/;

const presentIn = ({ values }: Vector): string[] =>
  values.flatMap((value) => (value === null || isMissingNumber(String(value)) ? [] : String(value)));

export const holdsDates = (vector: Vector): boolean => vector.type?.kind === 'date';

/** The dates as milliseconds. One that does not start with its year is refused, because 03/04 has two readings. */
export function asTimes(vector: Vector): (number | null)[] {
  return vector.values.map((value) => {
    if (value === null || isMissingNumber(String(value))) return null;
    const time = timeOf(String(value));
    if (!Number.isNaN(time)) return time;
    throw new InputError(
      `${describe(value, vector)} is not a date written as year-month-day. Write every date as 2021-03-15, so that days and months cannot be confused.`,
      { code: 'invalid_data' },
    );
  });
}

function ranks({ values }: Vector, { type, column = 'the factor' }: Vector): Keys {
  const levels = type?.levels ?? [];
  return values.map((value) => {
    if (value === null) return null;
    const rank = findName(levels, String(value));
    if (rank < 0) throw unknownName(column, 'level', String(value), levels);
    return rank;
  });
}

const percentages = ({ values }: Vector): Keys =>
  values.map((value) => (PERCENTAGE.test(String(value)) ? Number.parseFloat(String(value).replace(',', '.')) : null));

const isText = ({ values }: Vector): boolean => values.some((value) => Number.isNaN(numberOf(value)));

/** Returns the function that turns either side into values that can be put in order. */
export function commonScale(left: Vector, right: Vector): (side: Vector) => Keys {
  const sides = [left, right];
  const ordered = sides.find(({ type }) => type?.ordered);
  const other = ordered === left ? right : left;
  // A factor of numbers may be compared with a number that is not one of its levels.
  if (ordered && (isText(ordered) || presentIn(other).every((value) => ordered.type?.levels?.includes(value))))
    return (side) => ranks(side, ordered);
  // Values are ordered as text only if both sides hold text. R would put "9" after "50" if one cell said "unknown".
  if (!sides.every(isText)) return asNumbers;
  const cells = sides.flatMap(presentIn);
  if (sides.some(holdsDates) || cells.some(isDateLike)) return asTimes;
  if (cells.every((cell) => PERCENTAGE.test(cell))) return percentages;
  const factor = sides.find(({ type }) => type?.kind === 'factor');
  if (factor)
    throw new InputError(`${quote(factor.column ?? '')} is a factor with no order. List the levels with %in%.`, {
      code: 'invalid_expression',
    });
  return ({ values }) => values.map((value) => (value === null ? null : fold(String(value))));
}
