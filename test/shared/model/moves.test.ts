// Each move must leave the posterior as it is. The answers come from enumeration and quadrature of the plain ℓ.
import { describe, expect, test } from 'vitest';
import { range } from '../../../shared/base/collections.ts';
import { logLikelihood } from '../../../shared/model/likelihood.ts';
import { runSegment } from '../../../shared/model/segment.ts';
import { mean, sum } from '../../../shared/numeric/arrays.ts';
import { logGamma } from '../../../shared/numeric/fast-math.ts';
import { Random } from '../../../shared/numeric/random.ts';
import { largestGap, reference } from '../../support/index.ts';
import { average, chainAt, logPrior, quadrature, steps } from '../../support/kernel.ts';

test.each([
  ['in order', 1, false],
  ['in reverse, as a passage makes them', -1, true],
])('the γ updates give the exact mean of γ at fixed α, %s', (_, direction, givenLatent) => {
  const tiny = reference('posterior/tiny.json');
  const { kernel, chain, column, gamma } = chainAt(tiny, { alphaU: tiny.alpha_u, alphaS: tiny.alpha_s });
  const move = () => {
    kernel.prepareForMoves(chain);
    kernel.updateNull(chain, givenLatent);
    kernel.prepareForMoves(chain);
    for (let k = 0; k < 3; k++) kernel.updateColumn(chain, column(k), direction);
  };
  const cells = range(16).map((cell) => 4 * (cell % 4) + (cell >> 2));
  const observe = (now = gamma()) => cells.map((at) => now[at]);
  expect(largestGap(average(400_000, move, observe), tiny.exact_mean_gamma)).toBeLessThan(0.004);
});

function warmTrial() {
  const trial = reference('posterior/trial.json');
  const running = chainAt(trial);
  running.kernel.runSweeps(running.chain, running.kernel.sweepSettings(true, 0.3, 1), 0, 40);
  running.kernel.prepareForMoves(running.chain);
  const rowOf = (i, now = running.gamma()) => range(22).map((k) => now[48 * k + i]);
  return { ...trial, ...running, rowOf };
}

test('the quick test decides every cell as the full likelihood ratio does', () => {
  const { n_s, n_u, model, kernel, chain, column, view, gamma, rowOf } = warmTrial();
  let checked = 0;
  for (const k of range(21)) {
    for (const [j, i] of range(48)
      .filter((each) => model.free[48 * k + each])
      .entries()) {
      const plain = (on) => {
        const row = rowOf(i).with(k, on);
        return logLikelihood(
          n_s[i],
          n_u[i],
          row.with(21, Number(sum(row.slice(0, -1)) > 0)),
          view('alphaS'),
          view('alphaU'),
        );
      };
      const others = sum(gamma().subarray(48 * k, 48 * (k + 1))) - rowOf(i)[k];
      const logOdds = plain(1) - plain(0) + Math.log((1 / 22 + others) / (48 - others));
      // Without the null in the row, its hidden indicator would matter too.
      if (Math.abs(logOdds) > 15 || !rowOf(i)[21] || sum(rowOf(i)) < 4) continue;
      // The threshold goes just either side of the true odds, from both starting values.
      for (const margin of [-1e-6, 1e-6, 1e-6, -1e-6]) {
        const noise = (logOdds + margin) * (rowOf(i)[k] ? -1 : 1);
        const word = 2 ** 32 / (1 + Math.exp(-noise)) - 0.5;
        kernel.decideFreeCell(chain, column(k), j, noise > logOdds * (rowOf(i)[k] ? -1 : 1) ? Math.ceil(word) : word);
        expect(rowOf(i)[k]).toBe(margin < 0 ? 1 : 0);
        checked++;
      }
    }
  }
  expect(checked).toBeGreaterThan(500);
});

