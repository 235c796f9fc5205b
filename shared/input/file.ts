import { concatBytes, latin1Bytes } from '../base/bytes.ts';
import { InputError } from '../base/errors.ts';

/** A user's file, wherever it is kept. */
export interface InputFile {
  /** The name that messages use for the file. */
  name: string;
  size: number;
  /** True if this program wrote the CSV, so that its separator and header row need not be guessed. */
  isCleanCsv?: boolean;
  open(): AsyncIterable<Uint8Array>;
}

export async function* streamOf(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  yield bytes;
}

export const startsWith = (bytes: Uint8Array, signature: readonly number[] | string): boolean =>
  [...(typeof signature === 'string' ? latin1Bytes(signature) : signature)].every((byte, at) => bytes[at] === byte);

export const tooLarge = (name: string, most: number): InputError =>
  new InputError(`${name}: unpacked, it is larger than the limit of ${most / 2 ** 20} MB for this kind of file.`, {
    code: 'too_large',
  });

/** Reads items until `enough` returns true. Returns those items, and a stream that still starts at the beginning. */
export async function peek<T>(
  stream: AsyncIterable<T>,
  enough: (seen: T[]) => boolean,
): Promise<[T[], AsyncGenerator<T>]> {
  const iterator = stream[Symbol.asyncIterator]();
  const seen: T[] = [];
  let ended = false;
  while (!ended && !enough(seen)) {
    const next = await iterator.next();
    if (next.done) ended = true;
    else seen.push(next.value);
  }
  async function* whole(): AsyncGenerator<T | undefined> {
    try {
      yield undefined;
      yield* seen;
      if (!ended) yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  // The generator is started here, because one that is closed before it starts never runs its `finally` block.
  const rest = whole();
  await rest.next();
  return [seen, rest as AsyncGenerator<T>];
}

const HEAD_BYTES = 4096;

export async function peekBytes(stream: AsyncIterable<Uint8Array>): Promise<[Uint8Array, AsyncGenerator<Uint8Array>]> {
  const [seen, whole] = await peek(
    stream,
    (chunks) => chunks.reduce((size, chunk) => size + chunk.length, 0) >= HEAD_BYTES,
  );
  return [concatBytes(seen).subarray(0, HEAD_BYTES), whole];
}

/** Passes the stream on, and throws once it has given more than `most` bytes. */
export async function* limited(
  stream: AsyncIterable<Uint8Array>,
  most: number,
  name: string,
): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > most) throw tooLarge(name, most);
    yield chunk;
  }
}

export async function readWhole(stream: AsyncIterable<Uint8Array>, most: number, name: string): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of limited(stream, most, name)) chunks.push(chunk);
  return concatBytes(chunks);
}
