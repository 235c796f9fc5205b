// The type and length of every array that the sampler keeps. Stored arrays are checked against these before use.
import { bytesPerRow, type DrawBlock } from './draw-block.ts';
import type { ChainState } from './state.ts';

/** The kernel's own sizes: 24 rows of 11 masses and a shift, and two numbers for the search and for each of 6 modes. */
export const GRID_ROWS = 24;
const GRID_SIZE = GRID_ROWS * 12;
export const MODES_SIZE = 2 * 7;

export type ArrayType = typeof Float64Array | typeof Float32Array | typeof Int32Array | typeof Uint8Array;

export type Layout<T> = Record<keyof T, [type: ArrayType, length: number]>;

export interface StudySize {
  individuals: number;
  subsets: number;
}

/** Users hold checkpoints of this layout, so a change needs a migration in pipeline/stored-state.ts. */
export const stateLayout = ({ individuals, subsets }: StudySize): Layout<ChainState> => ({
  random: [Int32Array, 4],
  alphaU: [Float64Array, subsets],
  alphaS: [Float64Array, subsets],
  gamma: [Uint8Array, subsets * individuals],
  acceptedU: [Float64Array, subsets],
  acceptedS: [Float64Array, subsets],
  changed: [Float64Array, individuals],
  stepU: [Float64Array, subsets + 1],
  stepS: [Float64Array, subsets + 1],
  triesU: [Float64Array, subsets + 1],
  triesS: [Float64Array, subsets + 1],
  grids: [Float32Array, subsets * GRID_SIZE],
  modes: [Float64Array, MODES_SIZE],
  pulls: [Float32Array, subsets * GRID_ROWS],
});

export const drawsLayout = (count: number, { individuals, subsets }: StudySize): Layout<DrawBlock> => ({
  alphaU: [Float64Array, count * subsets],
  alphaS: [Float64Array, count * subsets],
  gamma: [Uint8Array, count * individuals * bytesPerRow(subsets)],
});

/** Zeroed arrays of a layout. */
export const allocateArrays = <T>(layout: Layout<T>): T =>
  Object.fromEntries(
    Object.entries<[ArrayType, number]>(layout).map(([name, [type, length]]) => [name, new type(length)]),
  ) as T;
