// Gives the engine Node's hashing, compression, files and heap. Importing this module installs them.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pipeline } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { createGunzip, createGzip } from 'node:zlib';
import { messageOf } from '../shared/base/errors.ts';
import {
  type ByteStream,
  DamagedGzip,
  installPlatform,
  type Platform,
  type StreamDecoder,
} from '../shared/base/platform.ts';
import { codeOf } from './disk-errors.ts';

const MEGABYTE = 2 ** 20;
const CHUNK_BYTES = 2 ** 16;
/** The heap's limit counts the space for new objects, where nothing large can stay. */
const YOUNG_BYTES = 48 * MEGABYTE;
/** Up to this size, garbage costs too little memory to be worth collecting more often. */
const LARGE_BYTES = 64 * MEGABYTE;

async function* gunzip(packed: ByteStream): AsyncGenerator<Uint8Array> {
  try {
    yield* pipeline(packed, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  } catch (error) {
    throw codeOf(error).startsWith('Z_') ? new DamagedGzip(messageOf(error)) : error;
  }
}

async function bunzip2(packed: Uint8Array, writeByte: (byte: number) => void): Promise<void> {
  const { default: bunzip } = await import('seek-bzip');
  // seek-bzip calls `new Buffer`, and Node would print a deprecation warning in the program that uses this library.
  const { noDeprecation } = process;
  Reflect.set(process, 'noDeprecation', true);
  try {
    bunzip.decode(packed, { writeByte }, true);
  } finally {
    Reflect.set(process, 'noDeprecation', noDeprecation);
  }
}

/** iconv-lite knows more encodings than TextDecoder, which in Node 20 also mistakes Windows-1252 for Latin-1. */
async function decoderFor(encoding: string): Promise<StreamDecoder | undefined> {
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) return undefined;
  const decoder = iconv.getDecoder(encoding);
  return { write: (bytes) => decoder.write(Buffer.from(bytes)), end: () => decoder.end() ?? '' };
}

/** The build writes the page's script and style sheet beside each other. */
function reportAssets(): ReturnType<Platform['reportAssets']> {
  const path = createRequire(import.meta.url).resolve('#page');
  return { script: readFileSync(path, 'utf8'), style: readFileSync(path.replace(/js$/, 'css'), 'utf8') };
}

let collectsOften = false;

const heap: Platform['heap'] = {
  limitBytes: () => getHeapStatistics().heap_size_limit - YOUNG_BYTES,
  prepareFor(bytes) {
    if (collectsOften || bytes <= LARGE_BYTES) return;
    // Left alone, V8 lets the heap grow to four times what is in use before it collects.
    setFlagsFromString('--heap-growing-percent=25');
    collectsOften = true;
  },
  howToGet: (megabytes) =>
    process.env.AWS_LAMBDA_FUNCTION_NAME
      ? 'deploy with a larger reduceMemoryMb (a new AWS account allows 3,008), or run it with compass run'
      : `set NODE_OPTIONS=--max-old-space-size=${2 ** Math.ceil(Math.log2(2 * megabytes))}`,
};

installPlatform({
  sha256: () => createHash('sha256'),
  gunzip,
  bunzip2,
  decoderFor,
  gzip: (parts) => buffer(pipeline(parts, createGzip({ level: 3 }), () => {})),
  reportAssets,
  heap,
});
