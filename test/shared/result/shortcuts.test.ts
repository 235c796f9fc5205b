// Each quick way of computing a statistic is held to its plain definition.
import exactQuantile from '@stdlib/stats-base-dists-normal-quantile';
import { expect, test } from 'vitest';
import { range } from '../../../shared/base/collections.ts';
import { mean, quantileOfSorted, sum } from '../../../shared/numeric/arrays.ts';
import { Random } from '../../../shared/numeric/random.ts';
import { doChore, shareWork, workAlone } from '../../../shared/result/chores.ts';
import { convergenceOf, Diagnoser } from '../../../shared/result/diagnostics/convergence.ts';
import { KernelSeries } from '../../../shared/result/diagnostics/series.ts';
import { gammaAt, packDraws } from '../../../shared/result/draws.ts';
import { summariseGamma } from '../../../shared/result/gamma-summary.ts';
import { posteriorProportions } from '../../../shared/result/posterior.ts';

const random = Random.fromSeed(1, 'shortcuts');

test("the normal quantile is stdlib's", () => {
  const { normalQuantile } = new KernelSeries([1]).kernel;
  // stdlib works from 2p − 1, so far tails are tried at powers of two, where that is exact.
  for (const p of [2 ** -33, 2 ** -23, 2 ** -13, ...range(199).map((j) => (j + 1) / 200), 1 - 2 ** -30])
    expect(normalQuantile(p)).toBeCloseTo(exactQuantile(p, 0, 1), 13);
});

test('lagged sums are right when taken directly, from bits and by FFT', () => {
  const length = 2101;
  const series = Float64Array.from(range(2 * length), () => Number(random.uniform() < 0.3));
  const chains = [series.slice(0, length), series.slice(length)];
  const centred = chains.map((chain) => {
    const centre = mean(chain);
    return Array.from(chain, (value) => value - centre);
  });
  const [dense, bits] = [(held) => held.plain(), (held) => held.atMost(0)].map((halvesOf) => {
    const held = new KernelSeries([2 * length]);
    held.read(series);
    return halvesOf(held).lagSums;
  });
  // The bits mark the zeros, whose lagged sums are those of the ones.
  for (const lag of [1, 2, 3, 4, 63, 64, 65, 399, 400, 1999, 2000, 2100]) {
    const plain = sum(centred.flatMap((chain) => chain.slice(lag).map((value, j) => value * chain[j])));
    expect(dense(lag)).toBeCloseTo(plain, 9);
    expect(bits(lag)).toBeCloseTo(plain, 9);
  }
});

test('tied draws share their ranks equally among the bins', () => {
  const held = new KernelSeries([3, 3]);
  held.read(Float64Array.of(0, 0, 0, 0, 7, 5));
  // The four zeros fill the first two bins.
  expect(held.rankCounts(3)).toEqual([
    [1.5, 1.5, 0],
    [0.5, 0.5, 2],
  ]);
});

test("a longer chain's last draw counts towards the interval, and not towards convergence", () => {
  const series = Float64Array.from(range(43), (j) => (j === 21 ? 99 : Math.round(3 * random.normal())));
  const { convergence, interval } = new Diagnoser([22, 21]).diagnose(series);
  expect(convergence).toEqual(convergenceOf(2, 21)(series.filter((_, j) => j !== 21)));
  expect(interval).toEqual([0.025, 0.975].map((p) => quantileOfSorted(series.toSorted(), p)));
});

test.each([
  [300, 2],
  [2, 300],
])('packed counts of γ do not overflow with %i individuals and batches of %i draws', (individuals, batch) => {
  const count = 64 * batch;
  const responds = (i, k, t) => Number(k % 3 === 0 || (k === 7 && t % 2 === 0) || (k === 8 && i === 1));
  const draws = packDraws(
    { individuals, subsets: 10, chainLengths: [count] },
    () => 1,
    () => 1,
    responds,
  );
  const { mean: means, responders } = summariseGamma(draws);
  expect(means).toEqual(range(individuals).map((i) => [1, 0, 0, 1, 0, 0, 1, 0.5, Number(i === 1), 1]));
  expect(range(10).map((k) => responders[k * count + 2])).toEqual(
    range(10).map((k) => sum(range(individuals).map((i) => responds(i, k, 2)))),
  );
});

test('γ is read across the words of a wide row', () => {
  const responds = (i, k) => Number((i + k) % 3 !== 0);
  const draws = packDraws(
    { individuals: 3, subsets: 67, chainLengths: [4] },
    () => 1,
    () => 1,
    responds,
  );
  const pattern = range(3).map((i) => range(67).map((k) => responds(i, k)));
  expect(summariseGamma(draws).mean).toEqual(pattern);
  const counts = (scale) => range(3).map(() => range(67).map((k) => scale * k * k));
  const { diff } = workAlone(posteriorProportions(counts(1), counts(0), draws));
  expect(diff.map((row) => row.map((value) => Number(value !== 0)))).toEqual(pattern.map((row) => row.slice(0, -1)));
});

test('posterior proportions are the means over draws, in whatever order chores finish', async () => {
  const [subsets, count] = [range(10), 300];
  const alpha = () => Math.exp(3 * random.normal());
  const draws = packDraws({ individuals: 3, subsets: 10, chainLengths: [count] }, alpha, alpha, () =>
    Number(random.uniform() < 0.6),
  );
  const [n_s, n_u] = [5000, 3].map((most) =>
    range(3).map((i) => subsets.map(() => Math.floor(i * most * random.uniform()))),
  );
  const found = workAlone(posteriorProportions(n_s, n_u, draws));
  for (const i of range(3)) {
    const byDraw = range(count).map((t) => {
      const u = subsets.map((k) => draws.alphaU[10 * t + k] + n_u[i][k]);
      const s = subsets.map((k) => draws.alphaS[10 * t + k] + n_s[i][k]);
      const mass = (weights) => sum(weights.filter((_, k) => gammaAt(draws, t, i, k)));
      return subsets.map((k) => [
        (gammaAt(draws, t, i, k) ? (s[k] * mass(u)) / mass(s) : u[k]) / sum(u),
        u[k] / sum(u),
      ]);
    });
    for (const k of range(9)) {
      const average = (of) => mean(byDraw.map((pairs) => of(...pairs[k])));
      expect(found.p_s[i][k]).toBeCloseTo(
        average((s) => s),
        13,
      );
      expect(found.p_u[i][k]).toBeCloseTo(
        average((_, u) => u),
        13,
      );
      expect(found.logd[i][k]).toBeCloseTo(
        average((s, u) => Math.log2(s / u)),
        11,
      );
    }
  }
  const delays = [10, 8, 6, 4, 2, 0];
  const workers = {
    threads: 3,
    doChore: (chore) => new Promise((resolve) => setTimeout(() => resolve(doChore(chore)), delays.shift())),
  };
  expect(await shareWork(posteriorProportions(n_s, n_u, draws), workers)).toEqual(found);
});
