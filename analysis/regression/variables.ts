// A formula's variables, evaluated over a table as numbers or factors.

import { groupBy, unique } from '../../shared/base/collections.ts';
import { DAY_MS, isMissingGroup, valueKey } from '../../shared/base/column-type.ts';
import { InputError, unknownName } from '../../shared/base/errors.ts';
import { note } from '../../shared/base/notices.ts';
import { findName, isMissingNumber, plainNumber } from '../../shared/base/text.ts';
import { quote, quoteList } from '../../shared/base/words.ts';
import { evaluate, type Scope } from '../../shared/expression/evaluate.ts';
import { asTimes, holdsDates } from '../../shared/expression/order.ts';
import type { Expression } from '../../shared/expression/parse.ts';
import { asNumbers, namingNA, numberOf, textAsLogical, type Vector } from '../../shared/expression/vector.ts';
import { isNumberLike } from '../../shared/input/numbers.ts';
import { mean, variance } from '../../shared/numeric/arrays.ts';
import { deparse } from './formula.ts';

export type Numeric = { levels?: undefined; values: (number | null)[] };
/** The first level is the baseline. */
export type Factor = {
  levels: string[];
  values: (string | null)[];
  ordered?: boolean;
  /** The spellings that were taken as one level. */
  merged?: string[][];
};
export type Variable = Numeric | Factor;

const BEYOND_LIMIT = /^([<>≤≥]|(n\.?d\.?|bl[dq]|bql|bdl|[lu]?lo[dq])$|below|above|undetect|not detect)/i;

const alphabetically = new Intl.Collator('en').compare;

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

function asFactor({ values: cells, type, withTextNA, column = '' }: Vector, scope: Scope): Factor {
  const isByValue = type?.kind === 'number' || type?.kind === 'date';
  const texts = cells.map((cell) => {
    const text = typeof cell === 'boolean' ? String(cell).toUpperCase() : String(cell);
    return cell === null || isMissingGroup(type, text) || (isByValue && isMissingNumber(text)) ? null : text;
  });
  const present = unique(texts.filter((text) => text !== null));
  if (type?.levels) return { levels: unique([...type.levels, ...present]), values: texts, ordered: type.ordered };
  if (withTextNA)
    scope.note(
      note(
        'na_taken_as_missing',
        `"NA" in column ${quote(column)} was taken as missing. If it is a name, list it in factor(x, levels = c(…)).`,
      ),
    );
  const key = (text: string): string => valueKey(isByValue ? type : { kind: 'text', hasTextNA: true }, text);
  const spellings = groupBy(present, key);
  const merged = [...spellings.values()].filter((same) => same.length > 1);
  const reason = isByValue ? `they are the same ${type.kind}` : 'text comparisons ignore case';
  for (const same of merged)
    scope.note(note('levels_merged', `${quoteList(same)} were taken as one level: ${reason}.`));
  const levels = [...spellings.values()].map(([first]) => first);
  // R sorts a column of text as text, even if it holds only digits.
  const size = (level: string): number => (type?.declared && !isByValue ? Number.NaN : plainNumber(key(level)));
  const areNumbers = levels.every((level) => !Number.isNaN(size(level)));
  return {
    levels: levels.sort(areNumbers ? (a, b) => size(a) - size(b) : alphabetically),
    values: texts.map((text) => (text === null ? null : (spellings.get(key(text))?.[0] ?? text))),
    merged: isByValue ? [] : merged,
  };
}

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

function fromCall(expression: Extract<Expression, { kind: 'call' }>, scope: Scope, rows: number): Variable | undefined {
  const { name, args } = expression;
  if (!['factor', 'as.factor', 'relevel', 'scale'].includes(name)) return undefined;
  const takesLevels =
    name === 'relevel' || (name === 'factor' && args.length === 2 && [undefined, 'levels'].includes(args[1].name));
  if (args.length !== (takesLevels ? 2 : 1))
    throw new InputError(
      `the arguments do not fit: write factor(x), factor(x, levels = c(…)), relevel(x, ref = "…") or scale(x).`,
      { code: 'invalid_expression' },
    );
  if (name === 'scale') {
    const { values } = numericVariable(args[0].value, scope, rows);
    const present = values.filter((value) => value !== null);
    const [centre, spread] = [mean(present), Math.sqrt(variance(present)) || 1];
    return { values: values.map((value) => (value === null ? null : (value - centre) / spread)) };
  }
  const inner = args[0].value.kind === 'call' ? fromCall(args[0].value, scope, rows) : undefined;
  const named = takesLevels ? evaluate(args[1].value, scope) : { values: [] };
  const factor = inner?.levels
    ? inner
    : asFactor(inner ?? namingNA(overRows(args[0].value, scope, rows), named), scope);
  if (!takesLevels) return factor;
  const first = named.values.map((wanted) => {
    const level =
      factor.levels[findName(factor.levels, String(wanted))] ??
      factor.levels.find((each) => plainNumber(each) === wanted);
    if (level === undefined) throw unknownName(deparse(expression), 'level', String(wanted), factor.levels);
    return level;
  });
  const levels = unique(name === 'relevel' ? [...first, ...factor.levels] : first);
  return {
    ...factor,
    levels,
    values: factor.values.map((value) => (value !== null && levels.includes(value) ? value : null)),
  };
}

export function variableOf(expression: Expression, scope: Scope, rows: number): Variable {
  const special = expression.kind === 'call' ? fromCall(expression, scope, rows) : undefined;
  if (special) return special;
  const vector = overRows(expression, scope, rows);
  const { type } = vector;
  const label = deparse(expression);
  if (type?.levels) return asFactor(vector, scope);
  if (holdsDates(vector)) return dateVariable(vector, label, scope);
  const isAbsent = (text: string): boolean => !type?.hasTextNA && (isMissingNumber(text) || isMissingGroup(type, text));
  const present = vector.values.filter((value) => value !== null && !isAbsent(String(value)));
  if (
    present.length > 0 &&
    present.every((value) => typeof value === 'boolean' || /^(true|false)$/i.test(String(value)))
  ) {
    return asFactor(
      { values: vector.values.map((value) => (typeof value === 'string' ? (textAsLogical(value) ?? null) : value)) },
      scope,
    );
  }
  const texts = present.filter((value) => typeof value === 'string' && Number.isNaN(plainNumber(value)));
  if (texts.length > 0) refuseMeasurements(label, present.map(String), texts.map(String));
  else if (type?.declared && type.kind === 'text')
    scope.note(
      note(
        'text_as_factor',
        `The file stores ${label} as text, so it is a factor. For a slope, write as.numeric(${label}).`,
      ),
    );
  else return { values: vector.values.map((value) => (isAbsent(String(value)) ? null : numberOf(value))) };
  return asFactor(vector, scope);
}
