import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { range } from '../../../shared/base/collections.ts';
import { sum } from '../../../shared/numeric/arrays.ts';
import { Random } from '../../../shared/numeric/random.ts';
import { shortfalls } from '../../../shared/result/diagnostics/criteria.ts';
import { measure } from '../../../shared/result/diagnostics/measure.ts';
import { multivariateFactor } from '../../../shared/result/diagnostics/multivariate.ts';
import { KernelSeries } from '../../../shared/result/diagnostics/series.ts';
import { adviceOf, judge } from '../../../shared/result/diagnostics/verdict.ts';
import { packDraws } from '../../../shared/result/draws.ts';
import { summariseGamma } from '../../../shared/result/gamma-summary.ts';
import { reference } from '../../support/index.ts';
import { autoregression, diagnose, expectFigures, FIGURES } from './chains.ts';

test.each(Object.entries(reference('diagnostics/chains.json')))(
  '%s matches posterior and coda',
  (_, { chains, ...expected }) => expectFigures(diagnose(chains), expected, FIGURES),
);

const random = Random.fromSeed(1, 'chains');

test('the multivariate factor is that of the 2 × 2 eigenproblem', () => {
  const x = range(3).map((chain) => autoregression(random, 200, 0.3).map((value) => value + 0.3 * chain));
  const y = x.map((values, chain) => values.map((value) => value + 0.4 * random.normal() - 0.2 * chain));
  const centred = (values) => values.map((value) => value - sum(values) / values.length);
  const dot = (a, b) => sum(a.map((value, j) => value * b[j]));
  const covariance = (a, b) => dot(centred(a), centred(b)) / (a.length - 1);
  const [w, b] = [
    (p, q) => sum(p.map((values, c) => covariance(values, q[c]))) / 3,
    (p, q) => covariance(p.map(sum), q.map(sum)) / 200 ** 2,
  ];
  // det(B − λW) = 0.
  const [A, B, C] = [
    w(x, x) * w(y, y) - w(x, y) ** 2,
    2 * w(x, y) * b(x, y) - w(x, x) * b(y, y) - w(y, y) * b(x, x),
    b(x, x) * b(y, y) - b(x, y) ** 2,
  ];
  const largest = (-B + Math.sqrt(B * B - 4 * A * C)) / (2 * A);
  const held = new KernelSeries([200, 200, 200]);
  const sketches = [x, y].map(
    (chains) => held.read(Float64Array.from(chains.flat(), Math.exp)) ?? held.sketchOfLogarithms(200),
  );
  const found = multivariateFactor(sketches, 200);
  expect(found).toBeCloseTo(Math.sqrt(199 / 200 + (4 / 3) * largest), 10);
});

test('the radix sort orders any doubles, however close', () => {
  const value = fc.oneof(
    fc.double({ noNaN: true }),
    fc.integer({ min: 0, max: 500 }).map((step) => 1000 + step * 1e-11),
  );
  // With 257 values, every quantile at a multiple of 1/256 is exactly one of them.
  const held = new KernelSeries([257]);
  fc.assert(
    fc.property(fc.array(value, { minLength: 257, maxLength: 257 }), (values) => {
      held.read(Float64Array.from(values));
      expect(range(257).map((j) => held.quantile(j / 256))).toEqual(
        values.map((each) => each + 0).sort((a, b) => a - b),
      );
    }),
  );
});

test("mean_gamma's standard error is that of a two-state Markov chain", () => {
  const [cells, length, flip] = [60, 4000, 0.1];
  const series = range(cells).map(() => {
    let on = 0;
    return range(4 * length).map(() => (on ^= Number(random.uniform() < flip)));
  });
  const draws = packDraws(
    { individuals: cells, subsets: 1, chainLengths: range(4).map(() => length) },
    () => 1,
    () => 1,
    (i, _, t) => series[i][t],
  );
  const exact = Math.sqrt((0.25 * (1 - flip)) / flip / (4 * length));
  expect(sum(summariseGamma(draws).standardError.flat()) / cells / exact).toBeCloseTo(1, 1);
});

