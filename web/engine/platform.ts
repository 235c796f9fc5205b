// Gives the engine a browser's hashing, compression and memory. Importing this module installs them.
import { sha256 } from '@noble/hashes/sha2.js';
import { gzipSync } from 'fflate';
import { concatBytes } from '../../shared/base/bytes.ts';
import { messageOf } from '../../shared/base/errors.ts';
import { type ByteStream, DamagedGzip, installPlatform } from '../../shared/base/platform.ts';
import type { Capacity } from '../../shared/pipeline/context.ts';

/** The build supplies the report's script and style sheet. */
declare const REPORT_ASSETS: { script: string; style: string };

const GIGABYTE = 2 ** 30;
/** A tab cannot ask how much it may use. It gets half of the computer's memory, where the browser tells that. */
const TAB_BYTES = Math.min(4, ((navigator as { deviceMemory?: number }).deviceMemory ?? 4) / 2) * GIGABYTE;
const USE_THE_COMMAND = 'use the compass command, which can take more memory than a tab';

export const TAB_CAPACITY: Capacity = {
  memoryBytes: TAB_BYTES,
  moreMemory: () => USE_THE_COMMAND,
  mostRounds: () => Infinity,
};

async function* gunzip(packed: ByteStream): AsyncGenerator<Uint8Array> {
  const chunks = packed[Symbol.asyncIterator]();
  const source = new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
  const reader = source.pipeThrough(new DecompressionStream('gzip')).getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } catch (error) {
    // The Compression Standard reports bad data as a TypeError.
    throw error instanceof TypeError ? new DamagedGzip(messageOf(error)) : error;
  }
}

installPlatform({
  sha256: () => sha256.create(),
  gunzip,
  gzip: async (parts) => gzipSync(concatBytes([...parts]), { level: 3 }),
  reportAssets: () => REPORT_ASSETS,
  heap: { limitBytes: () => Math.min(TAB_BYTES, 2 * GIGABYTE), prepareFor: () => {}, howToGet: () => USE_THE_COMMAND },
});
