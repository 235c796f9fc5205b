// Turns zod's complaints about users' options into messages that name the key and the mend.
import * as z from 'zod';
import { InputError } from './errors.ts';
import { didYouMean, quote } from './words.ts';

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

function explain(issue: z.core.$ZodIssue, schema: z.ZodType): string {
  const path = issue.path
    .map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`))
    .join('')
    .replace(/^\./, '');
  if (issue.code === 'unrecognized_keys') {
    const known = keysAt(schema, issue.path);
    return issue.keys
      .map(
        (key) =>
          `unknown key ${quote(key)}${path && ` in ${path}`}.${didYouMean(key, known) || (known.length < 12 ? ` The keys are ${known.join(', ')}.` : '')}`,
      )
      .join(' ');
  }
  if (issue.input === undefined && issue.code === 'invalid_type') return `${path} is required.`;
  const given =
    typeof issue.input === 'object'
      ? ''
      : ` (got ${typeof issue.input === 'string' ? quote(issue.input) : String(issue.input)})`;
  return `${path && `${path}: `}${issue.message.replace(/^Invalid (input|option): |^Too (small|big): /, '')}${given}.`;
}

export function validate<T>(schema: z.ZodType<T>, value: unknown, source?: string): T {
  const parsed = schema.safeParse(value, { reportInput: true });
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.slice(0, 5).map((issue) => explain(issue, schema));
  throw new InputError(`${source ? `${source}: ` : ''}${problems.join(' ')}`);
}
