// An individual's FS and PFS in every draw.
import { bytesPerRow } from '../model/draw-block.ts';

/**
 * Weights are rounded to multiples of 2⁻⁵⁰, which makes their sums exact. Otherwise rounding error would break ties
 * between equal scores.
 */
const SCORE_GRAIN = 0x4000000000000;

/**
 * A lookup table for scoring γ a byte at a time. For each byte of a row and each of its 256 values, it holds the set
 * bits' total weight in FS, and then in PFS.
 */
export function byteWeights({ FS, PFS }: Record<'FS' | 'PFS', number[]>): Float64Array {
  const table = new Float64Array(512 * bytesPerRow(FS.length));
  const rounded = (weight = 0): number => Math.round(weight * SCORE_GRAIN) / SCORE_GRAIN;
  for (let entry = 0; 2 * entry < table.length; entry++) {
    const lowest = entry & -entry & 255;
    if (lowest === 0) continue;
    const subset = 8 * (entry >> 8) + 31 - Math.clz32(lowest);
    table[2 * entry] = table[2 * (entry - lowest)] + rounded(FS[subset]);
    table[2 * entry + 1] = table[2 * (entry - lowest) + 1] + rounded(PFS[subset]);
  }
  return table;
}

/** The individual's first row of `gamma` is at byte `first`, and its later ones are `stride` bytes apart. */
export function readScores(
  gamma: Uint8Array,
  first: number,
  stride: number,
  table: Float64Array,
  FS: Float64Array,
  PFS: Float64Array,
): void {
  const width = table.length >> 9;
  for (let t = 0, row = first; t < FS.length; t++, row += stride) {
    let plain = 0;
    let weighted = 0;
    for (let byte = 0; byte < width; byte++) {
      const entry = (byte << 9) | (gamma[row + byte] << 1);
      plain += table[entry];
      weighted += table[entry | 1];
    }
    FS[t] = plain;
    PFS[t] = weighted;
  }
}
