// A worker thread's part in gating. It is loaded only when there is a file to gate, and loads nothing of jobs.
import '../platform.ts';
import { closeSync, openSync, readSync } from 'node:fs';
import { InputError, noticeOfError } from '../../shared/base/errors.ts';
import type { Notice } from '../../shared/base/notices.ts';
import { gateFile } from '../../shared/cytometry/gate-file.ts';
import type { GatedFile } from '../../shared/cytometry/types.ts';
import type { Pass } from '../../shared/pipeline/steps/gate.ts';
import { pinnedFile } from '../local-file.ts';

/** An error would lose its class on the way between threads, so bad input travels as data. */
export type PassOutcome = { gated: GatedFile } | { problem: Notice };

const CHUNK_BYTES = 2 ** 18;

/**
 * A stream hands every chunk to another thread and back, which takes time from the other files' cores. So this thread
 * reads for itself. Each chunk overwrites the last, which suits only a reader that keeps none.
 */
async function* chunksOf(path: string): AsyncGenerator<Uint8Array> {
  const chunk = new Uint8Array(CHUNK_BYTES);
  const descriptor = openSync(path, 'r');
  try {
    for (let size = readSync(descriptor, chunk); size > 0; size = readSync(descriptor, chunk))
      yield chunk.subarray(0, size);
  } finally {
    closeSync(descriptor);
  }
}

export async function gateInThread({ file, gating, requests, populations }: Pass): Promise<PassOutcome> {
  try {
    const opened = { ...(await pinnedFile(file)), open: () => chunksOf(file.path) };
    return { gated: await gateFile(opened, gating, requests, populations) };
  } catch (error) {
    if (error instanceof InputError) return { problem: noticeOfError(error) };
    throw error;
  }
}
