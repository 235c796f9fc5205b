// Summarises the γ draws in one pass: their means, the means' standard errors, and each subset's number of responders.
import { bytesPerRow } from '../model/draw-block.ts';
import { type Matrix, toRows } from '../numeric/arrays.ts';
import { chainStarts, type Draws, drawCount } from './draws.ts';

export interface GammaSummary {
  mean: Matrix;
  /** Monte Carlo standard errors by batch means, or `null` if there are too few draws to form two batches. */
  standardError: Matrix | null;
  /** The number of responding individuals, as a flat array of subsets × draws. */
  responders: Uint32Array;
}

/**
 * This many batches estimate a standard error to about a tenth, and each is still much longer than the autocorrelation
 * time.
 */
const BATCHES = 64;

/** The most that a byte can count. */
const MOST_PACKED = 255;

/**
 * Counts how often each of 32 bits is set in up to 255 words, which lie `stride` bytes apart. It counts in
 * the nibbles of four words, and empties those into `packed` before they overflow: bit b goes to byte ⌊b / 8⌋ of word b % 8.
 */
function countBits(view: DataView, start: number, stride: number, words: number, packed: Int32Array): void {
  for (let j = 0; j < 8; j++) packed[j] = 0;
  for (let done = 0, at = start; done < words; done += 15) {
    let first = 0;
    let second = 0;
    let third = 0;
    let fourth = 0;
    for (let left = Math.min(15, words - done); left > 0; left--, at += stride) {
      const word = view.getInt32(at, true);
      first = (first + (word & 0x11111111)) | 0;
      second = (second + ((word >> 1) & 0x11111111)) | 0;
      third = (third + ((word >> 2) & 0x11111111)) | 0;
      fourth = (fourth + ((word >> 3) & 0x11111111)) | 0;
    }
    packed[0] += first & 0x0f0f0f0f;
    packed[1] += second & 0x0f0f0f0f;
    packed[2] += third & 0x0f0f0f0f;
    packed[3] += fourth & 0x0f0f0f0f;
    packed[4] += (first >> 4) & 0x0f0f0f0f;
    packed[5] += (second >> 4) & 0x0f0f0f0f;
    packed[6] += (third >> 4) & 0x0f0f0f0f;
    packed[7] += (fourth >> 4) & 0x0f0f0f0f;
  }
}

/** Adds the counts of the first `bits` bits to entries of `into` that lie `step` apart. */
function unpack(packed: Int32Array, bits: number, into: Uint32Array, at: number, step: number): void {
  for (let bit = 0; bit < bits; bit++) into[at + bit * step] += (packed[bit & 7] >> (bit & 24)) & 255;
}

/** Copies rows of γ, with room at the end so that any row can be read four bytes at a time. */
function paddedCopy(gamma: Uint8Array): Uint8Array {
  const padded = new Uint8Array(gamma.length + 3);
  padded.set(gamma);
  return padded;
}

function countBatch(draws: Draws, from: number, to: number, counts: Uint32Array, responders: Uint32Array): void {
  const { individuals, subsets, gamma } = draws;
  const total = responders.length / subsets;
  const width = bytesPerRow(subsets);
  const size = individuals * width;
  // A row is read four bytes at a time, which may pass the end of the last draw.
  const bytes = to * size + 3 > gamma.length ? paddedCopy(gamma.subarray(from * size)) : gamma.subarray(from * size);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const packed = new Int32Array(8);
  for (let k = 0; k < subsets; k += 32) {
    const bits = Math.min(32, subsets - k);
    for (let t = from; t < to; t++) {
      for (let i = 0; i < individuals; i += MOST_PACKED) {
        countBits(
          view,
          (t - from) * size + i * width + (k >> 3),
          width,
          Math.min(MOST_PACKED, individuals - i),
          packed,
        );
        unpack(packed, bits, responders, k * total + t, total);
      }
    }
    for (let i = 0; i < individuals; i++) {
      countBits(view, i * width + (k >> 3), size, to - from, packed);
      unpack(packed, bits, counts, i * subsets + k, 1);
    }
  }
}

function addBatch(counts: Uint32Array, draws: number, sums: Float64Array, weightedSquares: Float64Array): void {
  for (let cell = 0; cell < counts.length; cell++) {
    const count = counts[cell];
    if (count === 0) continue;
    sums[cell] += count;
    weightedSquares[cell] += (count * count) / draws;
  }
}

export function summariseGamma(draws: Draws): GammaSummary {
  const { individuals, subsets, chainLengths } = draws;
  const total = drawCount(draws);
  const cells = individuals * subsets;
  const responders = new Uint32Array(subsets * total);
  const counts = new Uint32Array(cells);
  const sums = new Float64Array(cells);
  const weightedSquares = new Float64Array(cells);
  let batches = 0;
  chainStarts(draws).forEach((start, chain) => {
    const length = chainLengths[chain];
    const parts = Math.min(length, Math.ceil(BATCHES / chainLengths.length));
    for (let part = 0; part < parts; part++, batches++) {
      const from = start + Math.floor((part * length) / parts);
      const to = start + Math.floor(((part + 1) * length) / parts);
      counts.fill(0);
      for (let t = from; t < to; t += MOST_PACKED)
        countBatch(draws, t, Math.min(to, t + MOST_PACKED), counts, responders);
      addBatch(counts, to - from, sums, weightedSquares);
    }
  });
  const errors = sums.map((count, cell) =>
    Math.sqrt(Math.max(0, weightedSquares[cell] - (count * count) / total) / (batches - 1) / total),
  );
  return {
    mean: toRows(
      sums.map((count) => count / total),
      subsets,
    ),
    standardError: batches < 2 ? null : toRows(errors, subsets),
    responders,
  };
}
