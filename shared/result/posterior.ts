// Posterior means of the cell proportions.

import { range } from '../base/collections.ts';
import { bytesPerDraw, sliceDraws } from '../model/draw-block.ts';
import { type Matrix, sum } from '../numeric/arrays.ts';
import { type Chore, runsOf, type Work } from './chores.ts';
import { type Draws, drawCount } from './draws.ts';

export type Posterior = Record<'p_s' | 'p_u' | 'diff' | 'logd', Matrix>;

/** The totals of α_u in a group are within this share of its centre, so this many terms leave an error below 1e-15. */
const GROUP_RADIUS = 1 / 32;
const TERMS = 10;

/** Draws whose totals of α_u are close. With d a total's relative distance below the centre, it sums dᵐ α_u and dᵐ. */
interface Group {
  centre: number;
  /** Terms × (subsets + 1). */
  moments: Float64Array;
}

function addScaled(
  into: Float64Array,
  at: number,
  values: Float64Array,
  from: number,
  count: number,
  scale: number,
): void {
  for (let j = 0; j < count; j++) into[at + j] += scale * values[from + j];
}

function totalsOfAlphaU({ alphaU, subsets }: Draws): Float64Array {
  const totals = new Float64Array(alphaU.length / subsets);
  for (let t = 0, at = 0; t < totals.length; t++) for (let k = 0; k < subsets; k++) totals[t] += alphaU[at++];
  return totals;
}

function groupDraws({ alphaU, subsets }: Draws, totals: Float64Array): Group[] {
  const groups: Group[] = [];
  totals.forEach((total, t) => {
    let group = groups.find(({ centre }) => Math.abs(total - centre) <= GROUP_RADIUS * centre);
    if (!group) {
      group = { centre: total, moments: new Float64Array(TERMS * (subsets + 1)) };
      groups.push(group);
    }
    const distance = (group.centre - total) / group.centre;
    for (let term = 0, power = 1; term < TERMS; term++, power *= distance) {
      addScaled(group.moments, term * (subsets + 1), alphaU, t * subsets, subsets, power);
      group.moments[term * (subsets + 1) + subsets] += power;
    }
  });
  return groups;
}

/**
 * One individual's sums over draws of p_u = (α_u + n_u) / (Σα_u + Σn_u). The divisor is expanded as a geometric series
 * about each group's centre, so that the draws are read once for everyone.
 */
function sumUnstimulated(groups: Group[], n_u: number[]): number[] {
  const total = sum(n_u);
  const sums = new Float64Array(n_u.length + 1);
  for (const { centre, moments } of groups) {
    const scale = 1 / (centre + total);
    for (let term = 0, factor = scale; term < TERMS; term++, factor *= centre * scale)
      addScaled(sums, 0, moments, term * sums.length, sums.length, factor);
  }
  return n_u.map((count, k) => sums[k] + count * sums[n_u.length]);
}

/** The counts go with every chore and its answer is as large, so chores take more draws than usual. */
const CHORE_GROWTH = 2;

export function posteriorProportions(n_s: Matrix, n_u: Matrix, draws: Draws): Work<'sumResponses', Posterior> {
  const { individuals, subsets } = draws;
  const count = drawCount(draws);
  const [flatS, flatU, totalsU] = [n_s.flat(), n_u.flat(), n_u.map(sum)].map((values) => new Float64Array(values));
  const totalsAlpha = totalsOfAlphaU(draws);
  const [diff, logd] = range(2).map(() => new Float64Array(individuals * subsets));
  let p_u: Matrix;
  function* chores(): Generator<Chore<'sumResponses'>> {
    for (const [from, to] of runsOf(count, bytesPerDraw(individuals, subsets) / CHORE_GROWTH)) {
      // A view would take its whole buffer to the other thread, so these are copies.
      const { alphaU, alphaS, gamma } = sliceDraws(draws, from, to, individuals, subsets);
      const block = { alphaU: alphaU.slice(), alphaS: alphaS.slice(), gamma: gamma.slice() };
      yield {
        name: 'sumResponses',
        input: { ...block, n_s: flatS, n_u: flatU, totalsU, totalsAlpha: totalsAlpha.slice(from, to) },
      };
    }
    // This thread's own share is done while the others finish theirs.
    const groups = groupDraws(draws, totalsAlpha);
    p_u = n_u.map((counts) => sumUnstimulated(groups, counts));
  }
  const tested = range(subsets - 1);
  const means = (total: (i: number, k: number) => number): Matrix =>
    range(individuals).map((i) => tested.map((k) => total(i, k) / count));
  return {
    chores: chores(),
    take(sums) {
      addScaled(diff, 0, sums.diff, 0, diff.length, 1);
      addScaled(logd, 0, sums.logd, 0, logd.length, 1);
    },
    finish() {
      return {
        p_s: means((i, k) => p_u[i][k] + diff[i * subsets + k]),
        p_u: means((i, k) => p_u[i][k]),
        diff: means((i, k) => diff[i * subsets + k]),
        logd: means((i, k) => logd[i * subsets + k] / Math.LN2),
      };
    },
  };
}
