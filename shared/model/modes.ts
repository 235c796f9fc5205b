// The distant modes that chains found in warm-up, and whether their draws have weighed them.
import { sum } from '../numeric/arrays.ts';
import { fastLog } from '../numeric/fast-math.ts';
import type { DrawBlock } from './draw-block.ts';
import type { ChainState } from './state.ts';

export interface Mode {
  /** ln α_s of the null subset. */
  centre: number;
  /** Warm-up's rough estimate, relative to the heaviest mode. */
  logWeight: number;
}

/** A mode with under 3% of the heaviest's weight could hardly change a probability if it were missed. */
const LIGHTEST_THAT_MATTERS = -3.5;
/** The share of draws in a mode means little until the chains have entered it this often. */
const FEWEST_ENTRIES = 8;
/** Chains place the centre of one mode within this distance of each other. */
const SAME_MODE = 0.3;

/** kernel/modes/modes.ts writes the array: the number of modes, the pace of a passage, and a pair for each mode. */
export const modesOf = ({ modes }: Pick<ChainState, 'modes'>): Mode[] =>
  Array.from({ length: modes[0] }, (_, mode) => ({ centre: modes[2 + 2 * mode], logWeight: modes[3 + 2 * mode] }));

const nearest = (centres: number[], scale: number): number =>
  centres.reduce((best, centre, at) => (Math.abs(centre - scale) < Math.abs(centres[best] - scale) ? at : best), 0);

/** The centres of the modes that most of the chains that found them thought heavy enough to matter. */
function modesThatMatter(states: Pick<ChainState, 'modes'>[]): number[] {
  const groups: Mode[][] = [];
  for (const mode of states.flatMap(modesOf)) {
    const group = groups.find(([first]) => Math.abs(first.centre - mode.centre) < SAME_MODE);
    if (group) group.push(mode);
    else groups.push([mode]);
  }
  return groups
    .filter((group) => 2 * group.filter(({ logWeight }) => logWeight > LIGHTEST_THAT_MATTERS).length > group.length)
    .map((group) => sum(group.map(({ centre }) => centre)) / group.length);
}

/**
 * The centres of the modes that were seen, may matter, and have been entered too seldom for their weight to be known.
 * R̂ cannot show this when every chain keeps to the same mode.
 */
export function unweighedModes(
  states: Pick<ChainState, 'modes'>[],
  { alphaS, subsets, chainLengths }: Pick<DrawBlock, 'alphaS'> & { subsets: number; chainLengths: number[] },
): number[] {
  const centres = modesThatMatter(states);
  if (centres.length < 2) return [];
  const entries = centres.map(() => 0);
  let draw = 0;
  for (const length of chainLengths) {
    for (let previous: number | undefined, end = draw + length; draw < end; draw++) {
      const mode = nearest(centres, fastLog(alphaS[(draw + 1) * subsets - 1]));
      if (previous !== undefined && mode !== previous) entries[mode]++;
      previous = mode;
    }
  }
  return centres.filter((_, mode) => entries[mode] < FEWEST_ENTRIES);
}
