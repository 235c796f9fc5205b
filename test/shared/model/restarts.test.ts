// One of four people is mostly positive in both wells. About a quarter of dispersed starts end in a trap.
import { expect, test } from 'vitest';
import { range } from '../../../shared/base/collections.ts';
import { logLikelihood } from '../../../shared/model/likelihood.ts';
import { runSegment } from '../../../shared/model/segment.ts';
import { sum } from '../../../shared/numeric/arrays.ts';
import { logGamma } from '../../../shared/numeric/fast-math.ts';
import { chainAt, logPrior } from '../../support/kernel.ts';

const n_s = [
  [5310, 10504, 21219, 22, 12323, 106, 11179, 6741],
  [95, 51, 7, 42, 39, 19, 8, 76762],
  [13, 5, 5, 9, 23, 9, 4, 56510],
  [152, 26, 6, 37, 20, 35, 13, 73510],
];
const n_u = [
  [4534, 9019, 18004, 18, 10583, 92, 9617, 9154],
  [19, 41, 3, 7, 41, 22, 4, 64651],
  [20, 27, 4, 15, 25, 21, 9, 95902],
  [5, 19, 1, 20, 11, 17, 8, 65865],
];
const settings = { seed: 1, keepEvery: 1, thin: 1, searchWidth: 1, keepWarmup: false };
const stateAt = (chain, to) =>
  runSegment({ input: { n_s, n_u, withFisher: false }, settings, chain, warmup: 200, from: 0, to }).state;

const { priorMeans } = chainAt({ n_s, n_u }).model;
const logPriorOfCount = (count, people) =>
  logGamma(1 / 8 + count) + logGamma(1 + people - count) - logGamma(1 / 8 + 1 + people);

function plainLogDensity({ gamma, alphaU, alphaS }) {
  const rows = range(4).map((i) => range(8).map((k) => gamma[4 * k + i]));
  const eligible = rows.filter((row) => sum(row.slice(0, -1)) >= 2);
  return (
    sum(rows.map((row, i) => logLikelihood(n_s[i], n_u[i], row, alphaS, alphaU))) +
    sum(priorMeans.map((mean, k) => logPrior(alphaU[k], mean) + logPrior(alphaS[k], mean))) +
    sum(range(7).map((k) => logPriorOfCount(sum(rows.map((row) => row[k])), 4))) +
    logPriorOfCount(sum(eligible.map((row) => row[7])), eligible.length)
  );
}

test("the kernel's log density is the plain one", () => {
  for (const state of range(6).map((chain) => stateAt(chain, 10))) {
    const { kernel, chain } = chainAt({ n_s, n_u }, state);
    expect(kernel.logDensity(chain)).toBeCloseTo(plainLogDensity(state), 6);
  }
});

test('chains that start in a trap have left it by the end of warm-up', () => {
  const spreadAt = (sweeps) => {
    const densities = range(16).map((chain) => plainLogDensity(stateAt(chain, sweeps)));
    return Math.max(...densities) - Math.min(...densities);
  };
  expect(spreadAt(69)).toBeGreaterThan(60);
  expect(spreadAt(200)).toBeLessThan(30);
});
