// The fixed part of a posterior, in the form that the kernel takes: counts, free cells and priors.
import { range } from '../base/collections.ts';
import { type Matrix, maximum, sum } from '../numeric/arrays.ts';
import { freeCells } from './free-cells.ts';

export interface ModelInput {
  /** Individuals × subsets, the null subset last. */
  n_s: Matrix;
  n_u: Matrix;
  withFisher: boolean;
}

/** Cell (i, k) is at k × I + i. */
export interface Model {
  individuals: number;
  subsets: number;
  stimulated: Float64Array;
  unstimulated: Float64Array;
  /** 1 where γ may be 1, and throughout the null column. */
  free: Uint8Array;
  /** The mean of the exponential prior on each column's α_u and α_s. */
  priorMeans: Float64Array;
}

/** Each subset's α has a prior mean of this share of the largest sample. The null gets the rest, but no less. */
const PRIOR_SHARE = 0.01;

function byColumn<Values extends Float64Array | Uint8Array>(rows: (number | boolean)[][], into: Values): Values {
  rows.forEach((row, i) => {
    for (let k = 0; k < row.length; k++) into[k * rows.length + i] = Number(row[k]);
  });
  return into;
}

export function buildModel({ n_s, n_u, withFisher }: ModelInput): Model {
  const [individuals, subsets] = [n_s.length, n_s[0].length];
  const cells = individuals * subsets;
  const largestSample = maximum([...n_s, ...n_u].map(sum));
  const nullShare = Math.max(1 - PRIOR_SHARE * (subsets - 1), PRIOR_SHARE);
  return {
    individuals,
    subsets,
    stimulated: byColumn(n_s, new Float64Array(cells)),
    unstimulated: byColumn(n_u, new Float64Array(cells)),
    free: byColumn(freeCells(n_s, n_u, withFisher), new Uint8Array(cells).fill(1)),
    priorMeans: Float64Array.from(range(subsets), (k) => (k === subsets - 1 ? nullShare : PRIOR_SHARE) * largestSample),
  };
}
