import { range } from '../base/collections.ts';
import { allocateDraws, bytesPerRow, copyDraws, type DrawBlock, sliceDraws } from '../model/draw-block.ts';
import { minimum, sum } from '../numeric/arrays.ts';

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

/**
 * Trims every chain to the length of the shortest. Chains may differ by one draw, and diagnostics need equal lengths.
 */
export function equalChains(series: Float64Array, draws: Pick<Draws, 'chainLengths'>): Float64Array {
  const length = minimum(draws.chainLengths);
  if (length * draws.chainLengths.length === series.length) return series;
  const equal = new Float64Array(length * draws.chainLengths.length);
  chainStarts(draws).forEach((start, chain) => {
    equal.set(series.subarray(start, start + length), chain * length);
  });
  return equal;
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
