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

/** Counts are kept four to a word, a byte each, so they are unpacked after this many additions. */
const MOST_PACKED = 255;

/** Spreads four bits over the four bytes of a word. */
const spread = (bits: number): number => Math.imul(bits, 0x204081) & 0x01010101;

/**
 * Takes one byte of γ for some individuals in one draw. It adds the bits to each individual's packed counts, and their
 * totals to `inDraw`.
 */
function addByte(
  gamma: Uint8Array,
  draw: number,
  from: number,
  to: number,
  width: number,
  packed: Int32Array,
  inDraw: Uint32Array,
): void {
  let lows = 0;
  let highs = 0;
  for (let at = from; at < to; at += width) {
    const bits = gamma[draw + at];
    const low = spread(bits & 15);
    const high = spread(bits >> 4);
    packed[2 * at] += low;
    packed[2 * at + 1] += high;
    lows = (lows + low) | 0;
    highs = (highs + high) | 0;
  }
  const first = 8 * (from % width);
  for (let bit = 0; bit < 4; bit++) {
    inDraw[first + bit] += (lows >>> (8 * bit)) & 255;
    inDraw[first + bit + 4] += (highs >>> (8 * bit)) & 255;
  }
}

function countBatch(draws: Draws, from: number, to: number, counts: Uint32Array, responders: Uint32Array): void {
  const { individuals, subsets, gamma } = draws;
  const total = responders.length / subsets;
  const width = bytesPerRow(subsets);
  const size = individuals * width;
  const packed = new Int32Array(2 * size);
  const inDraw = new Uint32Array(8 * width);
  for (let t = from; t < to; t++) {
    inDraw.fill(0);
    for (let at = 0; at < size; at += MOST_PACKED * width) {
      const end = Math.min(size, at + MOST_PACKED * width);
      for (let byte = 0; byte < width; byte++) addByte(gamma, t * size, at + byte, end, width, packed, inDraw);
    }
    for (let k = 0; k < subsets; k++) responders[k * total + t] = inDraw[k];
  }
  const unpacked = new Uint8Array(packed.buffer);
  for (let i = 0; i < individuals; i++) {
    for (let k = 0; k < subsets; k++) counts[i * subsets + k] += unpacked[8 * i * width + k];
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
      for (let cell = 0; cell < cells; cell++) {
        sums[cell] += counts[cell];
        weightedSquares[cell] += (counts[cell] * counts[cell]) / (to - from);
      }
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
