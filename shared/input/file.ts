import { InputError } from '../base/errors.ts';

/** A user's file, wherever it is kept. */
export interface InputFile {
  /** What messages call it. */
  name: string;
  size: number;
  /** We wrote it, so nothing about its form needs guessing. */
  isCleanCsv?: boolean;
  open(): AsyncIterable<Uint8Array>;
}

export async function* streamOf(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  yield bytes;
}

export const startsWith = (bytes: Uint8Array, signature: readonly number[] | string): boolean =>
  [...(typeof signature === 'string' ? Buffer.from(signature, 'latin1') : signature)].every(
    (byte, at) => bytes[at] === byte,
  );

export const tooLarge = (name: string, most: number): InputError =>
  new InputError(`${name}: unpacked, it is larger than the limit of ${most / 2 ** 20} MB for this kind of file.`);

/** Reads ahead until `enough` says so, and gives back a stream that still starts at the beginning. */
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
  // Started at once: a generator that is closed before it starts never runs its `finally`.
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
  return [Buffer.concat(seen).subarray(0, HEAD_BYTES), whole];
}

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

export async function readWhole(stream: AsyncIterable<Uint8Array>, most: number, name: string): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of limited(stream, most, name)) chunks.push(chunk);
  return Buffer.concat(chunks);
}
