// A formula's variables, evaluated over a table as numbers or factors.

import { unique } from '../../shared/base/collections.ts';
import { DAY_MS, isMissingGroup } from '../../shared/base/column-type.ts';
import { InputError } from '../../shared/base/errors.ts';
import { note } from '../../shared/base/notices.ts';
import { isMissingNumber, plainNumber } from '../../shared/base/text.ts';
import { quote } from '../../shared/base/words.ts';
import { evaluate, type Scope } from '../../shared/expression/evaluate.ts';
import { asTimes, holdsDates } from '../../shared/expression/order.ts';
import type { Expression } from '../../shared/expression/parse.ts';
import { asNumbers, numberOf, textAsLogical, type Vector } from '../../shared/expression/vector.ts';
import { isNumberLike } from '../../shared/input/numbers.ts';
import { asFactor, type Factor } from './factors.ts';
import { deparse } from './formula.ts';

export type Numeric = { levels?: undefined; values: (number | null)[] };
export type Variable = Numeric | Factor;

const BEYOND_LIMIT = /^([<>≤≥]|(n\.?d\.?|bl[dq]|bql|bdl|[lu]?lo[dq])$|below|above|undetect|not detect)/i;

function overRows(expression: Expression, scope: Scope, rows: number): Vector {
  const vector = evaluate(expression, scope);
  if (vector.values.length === rows) return vector;
  if (vector.values.length !== 1)
    throw new InputError(`${deparse(expression)} does not give a value for each row.`, { code: 'invalid_expression' });
  return { values: Array.from({ length: rows }, () => vector.values[0]) };
}

export const numericVariable = (expression: Expression, scope: Scope, rows: number): Numeric => ({
  values: asNumbers(overRows(expression, scope, rows)),
});

/** As in R, a date counts the days since 1970, and a date with a time counts the seconds. */
function dateVariable(vector: Vector, label: string, scope: Scope): Numeric {
  const [unit, size] = vector.type?.inSeconds ? ['seconds', 1000] : ['days', DAY_MS];
  const values = asTimes(vector).map((time) => (time === null ? null : time / size));
  scope.note(
    note(
      'date_as_number',
      `${label} is a date, and is counted in ${unit}. For a level for each date, write factor(${label}).`,
    ),
  );
  return { values };
}

/** Refuses measurements that are not plain numbers. One entry such as "<LOD" would make R fit a level for each value. */
function refuseMeasurements(label: string, present: string[], texts: string[]): void {
  const refusal = (problem: string): InputError =>
    new InputError(`${label} ${problem}, or write factor(${label}).`, { code: 'invalid_data' });
  const percentages = texts.filter((text) => text.endsWith('%') && isNumberLike(text));
  if (percentages.length >= texts.length / 2)
    throw refusal(`holds percentages, such as ${quote(percentages[0])}. Save them as numbers, without the % sign`);
  const hasNumbers = texts.length < present.length;
  const numbers = unique(present).length - unique(texts).length;
  const isMostlyNumbers = texts.length < present.length / 2 || numbers > 2 * unique(texts).length;
  if (isMostlyNumbers || (hasNumbers && texts.every((text) => BEYOND_LIMIT.test(text))))
    throw refusal(`holds numbers, but also ${quote(texts[0])}. Correct that, leave it empty`);
}

export function variableOf(expression: Expression, scope: Scope, rows: number): Variable {
  const vector = overRows(expression, scope, rows);
  const { type } = vector;
  const label = deparse(expression);
  if (type?.levels) return asFactor(vector, scope.note);
  if (holdsDates(vector)) return dateVariable(vector, label, scope);
  const isAbsent = (text: string): boolean => !type?.hasTextNA && (isMissingNumber(text) || isMissingGroup(type, text));
  const present = vector.values.filter((value) => value !== null && !isAbsent(String(value)));
  if (
    present.length > 0 &&
    present.every((value) => typeof value === 'boolean' || /^(true|false)$/i.test(String(value)))
  ) {
    return asFactor(
      { values: vector.values.map((value) => (typeof value === 'string' ? (textAsLogical(value) ?? null) : value)) },
      scope.note,
    );
  }
  const texts = present.filter((value) => typeof value === 'string' && Number.isNaN(plainNumber(value)));
  if (texts.length > 0) refuseMeasurements(label, present.map(String), texts.map(String));
  else if (type?.declared && type.kind === 'text')
    scope.note(
      note(
        'text_as_factor',
        `${vector.column === undefined ? `${label} is` : `The file stores ${label} as`} text, so it is a factor. For a slope, write as.numeric(${label}).`,
      ),
    );
  else return { values: vector.values.map((value) => (isAbsent(String(value)) ? null : numberOf(value))) };
  return asFactor(vector, scope.note);
}
