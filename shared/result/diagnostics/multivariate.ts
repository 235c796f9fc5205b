// The multivariate potential scale reduction factor (Brooks and Gelman 1998, lemma 2).
import { CholeskyDecomposition, EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { mean } from '../../numeric/arrays.ts';
import type { Sketch } from './series.ts';

/** The factor is skipped with more variables than this, because its cost grows with the square of their number. */
export const MOST_VARIABLES = 600;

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
