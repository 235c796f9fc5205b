import { hexOf, utf8Bytes } from './bytes.ts';
import { jsonParts } from './json.ts';
import { platform } from './platform.ts';

/** 128 bits of the SHA-256 of a value's JSON, in hexadecimal. */
export function digest(value: unknown): string {
  const hash = platform.sha256();
  for (const part of jsonParts(value)) hash.update(utf8Bytes(part));
  return hexOf(hash.digest()).slice(0, 32);
}
