// Orthogonal polynomials, for poly() and for the contrasts of ordered factors.

import { mean } from '../../shared/numeric/arrays.ts';
import { dot } from './linear.ts';

/** The values at `x` of the polynomials of degree 1 to `degree` that are orthonormal over `x`. */
export function orthogonalPolynomials(x: number[], degree: number): number[][] {
  const centre = mean(x);
  const basis = [x.map(() => 1 / Math.sqrt(x.length))];
  while (basis.length <= degree) {
    let next = basis[basis.length - 1].map((value, at) => value * (x[at] - centre));
    // The second pass removes what rounding left of the lower degrees.
    for (const lower of [...basis, ...basis]) {
      const share = dot(lower, next);
      next = next.map((value, at) => value - share * lower[at]);
    }
    const length = Math.sqrt(dot(next, next));
    basis.push(next.map((value) => value / length));
  }
  return basis.slice(1);
}

/** R's contr.poly: for each contrast, the ending of its name and its value at each level. */
export const polynomialContrasts = (levels: string[]): { suffix: string; codes: number[] }[] =>
  orthogonalPolynomials(
    levels.map((_, at) => at),
    levels.length - 1,
  ).map((codes, at) => ({ suffix: ['.L', '.Q', '.C'][at] ?? `^${at + 1}`, codes }));
