import { range } from '../base/collections.ts';
import { allocateDraws, bytesPerRow, copyDraws, type DrawBlock, sliceDraws } from '../model/draw-block.ts';
import { sum } from '../numeric/arrays.ts';

/** The pooled draws of a fit: all of the first chain's, then all of the second's, and so on. */
export interface Draws extends DrawBlock {
  individuals: number;
  subsets: number;
  chainLengths: number[];
}

export const drawCount = (draws: Draws): number => sum(draws.chainLengths);

export const chainStarts = ({ chainLengths }: Pick<Draws, 'chainLengths'>): number[] =>
  chainLengths.map((_, chain) => sum(chainLengths.slice(0, chain)));

export function gammaAt(
  { gamma, individuals, subsets }: Draws,
  draw: number,
  individual: number,
  subset: number,
): number {
  return (gamma[(draw * individuals + individual) * bytesPerRow(subsets) + (subset >> 3)] >> (subset & 7)) & 1;
}

/** Fills `into` with the subsets in which an individual responds in one draw, and returns how many there are. */
export function respondingSubsets(gamma: Uint8Array, row: number, width: number, into: Int32Array): number {
  let count = 0;
  for (let byte = 0; byte < width; byte++) {
    for (let bits = gamma[row * width + byte]; bits !== 0; bits &= bits - 1)
      into[count++] = 8 * byte + 31 - Math.clz32(bits & -bits);
  }
  return count;
}

/** Packs draws that are read one value at a time, as from R's arrays. `gamma` is individuals × subsets × draws. */
export function packDraws(
  shape: Pick<Draws, 'individuals' | 'subsets' | 'chainLengths'>,
  alphaU: (draw: number, subset: number) => number,
  alphaS: (draw: number, subset: number) => number,
  gamma: (individual: number, subset: number, draw: number) => number,
): Draws {
  const { individuals, subsets } = shape;
  const count = sum(shape.chainLengths);
  const block = allocateDraws(count, individuals, subsets);
  for (let t = 0; t < count; t++) {
    for (let k = 0; k < subsets; k++) {
      block.alphaU[t * subsets + k] = alphaU(t, k);
      block.alphaS[t * subsets + k] = alphaS(t, k);
      for (let i = 0; i < individuals; i++) {
        if (gamma(i, k, t)) block.gamma[(t * individuals + i) * bytesPerRow(subsets) + (k >> 3)] |= 1 << (k & 7);
      }
    }
  }
  return { ...shape, ...block };
}

/** Drops the first `skip` draws of each chain, and then keeps one draw in every `step`. */
export function thinDraws(draws: Draws, step: number, skip = 0): Draws {
  if (step === 1 && skip === 0) return draws;
  const { individuals, subsets } = draws;
  const chainLengths = draws.chainLengths.map((length) => Math.floor((length - skip) / step));
  const block = allocateDraws(sum(chainLengths), individuals, subsets);
  const kept = chainStarts(draws).flatMap((start, chain) =>
    range(chainLengths[chain]).map((j) => start + skip + (j + 1) * step - 1),
  );
  kept.forEach((t, at) => {
    copyDraws(sliceDraws(draws, t, t + 1, individuals, subsets), block, at, individuals, subsets);
  });
  return { individuals, subsets, chainLengths, ...block };
}
