// Each move must leave the posterior as it is. The answers come from enumeration and quadrature of the plain ℓ.
import { describe, expect, test } from 'vitest';
import { range } from '../../../shared/base/collections.ts';
import { listResponders, openChain, refresh } from '../../../shared/model/chain.ts';
import { logLikelihood } from '../../../shared/model/likelihood.ts';
import { buildModel } from '../../../shared/model/model.ts';
import { drawAlphaSFromPrior, rescaleAlphaS, stepAlphaS } from '../../../shared/model/moves/alpha-s.ts';
import { rescaleAlphaU, stepAlphaU } from '../../../shared/model/moves/alpha-u.ts';
import { exactLogRatio, flipAndPrepare, prepareIndividual, updateColumn } from '../../../shared/model/moves/column.ts';
import { jumpColumn } from '../../../shared/model/moves/column-jump.ts';
import { updateNull } from '../../../shared/model/moves/null-column.ts';
import { runSegment } from '../../../shared/model/segment.ts';
import { initialState } from '../../../shared/model/state.ts';
import { sweep } from '../../../shared/model/sweep.ts';
import { mean, sum } from '../../../shared/numeric/arrays.ts';
import { logGamma } from '../../../shared/numeric/fast-math.ts';
import { largestGap, reference } from '../../support/index.ts';

function chainAt({ n_s, n_u }, alphaU, alphaS, gamma) {
  const model = buildModel({ n_s, n_u, withFisher: false });
  const state = initialState(model, 7, 0);
  state.alphaU.set(alphaU);
  state.alphaS.set(alphaS);
  if (gamma) state.gamma.set(gamma);
  return openChain(model, state);
}

function prepare(chain) {
  refresh(chain);
  for (const i of range(chain.people.length)) prepareIndividual(chain, i);
}

/** Means of `observe` over repeats of `move`. */
function average(repeats, move, observe) {
  const totals = observe().map(() => 0);
  for (let n = 0; n < repeats; n++) {
    move(n);
    for (const [at, value] of observe().entries()) totals[at] += value / repeats;
  }
  return totals;
}

/** Means over a grid of points, given each point's log density and values. */
function quadrature(points) {
  const highest = points.reduce((most, [logDensity]) => Math.max(most, logDensity), -Infinity);
  const weights = points.map(([logDensity]) => Math.exp(logDensity - highest));
  return points[0][1].map((_, at) => sum(points.map(([, values], j) => weights[j] * values[at])) / sum(weights));
}

const steps = (from, to, count) => range(count).map((j) => from + ((to - from) * j) / (count - 1));
const logPrior = (alpha, priorMean) => Math.log(alpha) - alpha / priorMean;

test('the γ updates give the exact mean of γ at fixed α', () => {
  const tiny = reference('posterior/tiny.json');
  const chain = chainAt(tiny, tiny.alpha_u, tiny.alpha_s);
  const move = () => {
    refresh(chain);
    updateNull(chain);
    prepare(chain);
    for (const k of [0, 1, 2]) updateColumn(chain, k);
  };
  const found = average(400_000, move, () => range(16).map((cell) => chain.columns[cell % 4].gamma[cell >> 2]));
  expect(largestGap(found, tiny.exact_mean_gamma)).toBeLessThan(0.004);
});

