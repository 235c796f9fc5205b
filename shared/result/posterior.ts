// Posterior means of the cell proportions.

import { range } from '../base/collections.ts';
import { bytesPerRow } from '../model/draw-block.ts';
import { type Matrix, sum } from '../numeric/arrays.ts';
import { fastLog } from '../numeric/fast-math.ts';
import { type Draws, drawCount, respondingSubsets } from './draws.ts';

export type Posterior = Record<'p_s' | 'p_u' | 'diff' | 'logd', Matrix>;

/**
 * Sums over draws, each individuals × subsets. p_s equals p_u in subsets that do not respond, so it is cheaper to sum
 * their difference than p_s itself.
 */
type Sums = Record<'p_u' | 'diff' | 'logd', Float64Array>;

function addDraw(
  draws: Draws,
  t: number,
  n_s: Float64Array,
  n_u: Float64Array,
  totalsU: Float64Array,
  sums: Sums,
  responding: Int32Array,
): void {
  const { individuals, subsets, gamma } = draws;
  const { p_u, diff, logd } = sums;
  const alphaU = draws.alphaU.subarray(t * subsets, (t + 1) * subsets);
  const alphaS = draws.alphaS.subarray(t * subsets, (t + 1) * subsets);
  const width = bytesPerRow(subsets);
  let A = 0;
  for (let k = 0; k < subsets; k++) A += alphaU[k];
  for (let i = 0; i < individuals; i++) {
    const row = i * subsets;
    const scaleU = 1 / (A + totalsU[i]);
    for (let k = 0; k < subsets; k++) p_u[row + k] += (alphaU[k] + n_u[row + k]) * scaleU;
    const count = respondingSubsets(gamma, t * individuals + i, width, responding);
    let massU = 0;
    let massS = 0;
    for (let j = 0; j < count; j++) {
      const k = responding[j];
      massU += alphaU[k] + n_u[row + k];
      massS += alphaS[k] + n_s[row + k];
    }
    const scaleS = (massU * scaleU) / massS;
    for (let j = 0; j < count; j++) {
      const k = responding[j];
      const unstimulated = (alphaU[k] + n_u[row + k]) * scaleU;
      const stimulated = (alphaS[k] + n_s[row + k]) * scaleS;
      diff[row + k] += stimulated - unstimulated;
      logd[row + k] += fastLog(stimulated / unstimulated);
    }
  }
}

export function posteriorProportions(n_s: Matrix, n_u: Matrix, draws: Draws): Posterior {
  const { individuals, subsets } = draws;
  const count = drawCount(draws);
  const cells = individuals * subsets;
  const sums: Sums = { p_u: new Float64Array(cells), diff: new Float64Array(cells), logd: new Float64Array(cells) };
  const [flatS, flatU, totalsU] = [n_s.flat(), n_u.flat(), n_u.map(sum)].map((values) => new Float64Array(values));
  const responding = new Int32Array(subsets);
  for (let t = 0; t < count; t++) addDraw(draws, t, flatS, flatU, totalsU, sums, responding);
  const means = (total: (cell: number) => number): Matrix =>
    range(individuals).map((i) => range(subsets - 1).map((k) => total(i * subsets + k) / count));
  return {
    p_s: means((cell) => sums.p_u[cell] + sums.diff[cell]),
    p_u: means((cell) => sums.p_u[cell]),
    diff: means((cell) => sums.diff[cell]),
    logd: means((cell) => sums.logd[cell] / Math.LN2),
  };
}
