// Interprets a parsed expression. Nothing that a user types is ever run as code.

import { range } from '../base/collections.ts';
import { type ColumnTypes, inferType, typeIn } from '../base/column-type.ts';
import { InputError } from '../base/errors.ts';
import { option, words } from '../base/phrase.ts';
import { findName, isMissing } from '../base/text.ts';
import { didYouMean, quote, quoteList } from '../base/words.ts';
import { compare, isComparison, type Note, within } from './compare.ts';
import { FUNCTIONS, type RFunction } from './functions.ts';
import type { Argument, Expression } from './parse.ts';
import { asLogicals, asNumbers, orMissing, pairwise, type Vector } from './vector.ts';

export interface Scope {
  lookup(name: string): Vector;
  note: Note;
  /** The functions that may be called, if there are more than the usual ones. */
  functions?: ReadonlyMap<string, RFunction>;
}

const LONGEST_SEQUENCE = 10_000;

const ARITHMETIC: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '^': (a, b) => a ** b,
  '%%': (a, b) => a - b * Math.floor(a / b),
  '%/%': (a, b) => Math.floor(a / b),
};

/** The error for an unknown column or function. `inOption` later adds which option's expression has it. */
const unknownInExpression = (what: string, typed: string, known: readonly string[], hint = ''): InputError =>
  new InputError(
    `there is no ${what} ${quote(typed)}.${didYouMean(typed, known)} Found: ${quoteList(known, 20)}.${hint}`,
    { code: 'unknown_name' },
  );

function sequence(left: Vector, right: Vector): Vector {
  const [from, to, ...rest] = [...asNumbers(left), ...asNumbers(right)];
  if (rest.length > 0 || from === null || to === null || !(Math.abs(to - from) < LONGEST_SEQUENCE)) {
    throw new InputError(`a:b needs two numbers less than ${LONGEST_SEQUENCE} apart.`, { code: 'invalid_expression' });
  }
  return {
    values: range(Math.floor(Math.abs(to - from)) + 1).map((step) => from + Math.sign(to - from) * step),
    listed: true,
  };
}

function binary(operator: string, left: Vector, right: Vector, note: Note): Vector {
  if (isComparison(operator)) return compare(operator, left, right, note);
  if (operator === '%in%') return within(left, right, note);
  if (operator === ':') return sequence(left, right);
  if (operator in ARITHMETIC) {
    return pairwise(left, right, asNumbers(left), asNumbers(right), (a, b) =>
      a === null || b === null ? null : orMissing(ARITHMETIC[operator](a, b)),
    );
  }
  if (operator === '~') throw new InputError('~ belongs only in a formula.', { code: 'invalid_expression' });
  // One decisive side settles the answer even when the other is missing: NA | TRUE, NA & FALSE.
  const decisive = operator.startsWith('|');
  return pairwise(left, right, asLogicals(left), asLogicals(right), (a, b) => {
    if (a === decisive || b === decisive) return decisive;
    return a === null || b === null ? null : !decisive;
  });
}

/** Puts a call's arguments in the order that the function's `apply` takes them. */
export function bindArguments(
  name: string,
  { parameters, required }: RFunction,
  args: Argument[],
): (Expression | undefined)[] {
  if (!parameters) return args.map(({ value }) => value);
  const unnamed = args.filter((arg) => arg.name === undefined);
  const named = (parameter: string): Argument | undefined => args.find((arg) => arg.name === parameter);
  const takesMany = parameters[0] === '...';
  const bound = takesMany
    ? [...parameters.slice(1).map(named), ...unnamed]
    : parameters.map((parameter) => named(parameter) ?? unnamed.shift());
  const lacksOne = takesMany ? unnamed.length < required : bound.slice(0, required).includes(undefined);
  if (bound.filter(Boolean).length !== args.length || lacksOne) {
    throw new InputError(`the arguments do not fit ${name}(${parameters.join(', ')}).`, { code: 'invalid_expression' });
  }
  return bound.map((arg) => arg?.value);
}

function call(name: string, args: Argument[], scope: Scope): Vector {
  const { functions = FUNCTIONS } = scope;
  const definition = functions.get(name);
  if (!definition) throw unknownInExpression('function', name, [...functions.keys()]);
  const values = bindArguments(name, definition, args).map((arg) => arg && evaluate(arg, scope));
  return definition.apply(values as Vector[], scope.note);
}

export function evaluate(expression: Expression, scope: Scope): Vector {
  switch (expression.kind) {
    case 'literal':
      return { values: [expression.value] };
    case 'name':
      return scope.lookup(expression.name);
    case 'group':
      return evaluate(expression.inner, scope);
    case 'unary': {
      const operand = evaluate(expression.operand, scope);
      if (expression.operator !== '!') return binary(expression.operator, { values: [0] }, operand, scope.note);
      const values = asLogicals(operand).map((value) => (value === null ? null : !value));
      return { values, rows: operand.rows, listed: operand.listed };
    }
    case 'binary':
      return binary(
        expression.operator,
        evaluate(expression.left, scope),
        evaluate(expression.right, scope),
        scope.note,
      );
    case 'call':
      return call(expression.name, expression.args, scope);
    case 'function':
      throw new InputError('function(…) belongs only at the start of a category filter.', {
        code: 'invalid_expression',
      });
  }
}

export interface TextTable {
  columns: readonly string[];
  rows: readonly (readonly string[])[];
  types?: ColumnTypes;
}

function columnVector({ columns, rows, types }: TextTable, at: number): Vector {
  const cells = rows.map((row) => row[at]);
  const type = typeIn(types, columns[at]) ?? inferType(cells);
  const values = cells.map((cell) => ((type.hasTextNA ? cell === '' : isMissing(cell)) ? null : cell));
  const mayBeText = type.kind === 'text' && !type.declared && cells.includes('NA');
  const withTextNA = mayBeText ? cells.map((cell, row) => (cell === 'NA' ? cell : values[row])) : undefined;
  return { values, column: columns[at], type, withTextNA };
}

/** A scope in which names are a table's columns. */
export function tableScope(table: TextTable, note: Note): Scope {
  const { columns, rows } = table;
  const lookup = (name: string): Vector => {
    const at = findName(columns, name);
    if (at >= 0) return columnVector(table, at);
    if (name === 'T' || name === 'F') return { values: [name === 'T'] };
    const isValue = rows.some((row) => row.includes(name));
    throw unknownInExpression('column', name, columns, isValue ? ` Text needs quotes: ${quote(name)}.` : '');
  };
  return { lookup, note };
}

/** Runs `work`, and starts any InputError from it with the option's name and its expression, `source`. */
export function inOption<T>(optionName: string, source: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const excerpt = error.message.includes(quote(source)) ? '' : ` (${source.slice(0, 200)})`;
    throw new InputError(words`${option(optionName)}${excerpt}: ${error.phrase}`, { code: error.code });
  }
}

/** Converts a vector to `count` booleans, one for each row or subset. NA counts as false, as in R's `subset`. */
export function truthValues(vector: Vector, count: number, each: string): boolean[] {
  const logicals = asLogicals(vector);
  if (logicals.length !== 1 && (logicals.length !== count || vector.rows !== undefined)) {
    throw new InputError(`it must give one TRUE or FALSE for each ${each}.`, { code: 'invalid_expression' });
  }
  return range(count).map((j) => logicals[j % logicals.length] === true);
}
