// The list that each folder of results keeps of the files that we wrote there.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import * as z from 'zod';
import { type Content, DamagedFile, getJson, partsOf, type Store } from '../../shared/base/store.ts';
import { explained } from '../disk-errors.ts';

export const LIST_FILE = '.compass-files.json';
const LIST_FORMAT_VERSION = 1;

/** A plain file in the folder or in its draws/, so that no list can name anything outside. */
export const ownFileName = z.string().regex(/^(draws\/)?[\w-]+\.\w+$/);

const checksumSchema = z.object({ bytes: z.int(), sha256: z.string() });
const listSchema = z.object({ format_version: z.int(), files: z.record(ownFileName, checksumSchema) });

export type Checksum = z.infer<typeof checksumSchema>;
export type FileList = Map<string, Checksum>;

/** `undefined` for a folder with no list, or a damaged one. Its files are then recognised by their contents. */
export async function readList(store: Store, folder: string): Promise<FileList | undefined> {
  try {
    const list = await getJson(store, folder + LIST_FILE, listSchema, LIST_FORMAT_VERSION);
    return list && new Map(Object.entries(list.files));
  } catch (error) {
    if (error instanceof DamagedFile) return undefined;
    throw error;
  }
}

/** Equal files give equal text, wherever and whenever they were written. */
export function listText(list: FileList): string {
  const entries = [...list].sort(([a], [b]) => (a < b ? -1 : 1));
  const files = Object.fromEntries(entries.map(([name, { bytes, sha256 }]) => [name, { bytes, sha256 }]));
  return `${JSON.stringify({ format_version: LIST_FORMAT_VERSION, files }, null, 2)}\n`;
}

/** Passes content on, and gives its checksum once all the parts have been taken. */
export function summing(content: Content): { parts: Iterable<Uint8Array>; checksum(): Checksum } {
  const hash = createHash('sha256');
  let bytes = 0;
  function* parts(): Generator<Uint8Array> {
    for (const part of partsOf(content)) {
      hash.update(part);
      bytes += part.length;
      yield part;
    }
  }
  return { parts: parts(), checksum: () => ({ bytes, sha256: hash.digest('hex') }) };
}

export function checksumOf(content: Content): Checksum {
  const { parts, checksum } = summing(content);
  for (const _ of parts);
  return checksum();
}

/** The SHA-256 of a file's first `bytes`. */
export async function hashOfStart(path: string, bytes: number): Promise<string> {
  const hash = createHash('sha256');
  try {
    if (bytes > 0) for await (const chunk of createReadStream(path, { end: bytes - 1 })) hash.update(chunk);
  } catch (error) {
    throw explained(error, 'read', path);
  }
  return hash.digest('hex');
}
