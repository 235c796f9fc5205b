// Converts one of our results into the R package's COMPASSResult.
import { type ColumnType, DAY_MS, isMissingIn, timeOf, typeIn } from '../base/column-type.ts';
import { InputError } from '../base/errors.ts';
import { plainNumber } from '../base/text.ts';
import { type Expression, parseExpression } from '../expression/parse.ts';
import type { Matrix } from '../numeric/arrays.ts';
import { NULL, type RNumbers, type RValue } from '../r/values.ts';
import { type Draws, drawCount, gammaAt } from './draws.ts';
import type { FittedResult } from './schema.ts';

const LONGEST_VECTOR = 2 ** 31 - 1;

const withAttributes = (value: RValue, attributes: Record<string, RValue>): RValue => ({
  ...value,
  attributes: new Map(Object.entries(attributes)),
});
const strings = (values: (string | null)[]): RValue => ({ type: 'strings', values });
const numbers = (values: readonly number[], type: RNumbers['type'] = 'double'): RValue => ({
  type,
  length: values.length,
  at: (index) => values[index],
});
const symbol = (name: string): RValue => ({ type: 'symbol', name });

const list = (entries: [string, RValue][], attributes: Record<string, RValue> = {}): RValue =>
  withAttributes(
    { type: 'list', values: entries.map(([, value]) => value) },
    { names: strings(entries.map(([name]) => name)), ...attributes },
  );

/** Makes an R array. `at` takes a flat index in R's order, in which the first dimension varies fastest. */
function array(
  type: RNumbers['type'],
  extents: number[],
  names: (string[] | undefined)[],
  at: (index: number) => number,
): RValue {
  const length = extents.reduce((a, b) => a * b);
  if (length > LONGEST_VECTOR)
    throw new InputError('The draws of gamma are too many for one R array. Export a fit with fewer iterations.', {
      code: 'too_large',
    });
  const dimnames: RValue = {
    type: 'list',
    values: extents.map((_, axis) => (names[axis] ? strings(names[axis]) : NULL)),
  };
  return withAttributes({ type, length, at }, { dim: numbers(extents, 'integer'), dimnames });
}

const matrix = (type: RNumbers['type'], rows: Matrix, names: (string[] | undefined)[]): RValue =>
  array(
    type,
    [rows.length, rows[0].length],
    names,
    (index) => rows[index % rows.length][Math.floor(index / rows.length)],
  );

const call = (name: string, args: RValue[], tags: (string | undefined)[] = []): RValue => ({
  type: 'call',
  values: [symbol(name), ...args],
  tags: [undefined, ...tags],
});

function language(expression: Expression): RValue {
  switch (expression.kind) {
    case 'literal': {
      const { value } = expression;
      if (typeof value === 'string') return strings([value]);
      return numbers([Number(value ?? Number.NaN)], typeof value === 'number' ? 'double' : 'logical');
    }
    case 'name':
      return symbol(expression.name);
    case 'group':
      return call('(', [language(expression.inner)]);
    case 'unary':
      return call(expression.operator, [language(expression.operand)]);
    case 'binary':
      return call(expression.operator, [language(expression.left), language(expression.right)]);
    case 'call':
      return call(
        expression.name,
        expression.args.map(({ value }) => language(value)),
        expression.args.map(({ name }) => name),
      );
    case 'function':
      return NULL;
  }
}

/**
 * Rebuilds the call, because R's print and plot methods show its treatment and control. A condition that was given as a
 * JavaScript function is kept as text.
 */
function callOf({ fit }: FittedResult): RValue {
  const keys = ['treatment', 'control', 'subset'].filter((key) => typeof fit.call[key] === 'string');
  const args = keys.map((key) => {
    try {
      return language(parseExpression(String(fit.call[key])));
    } catch {
      return strings([String(fit.call[key])]);
    }
  });
  return call('COMPASS', args, keys);
}

