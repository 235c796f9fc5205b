// A formula's variables, evaluated over a table as numbers or factors.

import { groupBy, unique } from '../../shared/base/collections.ts';
import { InputError, unknownName } from '../../shared/base/errors.ts';
import { note } from '../../shared/base/notices.ts';
import { findName, fold, isMissingNumber, plainNumber } from '../../shared/base/text.ts';
import { quote, quoteList } from '../../shared/base/words.ts';
import { evaluate, type Scope } from '../../shared/expression/evaluate.ts';
import type { Expression } from '../../shared/expression/parse.ts';
import { asNumbers, numberOf, textAsLogical, type Vector } from '../../shared/expression/vector.ts';
import { mean, variance } from '../../shared/numeric/arrays.ts';
import { deparse } from './formula.ts';

export type Numeric = { levels?: undefined; values: (number | null)[] };
/** The first level is the baseline. */
export type Factor = { levels: string[]; values: (string | null)[] };
export type Variable = Numeric | Factor;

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

function asFactor({ values: cells }: Vector, scope: Scope): Factor {
  const texts = cells.map((cell) =>
    cell === null || /^n\/a$/i.test(String(cell))
      ? null
      : typeof cell === 'boolean'
        ? String(cell).toUpperCase()
        : String(cell),
  );
  const spellings = groupBy(unique(texts.filter((text) => text !== null)), fold);
  for (const same of spellings.values())
    if (same.length > 1)
      scope.note(note('levels_merged', `${quoteList(same)} were taken as one level: text comparisons ignore case.`));
  const levels = [...spellings.values()].map(([first]) => first);
  const areNumbers = levels.every((level) => !Number.isNaN(plainNumber(level)));
  return {
    levels: levels.sort(areNumbers ? (a, b) => Number(a) - Number(b) : alphabetically),
    values: texts.map((text) => (text === null ? null : (spellings.get(fold(text))?.[0] ?? text))),
  };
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
  const factor = inner?.levels ? inner : asFactor(inner ?? overRows(args[0].value, scope, rows), scope);
  if (!takesLevels) return factor;
  const first = evaluate(args[1].value, scope).values.map((wanted) => {
    const level = factor.levels[findName(factor.levels, String(wanted))];
    if (level === undefined) throw unknownName(deparse(expression), 'level', String(wanted), factor.levels);
    return level;
  });
  const levels = unique(name === 'relevel' ? [...first, ...factor.levels] : first);
  return { levels, values: factor.values.map((value) => (value !== null && levels.includes(value) ? value : null)) };
}

export function variableOf(expression: Expression, scope: Scope, rows: number): Variable {
  const special = expression.kind === 'call' ? fromCall(expression, scope, rows) : undefined;
  if (special) return special;
  const vector = overRows(expression, scope, rows);
  const present = vector.values.filter((value) => value !== null && !isMissingNumber(String(value)));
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
  if (texts.length === 0) return { values: vector.values.map(numberOf) };
  // A column that is mostly numbers is refused, because one entry such as "<LOD" would otherwise turn it into a factor,
  // as it does in R.
  if (texts.length < present.length / 2) {
    throw new InputError(
      `${deparse(expression)} holds numbers, but also ${quote(String(texts[0]))}. Correct that, leave it empty, or write factor(${deparse(expression)}).`,
      { code: 'invalid_data' },
    );
  }
  return asFactor(vector, scope);
}