describe('the verdict', () => {
  const usual = [20, 10, 50_000];
  const study = {
    individuals: ['a', 'b'],
    markers: ['X', 'Y'],
    subsets: ['X&!Y', 'X&Y', '!X&!Y'],
    data: {
      categories: [
        [1, 0, 1],
        [1, 1, 2],
        [0, 0, 0],
      ],
      unfiltered: { n_s: [usual, usual], n_u: [usual, usual] },
    },
  };
  const alpha = () => Math.exp(random.normal());
  const measured = (chains, length, gamma) =>
    measure(
      study,
      packDraws(
        { individuals: 2, subsets: 3, chainLengths: range(chains).map(() => length) },
        alpha,
        alpha,
        (_, k, t) => gamma(k, Math.floor(t / length)),
      ),
    );
  const mixing = (k) => (k === 0 ? Number(random.uniform() < 0.5) : 1);

  test('passes independent draws, and gives what never moves no R̂', () => {
    const { converged, quantities, problems } = judge(study, measured(4, 1000, mixing));
    expect([converged, problems]).toEqual([true, []]);
    expect(quantities.find(({ family, index }) => family === 'responders' && index === 1)).toMatchObject({
      rhat: null,
      stuck: false,
    });
  });

  test('fails chains that are held in different modes, and names the subset', () => {
    const { converged, problems, advice } = judge(
      study,
      measured(4, 1000, (k, chain) => (k === 1 ? Number(chain === 2) : mixing(k))),
    );
    expect(converged).toBe(false);
    expect(problems[0]).toMatch(/number of responders in subset X\+ Y\+: each chain is stuck/);
    expect(advice).toContain('extend: true');
  });

  test.each([
    [1, 4000, /One chain is too few/],
    [8, 99, /too few to judge/],
    [2, 300, /standard error/],
  ])('fails %i chains of %i perfect draws', (chains, length, reason) => {
    expect(judge(study, measured(chains, length, mixing))).toMatchObject({
      converged: false,
      problems: expect.arrayContaining([expect.stringMatching(reason)]),
    });
  });

  test.each([
    ['one chain', 1, 400, mixing, ['replications', 'until_converged']],
    ['short chains', 4, 50, mixing, ['extend', 'until_converged']],
    ['stuck chains', 4, 200, (_, chain) => chain % 2, ['extend', 'until_converged', 'category_filter']],
    ['converged chains', 4, 2000, mixing, undefined],
  ])('the advice for %s is rebuilt from the stored result, with its options', (_, chains, length, gamma, options) => {
    const found = measured(chains, length, gamma);
    const fit = { chain_lengths: range(chains).map(() => length), mean_gamma_se: found.mean_gamma_se };
    const stored = JSON.parse(JSON.stringify({ ...study, fit, diagnostics: judge(study, found) }));
    const advice = adviceOf(stored);
    expect(advice?.parts.flatMap((part) => part.option ?? [])).toEqual(options);
    expect(advice?.toString() ?? null).toBe(stored.diagnostics.advice);
  });

  test('the advice for stuck chains names someone whose control is mostly positive', () => {
    const counts = [usual, [30_000, 10, 20_000]];
    const extreme = { ...study, data: { ...study.data, unfiltered: { n_s: counts, n_u: counts } } };
    const stuck = measured(4, 200, (_, chain) => chain % 2);
    expect(judge(extreme, stuck).advice).toContain(`Check the gates of "${study.individuals[1]}"`);
  });

  const good = measured(4, 1000, mixing);
  test.each([
    [{ min_es: 1e5 }, /effective draws/],
    [{ min_unique: 1001, selection: ['FS'] }, /distinct draws/],
    [{ max_se: 1e-4 }, /standard error/],
    [{ mean_gd: 1.01 }, /mean R-hat/, { quantities: good.quantities.map((quantity) => ({ ...quantity, rhat: 1.02 })) }],
    [{ max_gd: 1.05, omit_mpsrf: false }, /multivariate/, { mpsrf: 1.06 }],
  ])('each criterion can fail: %j', (criteria, reason, changed = {}) => {
    expect(shortfalls(study, { ...good, ...changed }, criteria)).toMatchObject([
      { text: expect.stringMatching(reason) },
    ]);
  });

  test('a selection limits what is judged', () => {
    const stuck = measured(4, 1000, (k, chain) => (k === 1 ? Number(chain === 2) : mixing(k)));
    expect(shortfalls(study, stuck, { max_gd: 1.01, selection: ['alpha_u'] })).toEqual([]);
    expect(shortfalls(study, stuck, { max_gd: 1.01, selection: ['PFS'] })).toHaveLength(1);
  });
});
