// Builds the design matrix, response, weights and offset from a formula and a table.

import { range } from '../../shared/base/collections.ts';
import { InputError } from '../../shared/base/errors.ts';
import { note } from '../../shared/base/notices.ts';
import { plural, quote, quoteList } from '../../shared/base/words.ts';
import { inOption } from '../../shared/expression/evaluate.ts';
import { parseExpression } from '../../shared/expression/parse.ts';
import { type Matrix, sum } from '../../shared/numeric/arrays.ts';
import type { SubsetTable } from '../table.ts';
import type { Factor } from './factors.ts';
import { deparse, type Formula, parseFormula, type Term } from './formula.ts';
import { modelFrame, type Predictor } from './model-frame.ts';
import { polynomialContrasts } from './polynomials.ts';
import type { Numeric, Variable } from './variables.ts';

export interface Design {
  terms: string[];
  hasIntercept: boolean;
  X: Matrix;
  /** The response has one column, or two for cbind: the successes and the failures. */
  response: Matrix;
  /** The levels of a response that is text. `response` then holds their positions. */
  levels?: string[];
  weights: number[];
  offset: number[];
  /** The numbers of the rows that were used, as a spreadsheet shows them. */
  rowNumbers: number[];
  dropped: number;
}

type Column = { name: string; values: number[] };

const MOST_COLUMNS = 1000;

/** R refuses polynomial contrasts for more levels than this. */
const MOST_ORDERED_LEVELS = 95;

/** Codes a factor by contrasts, which are polynomial if it is ordered, or else with a column for every level. */
function factorColumns(label: string, { levels, values, ordered }: Factor, byContrasts: boolean): Column[] {
  if (!ordered || !byContrasts)
    return levels
      .slice(Number(byContrasts))
      .map((level) => ({ name: label + level, values: values.map((value) => Number(value === level)) }));
  const positions = values.map((value) => levels.indexOf(String(value)));
  return polynomialContrasts(levels).map(({ suffix, codes }) => ({
    name: label + suffix,
    values: positions.map((at) => codes[at]),
  }));
}

/** As in R, a factor is coded by contrasts if the rest of its term is already in the model. */
function termColumns(
  term: Term,
  isCovered: (rest: Term) => boolean,
  variables: Map<string, Predictor>,
  used: number[],
): Column[] {
  let columns: Column[] = [{ name: '', values: used.map(() => 1) }];
  for (const label of term) {
    const variable = variables.get(label) as Predictor;
    let own: Column[] = (variable.columns ?? [variable.values]).map((values, at) => ({
      name: variable.columns ? label + (at + 1) : label,
      values: used.map((row) => Number(values[row])),
    }));
    if (variable.levels) {
      const present = new Set(used.map((row) => variable.values[row]));
      const levels = variable.levels.filter((level) => present.has(level));
      if (levels.length < 2) {
        const merged = variable.merged?.find(([first]) => first === levels[0]);
        const advice = merged
          ? `${quoteList(merged)} are one level, because letter case is ignored. Give them names that differ in more than case.`
          : 'Remove it.';
        throw new InputError(`${label} has only one level, ${quote(levels[0])}, in the rows that are used. ${advice}`, {
          code: 'invalid_data',
        });
      }
      if (levels.length * columns.length > MOST_COLUMNS || (variable.ordered && levels.length > MOST_ORDERED_LEVELS))
        throw new InputError(`${label} has ${levels.length} levels, which is too many. Is it an identifier?`, {
          code: 'too_large',
        });
      const factor = { ...variable, levels, values: used.map((row) => variable.values[row]) };
      own = factorColumns(label, factor, isCovered(term.filter((other) => other !== label)));
    }
    if (own.length * columns.length > MOST_COLUMNS)
      throw new InputError(`it makes more than ${MOST_COLUMNS} columns.`, { code: 'too_large' });
    const before = columns;
    columns = own.flatMap((right) =>
      before.map((left) => ({
        name: left.name ? `${left.name}:${right.name}` : right.name,
        values: left.values.map((value, at) => value * right.values[at]),
      })),
    );
  }
  return columns;
}

