// Expands an R model formula into its list of terms.

import { unique } from '../../shared/base/collections.ts';
import { InputError } from '../../shared/base/errors.ts';
import { findName } from '../../shared/base/text.ts';
import { quote } from '../../shared/base/words.ts';
import { type Expression, namesIn, parseExpression } from '../../shared/expression/parse.ts';
import { deparseNumber } from './r-numbers.ts';

/** The variables that a term multiplies, by their labels. */
export type Term = string[];

export interface Formula {
  response: Expression;
  hasIntercept: boolean;
  terms: Term[];
  variables: Map<string, Expression>;
  offsets: Expression[];
}

const MOST_TERMS = 500;
const UNSPACED = ['^', '/', ':', '%%', '%/%'];

/** Prints an expression as R does. Terms are named by this text. */
export function deparse(expression: Expression): string {
  switch (expression.kind) {
    case 'literal': {
      const { value } = expression;
      return typeof value === 'string'
        ? JSON.stringify(value)
        : typeof value === 'number'
          ? deparseNumber(value)
          : String(value ?? 'NA').toUpperCase();
    }
    case 'name':
      return /^(\p{L}|\.(?!\d))[\p{L}\p{N}._]*$/u.test(expression.name) ? expression.name : `\`${expression.name}\``;
    case 'group':
      return `(${deparse(expression.inner)})`;
    case 'unary':
      return expression.operator + deparse(expression.operand);
    case 'binary':
      return [deparse(expression.left), expression.operator, deparse(expression.right)].join(
        UNSPACED.includes(expression.operator) ? '' : ' ',
      );
    case 'call':
      return `${expression.name}(${expression.args.map(({ name, value }) => (name ? `${name} = ` : '') + deparse(value)).join(', ')})`;
    case 'function':
      return `function(${expression.parameter}) ${deparse(expression.body)}`;
  }
}

/** The term that a user typed. Spaces and the spelling of numbers may differ from R's, as in I(x / 100000). */
export function termNamed(typed: string, terms: string[]): string {
  if (terms.includes(typed)) return typed;
  const respell = (text: string): string =>
    text.replace(/(?<![\w.])\d*\.?\d+(e[+-]?\d+)?/g, (number) => deparseNumber(Number(number))).replaceAll(' ', '');
  const matches = terms.filter((term) => respell(term) === respell(typed));
  return matches.length === 1 ? matches[0] : typed;
}

const keyOf = (term: Term): string => term.toSorted().join('\0');

function distinct(terms: Term[]): Term[] {
  const kept = [...new Map(terms.map((term) => [keyOf(term), term])).values()];
  if (kept.length > MOST_TERMS) throw new InputError(`it makes more than ${MOST_TERMS} terms.`, { code: 'too_large' });
  return kept;
}

const interact = (left: Term[], right: Term[]): Term[] =>
  distinct(left.flatMap((a) => right.map((b) => unique([...a, ...b]))));

export function parseFormula(source: string, columns: readonly string[]): Formula {
  const parsed = parseExpression(source);
  if (parsed.kind !== 'binary' || parsed.operator !== '~')
    throw new InputError('write it as response ~ terms, such as infected ~ PFS + age.', { code: 'invalid_expression' });
  const formula: Formula = { response: parsed.left, hasIntercept: true, terms: [], variables: new Map(), offsets: [] };
  const inResponse = namesIn(parsed.left).map((name) => findName(columns, name));

  const variable = (expression: Expression): Term => {
    formula.variables.set(deparse(expression), expression);
    return [deparse(expression)];
  };
  /** Lists the terms of an expression. `isAdded` is false for terms that a minus sign removes. */
  function expand(expression: Expression, isAdded: boolean): Term[] {
    if (expression.kind === 'group') return expand(expression.inner, isAdded);
    if (expression.kind === 'literal') {
      if (expression.value !== 0 && expression.value !== 1)
        throw new InputError(`${deparse(expression)} is not a term. Put arithmetic in I(), as in I(age / 10).`, {
          code: 'invalid_expression',
        });
      formula.hasIntercept = isAdded === (expression.value === 1);
      return [];
    }
    if (expression.kind === 'name' && expression.name === '.')
      return columns.flatMap((name, at) =>
        name === '' || inResponse.includes(at) ? [] : [variable({ kind: 'name', name })],
      );
    if (expression.kind === 'call' && expression.name === 'offset' && expression.args.length === 1) {
      formula.offsets.push(expression.args[0].value);
      return [];
    }
    if (expression.kind === 'unary' && expression.operator !== '!') {
      const terms = expand(expression.operand, isAdded === (expression.operator === '+'));
      return expression.operator === '+' ? terms : [];
    }
    if (expression.kind !== 'binary' || ['==', '!=', '<', '>', '<=', '>='].includes(expression.operator))
      return [variable(expression)];
    const { operator } = expression;
    const left = expand(expression.left, isAdded);
    if (operator === '^' && expression.right.kind === 'literal' && left.length > 1) {
      let power = left;
      for (let order = 1; order < Math.min(Number(expression.right.value), left.length); order++)
        power = interact(left, power);
      return power;
    }
    if (operator === '%in%') {
      if (expression.right.kind === 'call' && expression.right.name === 'c')
        throw new InputError(`%in% nests terms in a formula. To match values, write I(${deparse(expression)}).`, {
          code: 'invalid_expression',
        });
      return interact(left, [unique(expand(expression.right, isAdded).flat())]);
    }
    if (!'+-:*/'.includes(operator))
      throw new InputError(`${quote(operator)} does not do arithmetic in a formula. Put it in I(), as in I(age^2).`, {
        code: 'invalid_expression',
      });
    const right = expand(expression.right, operator === '-' ? !isAdded : isAdded);
    if (operator === '-') return left.filter((term) => !right.map(keyOf).includes(keyOf(term)));
    if (operator === '/') return distinct([...left, ...interact([unique(left.flat())], right)]);
    return distinct([
      ...(operator === ':' ? [] : [...left, ...right]),
      ...(operator === '+' ? [] : interact(left, right)),
    ]);
  }

  const terms = expand(parsed.right, true).filter((term) => keyOf(term) !== deparse(parsed.left));
  const order = [...formula.variables.keys()];
  formula.terms = terms
    .map((term) => term.toSorted((a, b) => order.indexOf(a) - order.indexOf(b)))
    .sort((a, b) => a.length - b.length);
  return formula;
}
