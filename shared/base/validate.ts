// Turns zod's complaints about users' options into messages that name the key and the mend.

import * as z from 'zod';
import { InputError, type InputErrorOptions } from './errors.ts';
import { joinWords, option, type Words, words } from './phrase.ts';
import { didYouMean, quote } from './words.ts';

const MOST_PROBLEMS = 5;

function unwrap(schema: z.core.$ZodType): z.core.$ZodType {
  return schema instanceof z.ZodOptional || schema instanceof z.ZodDefault ? unwrap(schema.unwrap()) : schema;
}

/** The keys allowed in the object at a path. */
function keysAt(schema: z.core.$ZodType, [step, ...rest]: PropertyKey[]): string[] {
  const inner = unwrap(schema);
  if (inner instanceof z.ZodArray) return keysAt(inner.element, rest);
  if (!(inner instanceof z.ZodObject)) return [];
  return step === undefined ? Object.keys(inner.shape) : keysAt(inner.shape[String(step)], rest);
}

/** What to say about keys that belong somewhere else, by key. */
export type Hints = Record<string, string>;

function unknownKeys(keys: string[], where: string, known: string[], hints: Hints): string {
  const hint = (key: string): string =>
    Object.hasOwn(hints, key)
      ? ` ${hints[key]}`
      : didYouMean(key, known) || (known.length < 12 ? ` The keys are ${known.join(', ')}.` : '');
  return keys.map((key) => `unknown key ${quote(key)}${where && ` in ${where}`}.${hint(key)}`).join(' ');
}

function explain(issue: z.core.$ZodIssue, schema: z.ZodType, hints: Hints): Words {
  const [first, ...inner] = issue.path;
  const rest = inner.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`)).join('');
  const path =
    typeof first === 'string' ? words`${option(first)}${rest}` : first === undefined ? '' : `[${String(first)}]${rest}`;
  if (issue.code === 'unrecognized_keys')
    return unknownKeys(issue.keys, String(path), keysAt(schema, issue.path), hints);
  if (isMissing(issue)) return words`${path || 'An object of options'} is required.`;
  const given =
    typeof issue.input === 'object'
      ? ''
      : ` (got ${typeof issue.input === 'string' ? quote(issue.input) : String(issue.input)})`;
  return words`${path}${path && ': '}${issue.message.replace(/^Invalid (input|option): |^Too (small|big): /, '')}${given}.`;
}

const isMissing = (issue: z.core.$ZodIssue): boolean => issue.input === undefined && issue.code === 'invalid_type';

function kindOf(issue: z.core.$ZodIssue): InputErrorOptions {
  if (issue.code === 'unrecognized_keys') return { code: 'unknown_option', option: issue.keys[0] };
  return { code: isMissing(issue) ? 'missing_option' : 'invalid_option' };
}

export function validate<T>(schema: z.ZodType<T>, value: unknown, source?: string, hints: Hints = {}): T {
  const parsed = schema.safeParse(value, { reportInput: true });
  if (parsed.success) return parsed.data;
  const { issues } = parsed.error;
  const problems = issues.slice(0, MOST_PROBLEMS).map((issue) => explain(issue, schema, hints));
  throw new InputError(words`${source && `${source}: `}${joinWords(problems, ' ')}`, kindOf(issues[0]));
}
