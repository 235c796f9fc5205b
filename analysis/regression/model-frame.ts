// Evaluates a formula's variables over the rows that R's model.frame would give them.

import { range, unique } from '../../shared/base/collections.ts';
import { InputError } from '../../shared/base/errors.ts';
import { note } from '../../shared/base/notices.ts';
import { COLUMN_FUNCTIONS } from '../../shared/expression/calculations.ts';
import { bindArguments, evaluate, type Scope, tableScope } from '../../shared/expression/evaluate.ts';
import { FUNCTIONS, type RFunction } from '../../shared/expression/functions.ts';
import type { Expression } from '../../shared/expression/parse.ts';
import { asNumbers, isTrue, orMissing, textAsLogical, type Vector } from '../../shared/expression/vector.ts';
import { noteOn } from '../../shared/input/table.ts';
import { mean, sum } from '../../shared/numeric/arrays.ts';
import type { SubsetTable } from '../table.ts';
import { FACTOR_FUNCTIONS } from './factors.ts';
import { deparse } from './formula.ts';
import { orthogonalPolynomials } from './polynomials.ts';
import { type Numeric, numericVariable, type Variable, variableOf } from './variables.ts';

/** A variable on the right of a formula. poly() gives several `columns`, and its `values` are the first of them. */
export type Predictor = Variable & { columns?: Numeric['values'][] };

export interface ModelFrame {
  numeric(expression: Expression): Numeric;
  variable(expression: Expression): Variable;
  predictor(expression: Expression): Predictor;
}

const MOST_DEGREE = 25;

/** `center` and `scale` are each TRUE, FALSE or the number to use. */
function scale([x, center, spread]: Vector[]): Vector {
  const values = asNumbers(x);
  const present = values.filter((value) => value !== null);
  const setting = (given: Vector | undefined, usual: number, neutral: number): number => {
    if (given && given.values.length !== 1)
      throw new InputError('center and scale are each TRUE, FALSE or one number.', { code: 'invalid_expression' });
    const value = given ? given.values[0] : true;
    if (typeof value === 'boolean' || textAsLogical(String(value)) !== undefined)
      return !given || isTrue(given) ? usual : neutral;
    return asNumbers({ values: [value] })[0] ?? Number.NaN;
  };
  const centre = setting(center, mean(present), 0);
  const rootMeanSquare = Math.sqrt(sum(present.map((value) => (value - centre) ** 2)) / (present.length - 1));
  const divisor = setting(spread, rootMeanSquare || 1, 1);
  return { values: values.map((value) => (value === null ? null : orMissing((value - centre) / divisor))) };
}

const POLY: RFunction = {
  parameters: ['x', 'degree', 'raw'],
  required: 1,
  apply: () => {
    throw new InputError('poly() must be a term of its own, on the right of the ~.', { code: 'invalid_expression' });
  },
};

const MODEL_FUNCTIONS: Record<string, RFunction> = {
  ...FACTOR_FUNCTIONS,
  scale: { parameters: ['x', 'center', 'scale'], required: 1, apply: scale },
  poly: POLY,
};

const functions = new Map([...Object.entries(MODEL_FUNCTIONS), ...FUNCTIONS]);

function predictorOf(expression: Expression, scope: Scope, rows: number): Predictor {
  if (expression.kind !== 'call' || expression.name !== 'poly') return variableOf(expression, scope, rows);
  const [x, degreeGiven, raw] = bindArguments('poly', POLY, expression.args);
  const { values } = numericVariable(x as Expression, scope, rows);
  const [degree, ...others] = degreeGiven ? asNumbers(evaluate(degreeGiven, scope)) : [1];
  if (degree === null || others.length > 0 || !Number.isInteger(degree) || degree < 1 || degree > MOST_DEGREE)
    throw new InputError(`poly takes one variable and a degree from 1 to ${MOST_DEGREE}, as in poly(age, 2).`, {
      code: 'invalid_expression',
    });
  const present = values.filter((value) => value !== null);
  const isRaw = isTrue(raw && evaluate(raw, scope));
  if (!isRaw && (unique(present).length <= degree || !present.every(Number.isFinite)))
    throw new InputError(`${deparse(expression)} needs finite values, and more than ${degree} different ones.`, {
      code: 'invalid_data',
    });
  const powers = isRaw
    ? range(degree).map((at) => present.map((value) => value ** (at + 1)))
    : orthogonalPolynomials(present, degree);
  const columns = powers.map((power) => {
    let next = 0;
    return values.map((value) => (value === null ? null : power[next++]));
  });
  return { values: columns[0], columns: degree > 1 ? columns : undefined };
}

function readsWholeColumn(expression: Expression): boolean {
  if (expression.kind === 'group') return readsWholeColumn(expression.inner);
  if (expression.kind === 'unary') return readsWholeColumn(expression.operand);
  if (expression.kind === 'binary') return readsWholeColumn(expression.left) || readsWholeColumn(expression.right);
  if (expression.kind !== 'call') return false;
  const { name, args } = expression;
  const isWhole = Object.hasOwn(MODEL_FUNCTIONS, name) || Object.hasOwn(COLUMN_FUNCTIONS, name);
  return isWhole || args.some(({ value }) => readsWholeColumn(value));
}

/**
 * As in R, functions of a whole column see the rows before the subset. Everything else sees only the subset, so that it
 * can leave out rows with entries such as "<LOD".
 */
export function modelFrame(table: SubsetTable): ModelFrame {
  const report = noteOn(table);
  const scopeOf = (rows: string[][]): Scope => ({ ...tableScope({ ...table, rows }, report), functions });
  const over =
    <V extends Predictor>(read: (expression: Expression, scope: Scope, rows: number) => V) =>
    (expression: Expression): V => {
      const inSubset = (): V => read(expression, scopeOf(table.rows), table.rows.length);
      if (!table.beforeSubset || !readsWholeColumn(expression)) return inSubset();
      const { rows, picked } = table.beforeSubset;
      const pick = (values: unknown[]): unknown[] => values.filter((_, row) => picked[row]);
      try {
        const whole = read(expression, scopeOf(rows), rows.length);
        return { ...whole, values: pick(whole.values), columns: whole.columns?.map(pick) };
      } catch (error) {
        if (!(error instanceof InputError) || error.code !== 'invalid_expression') throw error;
        const variable = inSubset();
        report(
          note('subset_only', `${deparse(expression)} uses only the subset's rows. In all rows, ${error.message}`),
        );
        return variable;
      }
    };
  return { numeric: over(numericVariable), variable: over(variableOf), predictor: over(predictorOf) };
}
