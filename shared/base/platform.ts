// What the engine needs from the place where it runs. Each entry point installs its own, once, before any other work.

export interface Hash {
  update(bytes: Uint8Array): Hash;
  digest(): Uint8Array;
}

export type ByteStream = AsyncIterable<Uint8Array>;

/** What `gunzip` throws when the data themselves are at fault. */
export class DamagedGzip extends Error {}

/** Turns the chunks of a file into text. A character may be split between two chunks. */
export interface StreamDecoder {
  write(bytes: Uint8Array): string;
  end(): string;
}

export interface Platform {
  sha256(): Hash;
  gunzip(packed: ByteStream): ByteStream;
  gzip(parts: Iterable<Uint8Array>): Promise<Uint8Array>;
  /** Unpacks bzip2 data, and throws if they are damaged. A platform without this refuses such files. */
  bunzip2?(packed: Uint8Array, writeByte: (byte: number) => void): Promise<void>;
  /** A decoder for the named encoding, or `undefined` if it is unknown. A platform without this uses TextDecoder. */
  decoderFor?(encoding: string): Promise<StreamDecoder | undefined>;
  /** The built script and style sheet that every report embeds. */
  reportAssets(): { script: string; style: string };
  heap: {
    limitBytes(): number;
    /** Called before this many bytes are allocated. */
    prepareFor(bytes: number): void;
    /** How to get a heap of this size, as the end of a sentence. */
    howToGet(megabytes: number): string;
  };
}

/** A live binding: modules that import it see the installed platform. */
export let platform: Platform = new Proxy({} as Platform, {
  get() {
    throw new Error('No platform is installed. The entry point must call installPlatform first.');
  },
});

export function installPlatform(chosen: Platform): void {
  platform = chosen;
}
