// What the multivariate scale reduction factor needs from each variable.
import { centreChains } from './chains.ts';

const DRAWS_PER_VARIABLE = 10;
const FEWEST_DRAWS = 1000;

/** One variable's chain means, and its deviations from them at the draws that estimate the covariance. */
export interface Sketch {
  means: number[];
  deviations: Float64Array;
}

/**
 * Reduces a series to what the factor needs, and overwrites it. The chain means use every draw, because their spread is
 * what is measured. Evenly spaced draws are enough for the covariance.
 */
export function sketch(series: Float64Array, chains: number, variables: number): Sketch {
  const length = series.length / chains;
  const taken = Math.min(length, Math.ceil(Math.max(FEWEST_DRAWS, DRAWS_PER_VARIABLE * variables) / chains));
  const { means } = centreChains(series, chains);
  const deviations = new Float64Array(chains * taken);
  for (let chain = 0; chain < chains; chain++) {
    for (let j = 0; j < taken; j++)
      deviations[chain * taken + j] = series[chain * length + Math.floor((j * length) / taken)];
  }
  return { means, deviations };
}
