// Unpacks gzip, xz and bzip2, the three kinds of compression that R offers.

import { latin1Text } from '../../base/bytes.ts';
import { InputError, messageOf } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { DamagedGzip, platform } from '../../base/platform.ts';
import { readWhole, startsWith, tooLarge } from '../file.ts';

type Bytes = AsyncIterable<Uint8Array>;

const CHUNK_BYTES = 1 << 16;
/** The limit for bzip2 is lower, because its decoder is slow and holds all the data in memory. */
const MOST_BZIP_BYTES = LIMITS.rBytes / 4;

const damaged = (name: string, kind: string, error: unknown): InputError =>
  new InputError(`${name}: the ${kind} data are damaged or cut short (${messageOf(error)}). Copy the file again.`, {
    code: 'damaged_file',
  });

async function* gzip(stream: Bytes, name: string): AsyncGenerator<Uint8Array> {
  try {
    yield* platform.gunzip(stream);
  } catch (error) {
    throw error instanceof DamagedGzip ? damaged(name, 'gzip', error) : error;
  }
}

async function* xz(stream: Bytes, name: string): AsyncGenerator<Uint8Array> {
  const packed = await readWhole(stream, LIMITS.rBytes, name);
  // The decoder would wait for ever for the rest of a stream that lacks its footer.
  if (latin1Text(packed.subarray(-2)) !== 'YZ') throw damaged(name, 'xz', 'no footer');
  const { XzReadableStream } = (await import('xz-decompress')).default;
  try {
    for await (const chunk of new XzReadableStream(new Blob([new Uint8Array(packed)]).stream()) as unknown as Bytes)
      yield chunk.slice();
  } catch (error) {
    throw damaged(name, 'xz', error);
  }
}

async function* bzip2(stream: Bytes, name: string): AsyncGenerator<Uint8Array> {
  const packed = await readWhole(stream, MOST_BZIP_BYTES, name);
  if (!platform.bunzip2)
    throw new InputError(`${name}: bzip2 data cannot be unpacked here. Save the file again with gzip or xz.`, {
      code: 'unreadable_file',
    });
  const chunks: Uint8Array[] = [];
  let size = 0;
  const writeByte = (byte: number): void => {
    if (size >= MOST_BZIP_BYTES) throw tooLarge(name, MOST_BZIP_BYTES);
    if (size % CHUNK_BYTES === 0) chunks.push(new Uint8Array(CHUNK_BYTES));
    chunks[chunks.length - 1][size++ % CHUNK_BYTES] = byte;
  };
  try {
    await platform.bunzip2(packed, writeByte);
  } catch (error) {
    throw error instanceof InputError ? error : damaged(name, 'bzip2', error);
  }
  yield* chunks.map((chunk, at) => chunk.subarray(0, size - at * CHUNK_BYTES));
}

/** Returns the unpacked bytes, or `undefined` if the file is not compressed. */
export function unpack(head: Uint8Array, stream: Bytes, name: string): Bytes | undefined {
  if (startsWith(head, [0x1f, 0x8b])) return gzip(stream, name);
  if (startsWith(head, '\xfd7zXZ\0')) return xz(stream, name);
  return startsWith(head, 'BZh') && startsWith(head.subarray(4), '1AY&SY') ? bzip2(stream, name) : undefined;
}