function metaColumn(texts: string[], type: ColumnType | undefined, isIdentifier: boolean): RValue {
  const cells = texts.map((text) => (isMissingIn(type, text) ? null : text));
  const present = cells.filter((cell) => cell !== null);
  const convert = (read: (cell: string) => number, storage?: RNumbers['type']): RValue =>
    numbers(
      cells.map((cell) => (cell === null ? Number.NaN : read(cell))),
      storage,
    );
  if (type?.levels) {
    const levels = [...new Set([...type.levels, ...present])];
    const classes = type.ordered ? ['ordered', 'factor'] : ['factor'];
    return withAttributes(
      convert((cell) => levels.indexOf(cell) + 1, 'integer'),
      { levels: strings(levels), class: strings(classes) },
    );
  }
  if (type?.kind === 'date' && !present.map(timeOf).some(Number.isNaN)) {
    if (!type.inSeconds && present.every((cell) => timeOf(cell) % DAY_MS === 0))
      return withAttributes(
        convert((cell) => timeOf(cell) / DAY_MS),
        { class: strings(['Date']) },
      );
    return withAttributes(
      convert((cell) => timeOf(cell) / 1000),
      { class: strings(['POSIXct', 'POSIXt']), tzone: strings(['UTC']) },
    );
  }
  const isNumeric =
    !isIdentifier &&
    type?.kind !== 'text' &&
    present.every((cell) => !Number.isNaN(plainNumber(cell)) && !/^0\d/.test(cell));
  return isNumeric ? convert(Number) : strings(cells);
}

/** R joins metadata by one column, so an identifier of several gets a column of its own. */
function metaFrame({ individuals, data, meta_types }: FittedResult): { id: string; frame: RValue } {
  const id = data.individual_id.join('_');
  const columns = data.meta_columns
    .filter((name) => name !== id)
    .map((name): [string, RValue] => {
      const cells = data.meta.map((row) => row[name]);
      return [name, metaColumn(cells, typeIn(meta_types, name), data.individual_id.includes(name))];
    });
  const rowNames = numbers([Number.NaN, -individuals.length], 'integer');
  return {
    id,
    frame: list([[id, strings(individuals)], ...columns], { class: strings(['data.frame']), 'row.names': rowNames }),
  };
}

export function resultToR(result: FittedResult, draws: Draws): RValue {
  const { individuals, subsets, markers, data, fit } = result;
  const [I, K, T] = [individuals.length, subsets.length, drawCount(draws)];
  const names = [individuals, subsets];
  const alpha = (values: Float64Array): RValue =>
    array('double', [T, K], [undefined, subsets], (index) => values[(index % T) * K + Math.floor(index / T)]);
  const categories = matrix('double', fit.categories, [undefined, [...markers, 'Counts']]);
  const totals = (values: number[]): RValue => withAttributes(numbers(values), { names: strings(individuals) });
  const countType = Math.max(...data.counts_s, ...data.counts_u) > LONGEST_VECTOR ? 'double' : 'integer';
  const { id, frame } = metaFrame(result);
  const fitted = {
    alpha_s: alpha(draws.alphaS),
    A_alphas: numbers(fit.A_alphas),
    alpha_u: alpha(draws.alphaU),
    A_alphau: numbers(fit.A_alphau),
    gamma: array('integer', [I, K, T], names, (index) =>
      gammaAt(draws, Math.floor(index / (I * K)), index % I, Math.floor(index / I) % K),
    ),
    mean_gamma: matrix('double', fit.mean_gamma, names),
    A_gamma: numbers(fit.A_gamma),
    categories,
    model: strings([fit.model]),
    posterior: list(
      individuals.map((name, i) => [
        name,
        list(Object.entries(fit.posterior).map(([key, rows]) => [key, numbers(rows[i])])),
      ]),
    ),
    call: callOf(result),
  };
  const counts = {
    n_s: matrix(countType, data.n_s, names),
    n_u: matrix(countType, data.n_u, names),
    counts_s: totals(data.counts_s),
    counts_u: totals(data.counts_u),
    categories,
    meta: frame,
    sample_id: data.sample_id === null ? NULL : strings([data.sample_id]),
    individual_id: strings([id]),
  };
  return list(
    [
      ['fit', list(Object.entries(fitted))],
      ['data', list(Object.entries(counts))],
    ],
    { class: strings(['COMPASSResult']) },
  );
}
