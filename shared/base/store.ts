// Where steps keep their files: a folder, a bucket or memory. Keys are paths with forward slashes.
import type * as z from 'zod';
import { concatBytes, textOf, utf8Bytes } from './bytes.ts';
import { InputError } from './errors.ts';

/** Several parts are stored as one value. They may be made one by one, so that a large file is never held whole. */
export type Content = string | Uint8Array | Iterable<string | Uint8Array>;

export interface Store {
  get(key: string): Promise<Uint8Array | undefined>;
  /** Atomic: a reader sees the old value or the new one, never part of either. */
  put(key: string, content: Content): Promise<void>;
  /** Every key under a prefix that is empty or ends with a slash, in order. */
  list(prefix: string): Promise<string[]>;
  /** What messages call a key. */
  describe(key: string): string;
}

/** Short texts are joined up to this length, because each part costs a call to the system. */
const PART_CHARACTERS = 2 ** 16;

export function* partsOf(content: Content): Generator<Uint8Array> {
  let text = '';
  for (const part of typeof content === 'string' || content instanceof Uint8Array ? [content] : content) {
    const isText = typeof part === 'string';
    if (isText) text += part;
    if (text.length >= (isText ? PART_CHARACTERS : 1)) {
      yield utf8Bytes(text);
      text = '';
    }
    if (!isText) yield part;
  }
  if (text !== '') yield utf8Bytes(text);
}

export class MemoryStore implements Store {
  readonly values = new Map<string, Uint8Array>();

  async get(key: string): Promise<Uint8Array | undefined> {
    return this.values.get(key);
  }

  async put(key: string, content: Content): Promise<void> {
    this.values.set(key, concatBytes([...partsOf(content)]));
  }

  async list(prefix: string): Promise<string[]> {
    return [...this.values.keys()].filter((key) => key.startsWith(prefix)).sort();
  }

  describe(key: string): string {
    return key;
  }
}

export function refuseNewerFormat(where: string, found: unknown, supported: number): void {
  if (typeof found === 'number' && found > supported) {
    throw new InputError(
      `${where} has format version ${found}, and this release reads up to ${supported}. Upgrade compass-ics to open it.`,
      { code: 'newer_format' },
    );
  }
}

export class DamagedFile extends InputError {
  override readonly code = 'damaged_file';
}

/** One of our own JSON files, or `undefined` if there is none. */
export async function getJson<T>(
  store: Store,
  key: string,
  schema: z.ZodType<T>,
  version: number,
): Promise<T | undefined> {
  const bytes = await store.get(key);
  return bytes && parseStored(bytes, store.describe(key), schema, version);
}

/** `where` is what messages call the file. */
export function parseStored<T>(bytes: Uint8Array, where: string, schema: z.ZodType<T>, version: number): T {
  let json: { format_version?: unknown } | null;
  try {
    json = JSON.parse(textOf(bytes));
  } catch {
    throw new DamagedFile(`${where} is damaged: it is not valid JSON.`);
  }
  refuseNewerFormat(where, json?.format_version, version);
  const parsed = schema.safeParse(json);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new DamagedFile(`${where} is damaged, or was not written by compass-ics (${path.join('.')}: ${message}).`);
}
