import type { InputFile } from '../input/file.ts';
import { damaged } from './refusal.ts';

/** Reads parts of a streamed file. Going forward skips bytes, and only going back opens the file again. */
export class ByteReader {
  readonly file: InputFile;
  #stream: AsyncIterator<Uint8Array> | undefined;
  #chunk: Uint8Array = new Uint8Array(0);
  #chunkStart = 0;

  constructor(file: InputFile) {
    this.file = file;
  }

  /** Fills `target` with the bytes from `start` on. */
  async read(start: number, target: Uint8Array): Promise<Uint8Array> {
    if (start < this.#chunkStart) await this.close();
    this.#stream ??= this.file.open()[Symbol.asyncIterator]();
    for (let filled = 0; filled < target.length; ) {
      const from = start + filled - this.#chunkStart;
      if (from < this.#chunk.length) {
        const part = this.#chunk.subarray(from, from + target.length - filled);
        target.set(part, filled);
        filled += part.length;
      } else {
        const next = await this.#stream.next();
        if (next.done) throw damaged(this.file.name, 'the file is truncated. Copy it again');
        this.#chunkStart += this.#chunk.length;
        this.#chunk = next.value;
      }
    }
    return target;
  }

  async close(): Promise<void> {
    await this.#stream?.return?.();
    this.#stream = undefined;
    this.#chunk = new Uint8Array(0);
    this.#chunkStart = 0;
  }
}

export async function withBytes<T>(file: InputFile, use: (reader: ByteReader) => Promise<T>): Promise<T> {
  const reader = new ByteReader(file);
  try {
    return await use(reader);
  } finally {
    await reader.close();
  }
}
