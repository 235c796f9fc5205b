// gzip, and the two other compressions that R offers.
import { createGunzip } from 'node:zlib';
import { InputError, messageOf } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { readWhole, startsWith, tooLarge } from '../file.ts';

type Bytes = AsyncIterable<Uint8Array>;

const CHUNK_BYTES = 1 << 16;
/** bzip2 cannot be streamed here, and is slow. */
const MOST_BZIP_BYTES = LIMITS.rBytes / 4;

const damaged = (name: string, kind: string, error: unknown): InputError =>
  new InputError(`${name}: the ${kind} data are damaged or cut short (${messageOf(error)}). Copy the file again.`);

async function* gzip(stream: Bytes, name: string): AsyncGenerator<Uint8Array> {
  const { pipeline } = await import('node:stream');
  try {
    yield* pipeline(stream, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  } catch (error) {
    throw String((error as NodeJS.ErrnoException).code).startsWith('Z_') ? damaged(name, 'gzip', error) : error;
  }
}

async function* xz(stream: Bytes, name: string): AsyncGenerator<Uint8Array> {
  const packed = await readWhole(stream, LIMITS.rBytes, name);
  // The decoder would wait for ever for the rest of a stream that lacks its footer.
  if (packed.toString('latin1', packed.length - 2) !== 'YZ') throw damaged(name, 'xz', 'no footer');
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
  const { default: bunzip } = await import('seek-bzip');
  const chunks: Uint8Array[] = [];
  let size = 0;
  const writeByte = (byte: number): void => {
    if (size >= MOST_BZIP_BYTES) throw tooLarge(name, MOST_BZIP_BYTES);
    if (size % CHUNK_BYTES === 0) chunks.push(new Uint8Array(CHUNK_BYTES));
    chunks[chunks.length - 1][size++ % CHUNK_BYTES] = byte;
  };
  try {
    bunzip.decode(packed, { writeByte }, true);
  } catch (error) {
    throw error instanceof InputError ? error : damaged(name, 'bzip2', error);
  }
  yield* chunks.map((chunk, at) => chunk.subarray(0, size - at * CHUNK_BYTES));
}

/** `undefined` if the file is not compressed. */
export function unpack(head: Uint8Array, stream: Bytes, name: string): Bytes | undefined {
  if (startsWith(head, [0x1f, 0x8b])) return gzip(stream, name);
  if (startsWith(head, '\xfd7zXZ\0')) return xz(stream, name);
  return startsWith(head, 'BZh') && startsWith(head.subarray(4), '1AY&SY') ? bzip2(stream, name) : undefined;
}
