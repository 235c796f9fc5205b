// A precedence-climbing parser for the part of R that users type in options and formulas.

import { InputError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { quote } from '../base/words.ts';
import { syntaxError, type Token, tokenise } from './tokens.ts';

export interface Argument {
  name?: string;
  value: Expression;
}

export type Expression =
  | { kind: 'literal'; value: number | string | boolean | null }
  | { kind: 'name'; name: string }
  | { kind: 'group'; inner: Expression }
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  | { kind: 'call'; name: string; args: Argument[] }
  | { kind: 'function'; parameter: string; body: Expression };

// Operator precedence follows R (see ?Syntax), and a higher number binds more tightly.
// Note that ! binds more loosely than ==, and unary minus more tightly than %in%.
const COMPARISON = 5;
const BINARY = new Map(
  Object.entries({
    '~': 1,
    '|': 2,
    '||': 2,
    '&': 3,
    '&&': 3,
    '==': COMPARISON,
    '!=': COMPARISON,
    '<': COMPARISON,
    '>': COMPARISON,
    '<=': COMPARISON,
    '>=': COMPARISON,
    '+': 6,
    '-': 6,
    '*': 7,
    '/': 7,
    '%in%': 8,
    '%%': 8,
    '%/%': 8,
    ':': 9,
    '^': 11,
  }),
);
const UNARY = new Map(Object.entries({ '!': 4, '-': 10, '+': 10 }));
const CONSTANTS = new Map<string, boolean | number | null>([
  ['TRUE', true],
  ['FALSE', false],
  ['NA', null],
  ['Inf', Infinity],
]);
/** A chain such as a | b | c is evaluated recursively even without brackets, so its length needs a limit too. */
const MOST_OPERATORS = 2000;

class Parser {
  private readonly source: string;
  private readonly tokens: Token[];
  private position = 0;
  private operators = 0;

  constructor(source: string) {
    this.source = source;
    this.tokens = tokenise(source);
  }

  whole(): Expression {
    const expression = this.expression(0, 0);
    if (this.peek().kind !== 'end') throw this.unexpected();
    return expression;
  }

  private peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)];
  }

  private sees(symbol: string, ahead = 0): boolean {
    return this.peek(ahead).kind === 'symbol' && this.peek(ahead).value === symbol;
  }

  private take(symbol: string): boolean {
    const found = this.sees(symbol);
    if (found) this.position++;
    return found;
  }

  private expect(symbol: string): void {
    if (!this.take(symbol)) throw this.unexpected(symbol);
  }

  private unexpected(wanted?: string): InputError {
    const { kind, value, start } = this.peek();
    if (kind === 'end')
      return syntaxError(this.source, start, wanted ? `${quote(wanted)} is missing` : 'it ends too soon');
    let hint = '';
    if (this.sees('=')) hint = ' (compare with ==)';
    else if (this.peek(-Math.min(1, this.position)).kind === 'name' && kind !== 'symbol') {
      hint = ' (put a name with spaces in `backticks`, and text in "quotes")';
    }
    return syntaxError(this.source, start, `unexpected ${quote(value)}${hint}`);
  }

  private expression(lowestPrecedence: number, depth: number): Expression {
    if (depth > LIMITS.nesting)
      throw new InputError(`an expression may nest ${LIMITS.nesting} deep at most.`, { code: 'too_large' });
    let left = this.operand(depth + 1);
    for (let previous = 0; ; ) {
      const { kind, value: operator, start } = this.peek();
      const precedence = kind === 'symbol' ? BINARY.get(operator) : undefined;
      if (precedence === undefined || precedence < lowestPrecedence) return left;
      if (precedence === COMPARISON && previous === COMPARISON) {
        throw syntaxError(this.source, start, 'comparisons cannot be chained (join them with &)');
      }
      if (++this.operators > MOST_OPERATORS)
        throw new InputError(`an expression may have ${MOST_OPERATORS} operators at most; use %in%.`, {
          code: 'too_large',
        });
      this.position++;
      left = {
        kind: 'binary',
        operator,
        left,
        right: this.expression(operator === '^' ? precedence : precedence + 1, depth + 1),
      };
      previous = precedence;
    }
  }

  private operand(depth: number): Expression {
    const { kind, value } = this.peek();
    const precedence = kind === 'symbol' ? UNARY.get(value) : undefined;
    if (precedence !== undefined) {
      this.position++;
      return { kind: 'unary', operator: value, operand: this.expression(precedence, depth) };
    }
    if (this.sees('(') || this.sees('{')) {
      this.position++;
      const inner = this.expression(0, depth);
      this.expect(value === '(' ? ')' : '}');
      return { kind: 'group', inner };
    }
    if (this.sees('\\') || (kind === 'name' && value === 'function')) return this.lambda(depth);
    if (kind === 'symbol' || kind === 'end') throw this.unexpected();
    this.position++;
    if (kind === 'number') return { kind: 'literal', value: Number.parseFloat(value) };
    if (kind === 'text') return { kind: 'literal', value };
    if (kind === 'name' && this.take('(')) return { kind: 'call', name: value, args: this.args(depth) };
    const constant = kind === 'name' ? CONSTANTS.get(value) : undefined;
    return constant === undefined ? { kind: 'name', name: value } : { kind: 'literal', value: constant };
  }

  private lambda(depth: number): Expression {
    this.position++;
    this.expect('(');
    const parameter = this.peek();
    if (parameter.kind !== 'name') throw this.unexpected();
    this.position++;
    this.expect(')');
    return { kind: 'function', parameter: parameter.value, body: this.expression(0, depth) };
  }

  private args(depth: number): Argument[] {
    const args: Argument[] = [];
    if (this.take(')')) return args;
    do {
      const name = this.peek().kind === 'name' && this.sees('=', 1) ? this.peek().value : undefined;
      if (name !== undefined) this.position += 2;
      args.push({ name, value: this.expression(0, depth) });
    } while (this.take(','));
    this.expect(')');
    return args;
  }
}

export function parseExpression(source: string): Expression {
  if (source.length > LIMITS.expressionCharacters) {
    throw new InputError(`an expression may have ${LIMITS.expressionCharacters} characters at most.`, {
      code: 'too_large',
    });
  }
  return new Parser(source).whole();
}

/** The variables that an expression reads, in order, with repeats. */
export function namesIn(expression: Expression): string[] {
  switch (expression.kind) {
    case 'literal':
      return [];
    case 'name':
      return [expression.name];
    case 'group':
      return namesIn(expression.inner);
    case 'unary':
      return namesIn(expression.operand);
    case 'binary':
      return [...namesIn(expression.left), ...namesIn(expression.right)];
    case 'call':
      return expression.args.flatMap(({ value }) => namesIn(value));
    case 'function':
      return namesIn(expression.body);
  }
}
