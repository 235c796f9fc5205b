// JSON of values that are too large to hold twice.
import * as z from 'zod';

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

function isNested(value: unknown): value is object {
  if (Array.isArray(value)) return value.some(isObject);
  return isObject(value) && value.constructor === Object && !('toJSON' in value) && Object.values(value).some(isObject);
}

/** The text of `JSON.stringify`, in pieces no longer than the innermost lists. */
export function* jsonParts(value: unknown): Generator<string> {
  if (!isNested(value)) {
    yield JSON.stringify(value);
    return;
  }
  const isList = Array.isArray(value);
  let separator = '';
  yield isList ? '[' : '{';
  for (const [key, member] of isList ? value.entries() : Object.entries(value)) {
    const parts = jsonParts(member);
    const first: string | undefined = parts.next().value;
    if (first === undefined && !isList) continue;
    yield `${separator}${isList ? '' : `${JSON.stringify(key)}:`}${first ?? 'null'}`;
    yield* parts;
    separator = ',';
  }
  yield isList ? ']' : '}';
}

/** Checked where it lies, because zod's own arrays are copied. */
export const matrixSchema: z.ZodType<number[][]> = z.custom<number[][]>(
  (value) => Array.isArray(value) && value.every((row) => Array.isArray(row) && row.every(Number.isFinite)),
  'Invalid input: expected rows of numbers',
);
