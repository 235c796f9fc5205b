// The JavaScript heap holds every list, map and text, and its limit is usually far below the machine's memory.
import { InputError } from './errors.ts';
import { type Words, words } from './phrase.ts';
import { platform } from './platform.ts';
import { withCommas } from './words.ts';

const MEGABYTE = 2 ** 20;
const CODE_BYTES = 24 * MEGABYTE;
/** The collector gives up before the heap is quite full. */
const HEADROOM = 1.15;

/** The size of one item of a list. */
export const SLOT_BYTES = 8;
/** An entry of a Map takes three and a half slots, and a Map's capacity is a power of two. */
export const mapBytes = (entries: number): number => 3.5 * SLOT_BYTES * 2 ** Math.ceil(Math.log2(Math.max(4, entries)));

/** Prepares to hold this much, or refuses. `what` is the subject of the message, and `less` says how to need less. */
export function claimHeap(bytes: number, what: string, less: Words): void {
  const { heap } = platform;
  heap.prepareFor(bytes);
  const needed = Math.ceil((HEADROOM * bytes + CODE_BYTES) / MEGABYTE);
  const held = Math.floor(heap.limitBytes() / MEGABYTE);
  if (needed <= held) return;
  throw new InputError(
    words`${what} need at least ${withCommas(needed)} MB of the JavaScript heap, which is limited to ${withCommas(held)} MB. ${less}, or ${heap.howToGet(needed)}.`,
    { code: 'too_large' },
  );
}
