import { createHash } from 'node:crypto';
import { jsonParts } from '../json.ts';

/** 128 bits of the SHA-256 of a value's JSON, in hexadecimal. */
export function digest(value: unknown): string {
  const hash = createHash('sha256');
  for (const part of jsonParts(value)) hash.update(part);
  return hash.digest('hex').slice(0, 32);
}