test("the expansions decide a step of α as the responders' exact terms do", () => {
  const { n_s, n_u, kernel, column, view, rowOf } = warmTrial();
  for (const [inU, k, change] of [true, false].flatMap((side) =>
    [0, 6, 21].flatMap((at) => [-0.7, 0.01, 3, 400].map((by) => [side, at, by])),
  )) {
    const gains = range(48)
      .filter((i) => rowOf(i)[k])
      .map((i) => {
        const over = (term) => sum(rowOf(i).map((on, l) => on * term(l)));
        const x = over((l) => (inU ? view('alphaU')[l] + n_u[i][l] : view('alphaS')[l]));
        const n = over((l) => n_s[i][l]) + Number(inU);
        return logGamma(x + change + n) - logGamma(x + change) - logGamma(x + n) + logGamma(x);
      });
    const answers = [-1, -1e-3, -1e-6, 1e-6, 1e-3, 1].map((margin) =>
      kernel.gainExceeds(column(k), inU, change, sum(gains) + margin),
    );
    expect(answers).toEqual([1, 1, 1, 0, 0, 0]);
  }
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
  const start = { alphaU: [0.7, 120], alphaS: [3, 90] };
  const gamma = [1, 1, 0, 0];
  /** Each gives α at a shift along the move's line, and ln |d ln α / d shift|. */
  const scaled = (alpha, shift) => [alpha * Math.exp(shift), 0];
  const carried = (alpha, shift) => {
    const position = Math.log(alpha / 1.5) + shift;
    return position < 0 ? [1.5 / (1 - position), -Math.log(1 - position)] : [1.5 * Math.exp(position), 0];
  };

  test.each([
    ['a step of α_u', 'alphaU', [scaled], 'stepAlphaU'],
    ['a step of the null α_u', 'alphaU', [undefined, scaled], 'stepAlphaU'],
    ['rescaling α_u', 'alphaU', [scaled, scaled], 'rescaleAlphaU'],
    ['a step of α_s', 'alphaS', [scaled], 'stepAlphaS'],
    ['a step of the null α_s', 'alphaS', [undefined, scaled], 'stepAlphaS'],
    ["a passage's step of α_u", 'alphaU', [scaled], 'stepAlphaU', false],
    ["a passage's step of α_s", 'alphaS', [scaled], 'stepAlphaS', false],
    ['rescaling α_s', 'alphaS', [carried, scaled], 'rescaleAlphaS'],
  ])('%s', (_, side, lines, move, isGuided = true) => {
    const exact = quadrature(
      steps(-12, 6, 900).map((shift) => {
        const moved = start[side].map((alpha, k) => lines[k]?.(alpha, shift));
        const at = { ...start, [side]: start[side].map((alpha, k) => moved[k]?.[0] ?? alpha) };
        const likelihood = sum(
          gamma.map((on, i) => logLikelihood(PAIR.n_s[i], PAIR.n_u[i], [on, on], at.alphaS, at.alphaU)),
        );
        const prior = sum(moved.map((line, k) => (line ? logPrior(line[0], PAIR_PRIOR[k]) + line[1] : 0)));
        return [likelihood + prior, [shift, shift * shift]];
      }),
    );
    const { kernel, chain, column, view } = chainAt(PAIR, {
      ...start,
      gamma: [...gamma, ...gamma],
      stepU: [1, 1, 1],
      stepS: [1, 1, 1],
    });
    const [k, alphas] = [lines.length - 1, view(side)];
    const shift = () => Math.log(alphas[k] / start[side][k]);
    const step = () => kernel.prepareForMoves(chain) ?? kernel[move](chain, column(k), isGuided);
    expect(
      largestGap(
        average(150_000, step, () => [shift(), shift() ** 2]),
        exact,
      ),
    ).toBeLessThan(0.03);
  });

  test('α_s of an empty column follows its exponential prior', () => {
    const { kernel, chain, column, view } = chainAt(PAIR, { ...start, gamma: Array(8).fill(0) });
    const alphaS = view('alphaS');
    const found = average(
      100_000,
      () => kernel.stepAlphaS(chain, column(0)),
      () => [alphaS[0] / 2.5, Number(alphaS[0] > 2.5)],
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
  const { kernel, chain, column, view, gamma } = chainAt(study, { alphaU: [0.05, 200], alphaS: [0.3, 200] });
  const [first, alphaU, alphaS] = [column(0), view('alphaU'), view('alphaS')];
  kernel.prepareForMoves(chain);
  for (const share of [1, 0.5]) kernel.jumpColumn(chain, first, 2, share, true);
  // The test must reach both the carrying of α_u and the correction for unequal attempt rates.
  expect(Math.min(...view('grids'))).toBeLessThan(-1);
  expect(kernel.attemptRate(first, 0.3) / kernel.attemptRate(first, 500)).not.toBeCloseTo(1, 0);
  const random = Random.fromSeed(1, 'attempts');
  const move = () => {
    kernel.prepareForMoves(chain);
    if (random.uniform() < kernel.attemptRate(first, alphaS[0])) kernel.jumpColumn(chain, first, 2, 0, true);
    kernel.prepareForMoves(chain);
    kernel.stepAlphaU(chain, first, true);
    if (gamma().includes(1)) kernel.stepAlphaS(chain, first, true);
  };
  const found = average(300_000, move, () => [sum(gamma()) / 8, Math.log(alphaU[0]), Math.log(alphaS[0]) / 4]);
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