test('the quick test decides every cell as the full likelihood ratio does', () => {
  const { n_s, n_u } = reference('posterior/trial.json');
  const model = buildModel({ n_s, n_u, withFisher: false });
  const chain = openChain(model, initialState(model, 3, 0));
  const rowOf = (i) => chain.columns.map(({ gamma }) => gamma[i]);
  const plain = (i) => logLikelihood(n_s[i], n_u[i], rowOf(i), chain.state.alphaS, chain.state.alphaU);
  for (let number = 1; number <= 40; number++)
    sweep(chain, { number, adapting: true, targetAcceptance: 0.3, costlyMoveInterval: 1 });
  prepare(chain);
  let checked = 0;
  for (const [k, column] of chain.columns.slice(0, -1).entries()) {
    const everyone = column.free;
    for (const i of everyone) {
      if (column.gamma[i]) flipAndPrepare(chain, k, i);
      const ratio = exactLogRatio(chain, k, i);
      const off = plain(i);
      flipAndPrepare(chain, k, i);
      expect(plain(i) - off).toBeCloseTo(ratio, 6);
      // Put the threshold just either side of the true ratio, from both starting values.
      column.free = Int32Array.of(i);
      for (const margin of [-1e-6, 1e-6, 1e-6, -1e-6]) {
        const noise = ratio + model.logPriorOdds[column.responderCount - column.gamma[i]] + margin;
        if (Math.abs(noise) > 22) continue;
        chain.random.logistic = () => noise;
        updateColumn(chain, k);
        expect(column.gamma[i]).toBe(margin < 0 ? 1 : 0);
        checked++;
      }
    }
  }
  expect(checked).toBeGreaterThan(500);
});

const PAIR = {
  n_s: [
    [9, 191],
    [6, 144],
    [1, 249],
    [4, 116],
  ],
  n_u: [
    [0, 200],
    [0, 160],
    [1, 209],
    [1, 139],
  ],
};
const PAIR_PRIOR = [2.5, 247.5];

describe('each α move, alone, samples its line of a K = 2 posterior', () => {
  const start = { u: [0.7, 120], s: [3, 90] };
  const gamma = [1, 1, 0, 0];
  const expand = (chain) => chain.totals.expand();

  test.each([
    ['a step of α_u', 'u', [0], (chain) => expand(chain) ?? stepAlphaU(chain, 0)],
    ['a step of the null α_u', 'u', [1], (chain) => expand(chain) ?? stepAlphaU(chain, 1)],
    ['rescaling α_u', 'u', [0, 1], rescaleAlphaU],
    ['a step of α_s', 's', [0], (chain) => stepAlphaS(chain, 0)],
    ['a step of the null α_s', 's', [1], (chain) => stepAlphaS(chain, 1)],
    ['rescaling α_s', 's', [0, 1], rescaleAlphaS],
  ])('%s', (_, side, moved, move) => {
    const exact = quadrature(
      steps(-12, 6, 900).map((shift) => {
        const at = {
          ...start,
          [side]: start[side].map((alpha, k) => (moved.includes(k) ? alpha * Math.exp(shift) : alpha)),
        };
        const likelihood = sum(gamma.map((on, i) => logLikelihood(PAIR.n_s[i], PAIR.n_u[i], [on, on], at.s, at.u)));
        return [likelihood + sum(moved.map((k) => logPrior(at[side][k], PAIR_PRIOR[k]))), [shift, shift * shift]];
      }),
    );
    const chain = chainAt(PAIR, start.u, start.s, [...gamma, ...gamma]);
    chain.state.stepU.fill(1);
    chain.state.stepS.fill(1);
    const shift = () =>
      Math.log((side === 'u' ? chain.state.alphaU : chain.state.alphaS)[moved[0]] / start[side][moved[0]]);
    expect(
      largestGap(
        average(
          150_000,
          () => move(chain),
          () => [shift(), shift() ** 2],
        ),
        exact,
      ),
    ).toBeLessThan(0.03);
  });

  test('α_s of an empty column follows its exponential prior', () => {
    const chain = chainAt(
      PAIR,
      start.u,
      start.s,
      range(8).map(() => 0),
    );
    const found = average(
      100_000,
      () => drawAlphaSFromPrior(chain, 0),
      () => [chain.state.alphaS[0] / 2.5, Number(chain.state.alphaS[0] > 2.5)],
    );
    expect(largestGap(found, [1, Math.exp(-1)])).toBeLessThan(0.01);
  });
});

