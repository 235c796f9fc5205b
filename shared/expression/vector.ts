// The R vectors that expressions work on. A table's cells stay text until an operator needs numbers or logicals.

import type { ColumnType } from '../base/column-type.ts';
import { InputError } from '../base/errors.ts';
import { isMissingNumber, plainNumber } from '../base/text.ts';
import { quote } from '../base/words.ts';

/** `null` is R's NA. */
export type Scalar = string | number | boolean | null;

export interface Vector {
  values: Scalar[];
  /** The number of rows, if this is a matrix. A matrix is stored column by column. */
  rows?: number;
  /** The name of the table's column that the values came from, which messages mention. */
  column?: string;
  type?: ColumnType;
  /** The values again, but with the text "NA" where the file cannot say whether it means a missing value. */
  withTextNA?: Scalar[];
  /** True if the values were written out with c() or a:b, and so do not correspond to the table's rows. */
  listed?: boolean;
}

export const describe = (value: Scalar, { column }: Vector): string =>
  column === undefined ? quote(String(value)) : `${quote(String(value))} in column ${quote(column)}`;

/** Takes a column's "NA" cells as text if the other side names that text, as it may the influenza antigen. */
export const namingNA = (vector: Vector, named: Vector): Vector =>
  vector.withTextNA && named.column === undefined && named.values.some((value) => /^na$/i.test(String(value)))
    ? { ...vector, values: vector.withTextNA, withTextNA: undefined }
    : vector;

export function textAsLogical(text: string): boolean | undefined {
  if (/^(true|t)$/i.test(text)) return true;
  return /^(false|f)$/i.test(text) ? false : undefined;
}

/** Converts a value to a number. A missing value gives `null`, and text that is not a number gives NaN. */
export function numberOf(value: Scalar): number | null {
  if (typeof value !== 'string') return value === null ? null : Number(value);
  if (isMissingNumber(value)) return null;
  const number = plainNumber(value.trim());
  return Number.isNaN(number) ? Number(textAsLogical(value)) : number;
}

/** Turns NaN into NA, because R treats the result of an undefined operation as missing. */
export const orMissing = (value: number): number | null => (Number.isNaN(value) ? null : value);

/** Reads an argument such as na.rm, which is false if it was left out. */
export const isTrue = (flag: Vector | undefined): boolean => flag !== undefined && asLogicals(flag)[0] === true;

export function asNumbers(vector: Vector): (number | null)[] {
  return vector.values.map((value) => {
    const number = numberOf(value);
    if (Number.isNaN(number))
      throw new InputError(`${describe(value, vector)} is not a number.`, { code: 'invalid_expression' });
    return number;
  });
}

export function asLogicals(vector: Vector): (boolean | null)[] {
  return vector.values.map((value) => {
    const number = numberOf(value);
    if (Number.isNaN(number)) {
      throw new InputError(
        `${describe(value, vector)} is neither true nor false. Write a comparison, such as stim == "Env".`,
        { code: 'invalid_expression' },
      );
    }
    return number === null ? null : number !== 0;
  });
}

/** Applies an operator element by element. Unequal lengths, which R would recycle, are nearly always a mistake here. */
export function pairwise<A, B>(left: Vector, right: Vector, a: A[], b: B[], operator: (a: A, b: B) => Scalar): Vector {
  const [short, long] = a.length <= b.length ? [left, right] : [right, left];
  const size = short.values.length;
  const fits = size === long.values.length ? Boolean(left.listed) === Boolean(right.listed) : size === long.rows;
  if (size !== 1 && !fits) {
    throw new InputError(
      'its two sides differ in length. To match any of several values, write stim %in% c("Env", "Gag").',
      { code: 'invalid_expression' },
    );
  }
  const values = long.values.map((_, j) => operator(a[j % a.length], b[j % b.length]));
  return { values, rows: left.rows ?? right.rows, listed: long.listed };
}