function modelColumns({ terms, hasIntercept }: Formula, variables: Map<string, Predictor>, used: number[]): Column[] {
  let hasConstant = hasIntercept;
  const columns = terms.flatMap((term, at) => {
    const isCovered = (rest: Term): boolean => {
      // Without an intercept, the first factor keeps all of its levels.
      if (!hasConstant) {
        hasConstant = true;
        return false;
      }
      return rest.length === 0 || terms.slice(0, at).some((earlier) => rest.every((label) => earlier.includes(label)));
    };
    return termColumns(term, isCovered, variables, used);
  });
  if (columns.length === 0 && !hasIntercept) throw new InputError('it has no terms.', { code: 'invalid_expression' });
  if (columns.length > MOST_COLUMNS)
    throw new InputError(`it makes more than ${MOST_COLUMNS} columns.`, { code: 'too_large' });
  return [...(hasIntercept ? [{ name: '(Intercept)', values: used.map(() => 1) }] : []), ...columns];
}

export function buildDesign(
  table: SubsetTable,
  options: { formula: string; weights?: string; offset?: string },
): Design {
  const frame = modelFrame(table);
  const rows = table.rows.length;
  const [weights, offset] = (['weights', 'offset'] as const).map((option): Numeric => {
    const source = options[option] ?? (option === 'weights' ? '1' : '0');
    return inOption(option, source, () => frame.numeric(parseExpression(source)));
  });
  return inOption('formula', options.formula, () => {
    const formula = parseFormula(options.formula, table.columns);
    const { response } = formula;
    const isPair = response.kind === 'call' && response.name === 'cbind';
    if (isPair && response.args.length !== 2)
      throw new InputError('cbind takes the successes and the failures.', { code: 'invalid_expression' });
    const outcomes = isPair ? response.args.map(({ value }) => frame.numeric(value)) : [frame.variable(response)];
    const variables = new Map(
      [...formula.variables].map(([label, expression]) => [label, frame.predictor(expression)]),
    );
    const offsets = [offset, ...formula.offsets.map((expression) => frame.numeric(expression))];
    const named: [string, Variable][] = [
      ...outcomes.map((each): [string, Variable] => [deparse(response), each]),
      ...variables,
      ['the weight', weights],
      ...offsets.map((each): [string, Variable] => ['the offset', each]),
    ];

    const used = range(rows).filter((row) => named.every(([, { values }]) => values[row] !== null));
    if (used.length === 0)
      throw new InputError(`every row of ${table.source} has a missing value in one of its variables.`, {
        code: 'invalid_data',
      });
    for (const [label, { values }] of named) {
      const row = used.find((each) => values[each] === Infinity || values[each] === -Infinity);
      if (row !== undefined)
        throw new InputError(
          `${label} is infinite in row ${table.rowNumbers[row]} of ${table.source}. Is it the logarithm of 0?`,
          { code: 'invalid_data' },
        );
    }
    if (used.length < rows)
      table.notices.push(
        note('rows_dropped', `Dropped ${plural(rows - used.length, 'row')} with missing or undefined values.`),
      );
    const columns = modelColumns(formula, variables, used);
    // R drops the levels that no row uses, so the first level that occurs is a binomial response's failure.
    const levels = outcomes[0].levels?.filter((level) => used.some((row) => outcomes[0].values[row] === level));
    return {
      terms: columns.map(({ name }) => name),
      hasIntercept: formula.hasIntercept,
      X: used.map((_, at) => columns.map(({ values }) => values[at])),
      response: outcomes.map(({ values }) =>
        used.map((row) => (levels ? levels.indexOf(String(values[row])) : Number(values[row]))),
      ),
      levels,
      weights: used.map((row) => Number(weights.values[row])),
      offset: used.map((row) => sum(offsets.map(({ values }) => Number(values[row])))),
      rowNumbers: used.map((row) => table.rowNumbers[row]),
      dropped: rows - used.length,
    };
  });
}
