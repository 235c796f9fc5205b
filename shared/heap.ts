// Node's heap holds every list, map and text, and its limit is usually far below the machine's memory.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { InputError, withCommas } from './errors.ts';

const MEGABYTE = 2 ** 20;
/** The limit counts the space for new objects, where nothing large can stay. */
const YOUNG_BYTES = 48 * MEGABYTE;
const CODE_BYTES = 24 * MEGABYTE;
/** The collector gives up before the heap is quite full. */
const HEADROOM = 1.15;

/** A place in a list. */
export const SLOT_BYTES = 8;
/** An entry of a Map takes three and a half places, and a Map's room is a power of two. */
export const mapBytes = (entries: number): number => 3.5 * SLOT_BYTES * 2 ** Math.ceil(Math.log2(Math.max(4, entries)));

/** Up to here, garbage costs too little memory to be worth collecting more often. */
const LARGE_BYTES = 64 * MEGABYTE;
let collectsOften = false;

/** Left alone, V8 lets the heap grow to four times what is in use before it collects. */
function collectOften(): void {
  if (!collectsOften) setFlagsFromString('--heap-growing-percent=25');
  collectsOften = true;
}

/** Prepares to hold this much, or refuses. `what` is the subject of the message, and `less` says how to need less. */
export function claimHeap(bytes: number, what: string, less: string): void {
  if (bytes > LARGE_BYTES) collectOften();
  const needed = Math.ceil((HEADROOM * bytes + CODE_BYTES) / MEGABYTE);
  const held = Math.floor((getHeapStatistics().heap_size_limit - YOUNG_BYTES) / MEGABYTE);
  if (needed <= held) return;
  const more = process.env.AWS_LAMBDA_FUNCTION_NAME
    ? 'deploy with a larger reduceMemoryMb'
    : `set NODE_OPTIONS=--max-old-space-size=${2 ** Math.ceil(Math.log2(2 * needed))}`;
  throw new InputError(
    `${what} need at least ${withCommas(needed)} MB of Node's heap, which is limited to ${withCommas(held)} MB. ${less}, or ${more}.`,
  );
}