/** For a K = 2 study: the log posterior density of ln α with γ and ω summed out, and the mean number of responders. */
function summedOut({ n_s, n_u }, priorMeans, alphaU, alphaS) {
  let base = sum([0, 1].map((k) => logPrior(alphaU[k], priorMeans[k]) + logPrior(alphaS[k], priorMeans[k])));
  // The coefficient of x^m adds up the likelihood ratios of all sets of m responders.
  let polynomial = [1];
  n_s.forEach((row, i) => {
    const off = logLikelihood(row, n_u[i], [0, 0], alphaS, alphaU);
    const isFree = row[0] / sum(row) > n_u[i][0] / sum(n_u[i]);
    const ratio = isFree ? Math.exp(logLikelihood(row, n_u[i], [1, 1], alphaS, alphaU) - off) : 0;
    base += off;
    polynomial = [...polynomial, 0].map((value, m) => value + ratio * (polynomial[m - 1] ?? 0));
  });
  const weights = polynomial.map((value, m) => value * Math.exp(logGamma(0.5 + m) + logGamma(1 + n_s.length - m)));
  return {
    logDensity: base + Math.log(sum(weights)),
    responders: sum(weights.map((weight, m) => weight * m)) / sum(weights),
  };
}

test('the whole-column move samples a column with two modes', () => {
  const stimulated = [6, 3, 2, 1, 4, 0, 2, 1];
  const study = {
    n_s: stimulated.map((count) => [count, 50_000 - count]),
    n_u: stimulated.map(() => [0, 50_000]),
  };
  const priorMeans = [500.01, 49_500.99];
  const points = steps(-17, 3, 90).flatMap((logU) =>
    steps(-9, 9, 110).map((logS) => {
      const { logDensity, responders } = summedOut(study, priorMeans, [Math.exp(logU), 200], [Math.exp(logS), 200]);
      return [logDensity, [responders / 4, logU, logS / 4]];
    }),
  );
  const chain = chainAt(study, [0.05, 200], [0.3, 200]);
  const { grid } = chain.columns[0];
  prepare(chain);
  for (const share of [1, 0.5]) jumpColumn(chain, 0, share);
  // The test must reach both the carrying of α_u and the correction for unequal attempt rates.
  expect(Math.min(...grid.shifts)).toBeLessThan(-1);
  expect(grid.attemptRate(0.3) / grid.attemptRate(500)).not.toBeCloseTo(1, 0);
  const move = () => {
    prepare(chain);
    if (chain.random.uniform() < grid.attemptRate(chain.state.alphaS[0])) jumpColumn(chain, 0, 0);
    listResponders(chain.columns[1]);
    chain.totals.expand();
    stepAlphaU(chain, 0);
    if (chain.columns[0].responderCount > 0) stepAlphaS(chain, 0);
  };
  const found = average(300_000, move, () => [
    chain.columns[0].responderCount / 4,
    Math.log(chain.state.alphaU[0]),
    Math.log(chain.state.alphaS[0]) / 4,
  ]);
  expect(largestGap(found, quadrature(points))).toBeLessThan(0.03);
});

test.each([1, 4])(
  'whole sweeps give the K = 2 posterior of a four-dimensional quadrature (keepEvery %i)',
  (keepEvery) => {
    const [small, large] = [steps(-7, 3.5, 16), steps(-1.5, 8, 15)];
    const pairs = small.flatMap((x) => large.map((y) => [x, y]));
    const points = pairs.flatMap((logU) =>
      pairs.map((logS) => {
        const { logDensity, responders } = summedOut(PAIR, PAIR_PRIOR, logU.map(Math.exp), logS.map(Math.exp));
        return [logDensity, [responders, ...logU, ...logS]];
      }),
    );
    const settings = { seed: 1, keepEvery, thin: 1, searchWidth: 1, keepWarmup: false };
    const task = { input: { ...PAIR, withFisher: false }, settings, chain: 0, warmup: 200 };
    const { state } = runSegment({ ...task, from: 0, to: 200 });
    const { draws } = runSegment({ ...task, state, from: 200, to: 240_200 });
    const logMean = (values, k) => mean(values.filter((_, at) => at % 2 === k).map(Math.log));
    const found = [
      4 * mean(draws.gamma.map((byte) => byte & 1)),
      ...[draws.alphaU, draws.alphaS].flatMap((values) => [0, 1].map((k) => logMean(values, k))),
    ];
    expect(largestGap(found, quadrature(points))).toBeLessThan(0.025);
  },
);
