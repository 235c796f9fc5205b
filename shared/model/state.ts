// Everything that a chain carries from one sweep to the next. A checkpoint is exactly these arrays.
import { sum } from '../numeric/arrays.ts';
import { Random } from '../numeric/random.ts';
import { initialTuning, type Tuning } from './adaptation.ts';
import type { Model } from './model.ts';

export interface ChainState extends Tuning {
  random: Int32Array;
  alphaU: Float64Array;
  alphaS: Float64Array;
  /** Column by column: γ_ik is at k × I + i. */
  gamma: Uint8Array;
  /** Counted after warm-up: accepted moves per α, and per individual the sweeps that changed γ. */
  acceptedU: Float64Array;
  acceptedS: Float64Array;
  changed: Float64Array;
}

/** Starting sums of α are spread evenly, on the log scale, over the range seen in real studies. */
const LOWEST_CONCENTRATION = 30;
const HIGHEST_CONCENTRATION = 30000;

function dispersedAlphas(columnTotals: number[], random: Random): Float64Array {
  const spread = Math.log(HIGHEST_CONCENTRATION / LOWEST_CONCENTRATION);
  const concentration = LOWEST_CONCENTRATION * Math.exp(spread * random.uniform());
  const cells = sum(columnTotals) + columnTotals.length;
  return Float64Array.from(
    columnTotals,
    (total) => ((concentration * (total + 1)) / cells) * Math.exp(random.normal()),
  );
}

/** Each column starts with its own random share of responders, so that chains begin in different modes. */
function dispersedGamma({ individuals, columns }: Model, random: Random): Uint8Array {
  const gamma = new Uint8Array(individuals * columns.length);
  const nullOffset = individuals * (columns.length - 1);
  columns.slice(0, -1).forEach((column, k) => {
    const share = random.uniform();
    for (const i of column.free) {
      if (random.uniform() < share) gamma[k * individuals + i] = gamma[nullOffset + i] = 1;
    }
  });
  return gamma;
}

export function initialState(model: Model, seed: number, chain: number): ChainState {
  const random = Random.fromSeed(seed, chain);
  const subsets = model.columns.length;
  return {
    alphaU: dispersedAlphas(
      model.columns.map((column) => sum(column.unstimulated)),
      random,
    ),
    alphaS: dispersedAlphas(
      model.columns.map((column) => sum(column.stimulated)),
      random,
    ),
    gamma: dispersedGamma(model, random),
    random: random.save(),
    acceptedU: new Float64Array(subsets),
    acceptedS: new Float64Array(subsets),
    changed: new Float64Array(model.individuals),
    ...initialTuning(subsets),
  };
}

/** V8 compiles the sampler for one order of fields, and would start again for the order that a checkpoint gives. */
export function withFieldsInOrder(state: ChainState): ChainState {
  const { alphaU, alphaS, gamma, random, acceptedU, acceptedS, changed, stepU, stepS, triesU, triesS, grids } = state;
  return { alphaU, alphaS, gamma, random, acceptedU, acceptedS, changed, stepU, stepS, triesU, triesS, grids };
}
