// The multivariate potential scale reduction factor (Brooks and Gelman 1998, lemma 2).
import { CholeskyDecomposition, EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { mean } from '../../numeric/arrays.ts';
import { centreChains } from './chains.ts';

/** The factor is skipped with more variables than this, because its cost grows with the square of their number. */
export const MOST_VARIABLES = 600;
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

function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let j = 0; j < a.length; j++) total += a[j] * b[j];
  return total;
}

export function multivariateFactor(sketches: Sketch[], length: number): number | null {
  const chains = sketches[0].means.length;
  const degrees = sketches[0].deviations.length - chains;
  if (chains < 2 || degrees <= sketches.length) return null;
  const within = new Matrix(sketches.length, sketches.length);
  sketches.forEach(({ deviations }, a) => {
    for (let b = 0; b <= a; b++) {
      const covariance = dot(deviations, sketches[b].deviations) / degrees;
      within.set(a, b, covariance).set(b, a, covariance);
    }
  });
  const cholesky = new CholeskyDecomposition(within);
  if (!cholesky.isPositiveDefinite()) return null;
  // With D the centred chain means, W⁻¹DDᵀ has the eigenvalues of the much smaller DᵀW⁻¹D.
  const spread = new Matrix(sketches.map(({ means }) => means.map((value) => value - mean(means))));
  const reduced = spread.transpose().mmul(cholesky.solve(spread));
  const largest =
    Math.max(...new EigenvalueDecomposition(reduced, { assumeSymmetric: true }).realEigenvalues) / (chains - 1);
  return Math.sqrt((length - 1) / length + (1 + 1 / chains) * largest);
}
