import { describe, expect, test } from 'vitest';
import { regress, rsmFamily, rsmFit } from '../../node/index.ts';
import { range } from '../../shared/base/collections.ts';
import { sum } from '../../shared/numeric/arrays.ts';
import { Random } from '../../shared/numeric/random.ts';
import { expectNear } from '../support/analyses.ts';
import { referencePath, refuse, succeed } from '../support/index.ts';
import { bounds, study } from './simulated-study.ts';

const SIZE = 8;

/** Sets of two arms of SIZE people. The baseline set and another have no events, and one has nothing else. */
function matchedSets(seed) {
  const random = Random.fromSeed(seed, 'sets');
  return [-99, -0.5, 99, 0, -1, -99, 0.5].flatMap((level, set) =>
    [0, 1].map((treated) => {
      const yes = sum(range(SIZE).map(() => Number(random.logistic() < level + 0.7 * treated)));
      return { set: `S${set}`, treated, yes, no: SIZE - yes, isSeparated: Math.abs(level) === 99 };
    }),
  );
}

const choose = (n, k) => (k < 0 || k > n ? 0 : range(k).reduce((product, at) => (product * (n - at)) / (at + 1), 1));

/** The exact mid-p upper tail of the events among the treated, given each set's total. */
function exactTail(rows, psi) {
  let weights = [1];
  for (let at = 0; at < rows.length; at += 2) {
    const total = rows[at].yes + rows[at + 1].yes;
    const own = range(SIZE + 1).map((k) => choose(SIZE, k) * choose(SIZE, total - k) * Math.exp(psi * k));
    weights = range(weights.length + SIZE).map((t) => sum(own.map((weight, k) => weight * (weights[t - k] ?? 0))));
  }
  const seen = sum(rows.map(({ yes, treated }) => yes * treated));
  return (sum(weights.slice(seen)) - weights[seen] / 2) / sum(weights);
}

describe('separated strata', () => {
  const model = { formula: 'cbind(yes, no) ~ treated + set', family: 'binomial', interest: 'treated' };

  test.each([1, 2, 3])('r* limits have the exact conditional tails (seed %i)', async (seed) => {
    const rows = matchedSets(seed);
    const found = await regress(rows, model);
    const tails = bounds(found).map((psi) => exactTail(rows, psi));
    expectNear('tails', tails, [0.025, 0.975, 0.05, 0.95], 0.005);
    expect(found.notes.join()).toMatch(/leaves out 6 rows/);
  });
  test.each([
    ['binomial', 'cbind(yes, no) ~ treated + set', (row) => !row.isSeparated],
    ['binomial', 'cbind(yes, no) ~ set + treated - 1', (row) => !row.isSeparated],
    ['poisson', 'yes ~ set + treated', (row) => !['S0', 'S5'].includes(row.set)],
  ])('%s %s equals the model without them', async (family, formula, isKept) => {
    const rows = matchedSets(4);
    const [all, rest] = await Promise.all(
      [rows, rows.filter(isKept)].map((table) => regress(table, { ...model, family, formula })),
    );
    expect([all.separation, rest.separation]).toEqual([true, false]);
    for (const method of ['waldCond', 'rStar', 'lrCC'])
      expectNear(method, bounds(all, method), bounds(rest, method), 1e-6);
  });
  test.each(['setS2', 'setS3', '(Intercept)'])('%s, which is infinite, is refused', (interest) =>
    expect(regress(matchedSets(1), { ...model, interest })).rejects.toThrow(/separated.*no finite estimate/),
  );
});

test('a test far from the estimate has the deviance of the model with that offset', async () => {
  const [rows, family] = [study(1), 'binomial'];
  const full = await regress(rows, { formula: 'event ~ x + site', family, interest: 'x', test: [6] });
  const fixed = await regress(rows, { formula: 'event ~ site', family, offset: '6 * x' });
  expect(full.higherOrder.tests[0].r.statistic).toBeCloseTo(-Math.sqrt(fixed.deviance - full.deviance), 5);
});

describe('rsmFit', () => {
  // A Cauchy likelihood with a small scale has a maximum at each cluster.
  const y = [-0.1, 0, 0.1, 9.9, 10, 10.1];
  const input = { X: y.map(() => [1]), y, family: rsmFamily('student', { df: 1 }) };

  test.each([0, 10])('climbs from a linear predictor of %i', (centre) => {
    const extra = { offset: y.map(() => 20), weights: y.map(() => 2), dispersion: 4 };
    const started = rsmFit({ ...input, ...extra, etaStart: y.map(() => centre) });
    expect(Math.abs(started.fitted[0] - centre)).toBeLessThan(1);
  });
  test('refuses two starts, or one of the wrong length', () => {
    expect(() => rsmFit({ ...input, start: [0], etaStart: y })).toThrow(/not both/);
    expect(() => rsmFit({ ...input, etaStart: [1] })).toThrow(/each observation/);
  });
  test("gives the scale's score, which is the slope of the objective", () => {
    const logistic = { ...input, family: rsmFamily('logistic'), scoreDispersion: true };
    const [below, at, above] = [1.999, 2, 2.001].map((dispersion) => rsmFit({ ...logistic, dispersion }));
    expect(at.scoreDispersion.gradient).toBeCloseTo((below.logLik - above.logLik) / 0.002, 4);
    expect(at.scoreDispersion.objective).toBe(-at.logLik);
    expect(rsmFit(logistic).scoreDispersion.gradient).toBeCloseTo(0, 7);
  });
});

test('the flags of the summary choose what is printed', async () => {
  const args = ['regress', referencePath('analyses/cond/logistic_score.csv'), '--formula', 'infected ~ PFSz'];
  const model = [...args, '--family', 'binomial', '--interest', 'PFSz'];
  const { stdout: full } = await succeed([...model, '--all', '--digits', '7']);
  expect(full).toMatch(/^adjusted +-?\d\.\d{6}/m);
  expect(full).toMatch(/95% interval.*statistic, 0/);
  expect(full).toContain("98 of the profile's 100 points");
  const { stdout: short } = await succeed([...model, '--coef', 'false', '--int', 'false']);
  expect(short).toMatch(/^method +one-sided p, 0$/m);
  expect(short).not.toMatch(/^adjusted|^Report|points/m);
  await refuse([...args, '--all'], /--interest/);
  await refuse([...model, '--digits', '0'], /from 2 to 15/);
});
