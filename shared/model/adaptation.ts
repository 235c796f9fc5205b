// What warm-up learns. Nothing here depends on how long warm-up will last, so it can be prolonged.
import { GRID_SIZE } from './moves/column-grid.ts';

export interface Tuning {
  /** Random-walk steps on log α, one per subset and then one for the move that rescales them all. */
  stepU: Float64Array;
  stepS: Float64Array;
  /** How often each step has been adapted. */
  triesU: Float64Array;
  triesS: Float64Array;
  /** Per column, the map that the whole-column move proposes from. */
  grids: Float32Array;
}

/** The most efficient acceptance rate for `Random.randomWalkStep` increments on a normal target. */
export const TARGET_ACCEPTANCE = 0.3;
const INITIAL_STEP = 0.5;
const LARGEST_STEP = 5;

export function initialTuning(subsets: number): Tuning {
  return {
    stepU: new Float64Array(subsets + 1).fill(INITIAL_STEP),
    stepS: new Float64Array(subsets + 1).fill(INITIAL_STEP),
    triesU: new Float64Array(subsets + 1),
    triesS: new Float64Array(subsets + 1),
    grids: new Float32Array(subsets * GRID_SIZE),
  };
}

/** One Robbins–Monro step of a log step size towards the target acceptance rate. */
export function adaptStep(
  steps: Float64Array,
  tries: Float64Array,
  k: number,
  accepted: boolean,
  target: number,
): void {
  const gain = Math.min(1, 10 / ++tries[k]);
  steps[k] = Math.min(LARGEST_STEP, steps[k] * Math.exp(gain * ((accepted ? 1 : 0) - target)));
}

const FIRST_MAP = 15;
const MAP_PERIOD = 40;

/** The weight that this warm-up sweep gives to a fresh map of each column. It is 0 in sweeps that make no map. */
export function mapShare(sweep: number): number {
  if (sweep % MAP_PERIOD !== FIRST_MAP) return 0;
  // Later maps weigh more, so that the chain's arbitrary starting point is forgotten.
  return 2 / (2 + (sweep - FIRST_MAP) / MAP_PERIOD);
}
