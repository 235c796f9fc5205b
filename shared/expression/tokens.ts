import { InputError } from '../base/errors.ts';
import { quote } from '../base/words.ts';

export interface Token {
  kind: 'number' | 'text' | 'name' | 'backticked' | 'symbol' | 'end';
  value: string;
  /** The offsets in the source of the token's first character, and of the character after its last. */
  start: number;
  end: number;
}

const NUMBER = /(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?L?/y;
const NAME = /[\p{L}.][\p{L}\p{M}\p{N}._]*/uy;
const SYMBOL = /%in%|%%|%\/%|==|!=|<=|>=|&&|\|\||[-+*/^<>!&|(){},=~:\\]/y;
const SPACE = /\s*/y;
/** The closing mark for each opening quote. Curly quotes are included because word processors insert them. */
const CLOSING_QUOTE: Record<string, string> = { '"': '"', "'": "'", '`': '`', '“': '”', '‘': '’' };
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r' };

export function syntaxError(source: string, at: number, problem: string): InputError {
  return new InputError(`cannot read ${quote(source)}: ${problem} at character ${at + 1}.`, {
    code: 'invalid_expression',
  });
}

function match(pattern: RegExp, source: string, at: number): string {
  pattern.lastIndex = at;
  return pattern.exec(source)?.[0] ?? '';
}

function readQuoted(source: string, start: number): Token {
  const closing = CLOSING_QUOTE[source[start]];
  let value = '';
  for (let at = start + 1; at < source.length; at++) {
    if (source[at] === closing) return { kind: closing === '`' ? 'backticked' : 'text', value, start, end: at + 1 };
    if (source[at] !== '\\') {
      value += source[at];
      continue;
    }
    const escaped = source[++at] ?? '';
    const code = escaped === 'u' ? match(/[\da-f]{4}/iy, source, at + 1) : '';
    at += code.length;
    // R rejects an unknown escape such as \d; keeping its backslash does what a pattern's author meant.
    if (code) value += String.fromCharCode(Number.parseInt(code, 16));
    else value += ESCAPES[escaped] ?? ('\\"\'`'.includes(escaped) ? escaped : `\\${escaped}`);
  }
  throw syntaxError(source, start, 'a quote is never closed');
}

function readToken(source: string, start: number): Token {
  if (source[start] in CLOSING_QUOTE) return readQuoted(source, start);
  for (const [kind, pattern] of [
    ['number', NUMBER],
    ['name', NAME],
    ['symbol', SYMBOL],
  ] as const) {
    const value = match(pattern, source, start);
    if (value) return { kind, value, start, end: start + value.length };
  }
  throw syntaxError(source, start, `unexpected ${quote(source[start])}`);
}

export function tokenise(source: string): Token[] {
  const tokens: Token[] = [];
  for (let at = match(SPACE, source, 0).length; at < source.length; at += match(SPACE, source, at).length) {
    tokens.push(readToken(source, at));
    at = tokens[tokens.length - 1].end;
  }
  return [...tokens, { kind: 'end', value: '', start: source.length, end: source.length }];
}
