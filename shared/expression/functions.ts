// The R functions that expressions may call.

import { RE2JS } from 're2js';
import { range } from '../base/collections.ts';
import { isMissingGroup } from '../base/column-type.ts';
import { InputError, messageOf } from '../base/errors.ts';
import { isMissingNumber } from '../base/text.ts';
import { quote } from '../base/words.ts';
import { COLUMN_FUNCTIONS, ROW_FUNCTIONS } from './calculations.ts';
import { looseMatchNote, type Note } from './compare.ts';
import { asTimes } from './order.ts';
import { asLogicals, asNumbers, numberOf, orMissing, type Scalar, type Vector } from './vector.ts';

export interface RFunction {
  /**
   * Parameter names in R's order. If the first is "...", it takes every unnamed argument, and `apply` gets those after
   * the others. Without `parameters`, the function takes any arguments.
   */
  parameters?: string[];
  required: number;
  apply(args: Vector[], note: Note): Vector;
}

const unary = (apply: (x: Vector) => Vector): RFunction => ({
  parameters: ['x'],
  required: 1,
  apply: ([x]) => apply(x),
});

const numeric = (f: (x: number) => number): RFunction =>
  unary((x) => ({ values: asNumbers(x).map((value) => (value === null ? null : orMissing(f(value)))), rows: x.rows }));

const textual = (f: (x: string) => string): RFunction =>
  unary((x) => {
    const apply = (value: Scalar): Scalar => (value === null ? null : f(String(value)));
    return { ...x, values: x.values.map(apply), withTextNA: x.withTextNA?.map(apply), type: { kind: 'text' } };
  });

/** A factor gives the positions of its levels, as in R. But a table's own factor of numbers gives those numbers. */
function asNumeric({ values, type, column }: Vector): Vector {
  const isByPosition = column === undefined || type?.levels?.some((level) => Number.isNaN(numberOf(level)));
  const levels = isByPosition ? type?.levels : undefined;
  const convert = (value: Scalar): number | null =>
    levels && value !== null ? levels.indexOf(String(value)) + 1 : orMissing(numberOf(value) ?? Number.NaN);
  return { values: values.map(convert) };
}

/** Every factor gives the positions of its levels, as in R. */
function asInteger(x: Vector): Vector {
  const numbers = asNumbers(asNumeric({ ...x, column: undefined }));
  return { values: numbers.map((value) => (value !== null && Number.isFinite(value) ? Math.trunc(value) : null)) };
}

function asDate(x: Vector): Vector {
  const values = asTimes(x).map((time) => (time === null ? null : new Date(time).toISOString().slice(0, 10)));
  return { values, column: x.column, listed: x.listed, type: { kind: 'date' } };
}

function matrixFunction(f: (cells: (number | null)[], rows: number, columns: number) => Scalar[]): RFunction {
  return unary((x) => {
    if (x.rows === undefined)
      throw new InputError('that function needs the matrix x, or a comparison on it.', { code: 'invalid_expression' });
    return { values: f(asNumbers(x), x.rows, x.values.length / x.rows) };
  });
}

function total(cells: (number | null)[], divisor = 1): number | null {
  return cells.includes(null) ? null : cells.reduce<number>((a, b) => a + (b ?? 0), 0) / divisor;
}

function isNa({ values, rows, type }: Vector): Vector {
  const isNumeric = !type?.hasTextNA && values.every((value) => !Number.isNaN(numberOf(value)));
  const isAbsent = (text: string): boolean => (isNumeric ? isMissingNumber(text) : isMissingGroup(type, text));
  return { values: values.map((value) => value === null || isAbsent(String(value))), rows };
}

/** RE2 matches in linear time, so no pattern can hang a run, and it knows R's [[:digit:]] classes. */
function grepl([patterns, x, ignoreCase, , fixed]: Vector[], note: Note): Vector {
  if (patterns.values.length !== 1)
    throw new InputError('grepl takes the pattern first, and then the column.', { code: 'invalid_expression' });
  const pattern = String(patterns.values[0]);
  const compile = (flags: number): RE2JS => {
    try {
      return RE2JS.compile(fixed && asLogicals(fixed)[0] ? RE2JS.quote(pattern) : pattern, flags);
    } catch (error) {
      throw new InputError(
        `${quote(pattern)} is not a valid pattern (${messageOf(error)}). For plain text add fixed = TRUE.`,
        { code: 'invalid_expression' },
      );
    }
  };
  const exact = compile(0);
  const loose = ignoreCase && !asLogicals(ignoreCase)[0] ? exact : compile(RE2JS.CASE_INSENSITIVE);
  const namesNA = /\bna\b/i.test(pattern);
  const values = ((namesNA && x.withTextNA) || x.values).map((value) => {
    if (value === null) return false;
    if (exact.matcher(String(value)).find()) return true;
    const found = loose.matcher(String(value).trim()).find();
    if (found && !ignoreCase) note(looseMatchNote(String(value), pattern));
    return found;
  });
  return { values };
}

export const FUNCTIONS: ReadonlyMap<string, RFunction> = new Map(
  Object.entries({
    c: {
      required: 0,
      apply: (args: Vector[]): Vector => ({ values: args.flatMap(({ values }) => values), listed: true }),
    },
    'is.na': unary(isNa),
    grepl: { parameters: ['pattern', 'x', 'ignore.case', 'perl', 'fixed'], required: 2, apply: grepl },
    tolower: textual((x) => x.toLowerCase()),
    toupper: textual((x) => x.toUpperCase()),
    trimws: textual((x) => x.trim()),
    'as.character': textual((x) => x),
    'as.numeric': unary(asNumeric),
    'as.integer': unary(asInteger),
    'as.Date': unary(asDate),
    I: unary((x) => x),
    abs: numeric(Math.abs),
    sqrt: numeric(Math.sqrt),
    exp: numeric(Math.exp),
    ...ROW_FUNCTIONS,
    log2: numeric(Math.log2),
    log10: numeric(Math.log10),
    log1p: numeric(Math.log1p),
    floor: numeric(Math.floor),
    ceiling: numeric(Math.ceil),
    asinh: numeric(Math.asinh),
    qlogis: numeric((p) => Math.log(p / (1 - p))),
    ...COLUMN_FUNCTIONS,
    nrow: matrixFunction((_, rows) => [rows]),
    ncol: matrixFunction((_, __, columns) => [columns]),
    colSums: matrixFunction((cells, rows, columns) =>
      range(columns).map((k) => total(cells.slice(k * rows, (k + 1) * rows))),
    ),
    colMeans: matrixFunction((cells, rows, columns) =>
      range(columns).map((k) => total(cells.slice(k * rows, (k + 1) * rows), rows)),
    ),
    rowSums: matrixFunction((cells, rows, columns) =>
      range(rows).map((i) => total(range(columns).map((k) => cells[k * rows + i]))),
    ),
  }),
);
