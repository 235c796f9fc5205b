// A chain's state as checkpoints hold it: which sampler wrote it, and how an earlier sampler's becomes today's.
import type { DrawBlock } from '../model/draw-block.ts';
import { type ArrayType, GRID_ROWS, type Layout, MODES_SIZE, type StudySize, stateLayout } from '../model/layout.ts';
import type { ChainState } from '../model/state.ts';

export type Arrays = Record<string, Float64Array | Float32Array | Int32Array | Uint8Array>;

/** Checks a state against the layout that its sampler had, and gives the next sampler's, or `undefined` on a mismatch. */
type Migration = (state: Arrays, size: StudySize) => Arrays | undefined;

/**
 * The first takes sampler 1's state to sampler 2's, and so on. Add one whenever an array of the state is added,
 * removed or resized, or changes its order or meaning.
 */
const MIGRATIONS: Migration[] = [
  // Sampler 2 adds the list of modes. An empty list makes the chain search for them at its next sweep.
  (state) => ('modes' in state ? undefined : { ...state, modes: new Float64Array(MODES_SIZE) }),
  // Sampler 3 adds each column's pull on the scale. With none, a column jumps alone.
  (state, { subsets }) => ('pulls' in state ? undefined : { ...state, pulls: new Float32Array(subsets * GRID_ROWS) }),
];

export const SAMPLER_VERSION = MIGRATIONS.length + 1;

export const prefixed = (prefix: string, arrays: ChainState | DrawBlock): Arrays =>
  Object.fromEntries(Object.entries(arrays).map(([name, array]) => [prefix + name, array]));

export const unprefixed = (prefix: string, arrays: Arrays): Arrays =>
  Object.fromEntries(
    Object.entries(arrays).flatMap(([name, array]) =>
      name.startsWith(prefix) ? [[name.slice(prefix.length), array]] : [],
    ),
  );

/** The arrays, if they have exactly the layout's names, types and lengths. */
export function withLayout<T>(arrays: Arrays, layout: Layout<T>): T | undefined {
  const expected = Object.entries<[ArrayType, number]>(layout);
  const matches =
    Object.keys(arrays).length === expected.length &&
    expected.every(([name, [type, length]]) => arrays[name] instanceof type && arrays[name].length === length);
  return matches ? (arrays as T) : undefined;
}

/** The state for today's sampler, or `undefined` if the arrays are not what `sampler` keeps for a study of this size. */
export function restoreState(sampler: number, stored: Arrays, size: StudySize): ChainState | undefined {
  let arrays: Arrays | undefined = stored;
  for (const migrate of MIGRATIONS.slice(sampler - 1)) arrays &&= migrate(arrays, size);
  return arrays && withLayout(arrays, stateLayout(size));
}
