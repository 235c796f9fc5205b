import { describe, expect, test } from 'vitest';
import { regress } from '../../node/index.ts';
import { expectNear, referenceFits, relative } from '../support/analyses.ts';

const run = ({ table, spec: { unitLattice, ...options } }, more = {}) => regress(table, { ...options, ...more });

describe('glm', () => {
  test.each(referenceFits('glm'))('$title', async (fit) => {
    const [found, expected] = [await run(fit), fit.result];
    expect(found).toMatchObject({
      terms: expected.terms,
      rank: expected.rank,
      dfResidual: expected.dfResidual,
      dfNull: expected.dfNull,
      converged: expected.converged,
      separation: Boolean(fit.defect),
    });
    if (fit.defect)
      return expect([found.estimate, found.notes.join()]).toEqual([
        [null, null],
        expect.stringContaining('no finite estimate exists'),
      ]);
    expectNear('estimate', found.estimate, expected.estimate, (_, at) => 1e-4 * expected.se[at]);
    for (const name of ['deviance', 'nullDeviance']) expectNear(name, found[name], expected[name], relative(1e-6));
    for (const name of ['se', 'statistic', 'dispersion', 'covUnscaled', 'workingWeights'])
      expectNear(name, found[name], expected[name], relative(1e-3));
    for (const name of ['p', 'fitted', 'linearPredictor', 'devianceResiduals', 'pearsonResiduals'])
      expectNear(name, found[name], expected[name], (value) => 1e-4 * Math.max(1, Math.abs(value)));
    // R's AIC is infinite with a gaussian weight of 0. Ours is that of the other rows.
    const aic =
      expected.aic === 'Infinity' ? (await run(fit, { subset: `${fit.spec.weights} > 0` })).aic : expected.aic;
    expectNear('aic', found.aic, aic, relative(1e-6));
  });
});

describe('rsm', () => {
  test.each(referenceFits('rsm'))('$title', async (fit) => {
    const [found, expected] = [await run(fit), { ...fit.result, ...fit.exact }];
    expect(found).toMatchObject({ terms: expected.terms, dfResidual: expected.dfResidual, converged: true });
    expect(found.scaleFixed).toBe(expected.scaleFixed);
    expectNear('estimate', found.estimate, expected.estimate, (_, at) => 1e-5 * expected.se[at]);
    for (const name of ['se', 'scale', 'scaleSe', 'logLik'].filter((each) => each in expected))
      expectNear(name, found[name], expected[name], relative(1e-5));
    for (const name of ['statistic', 'p', 'fitted', 'residuals'].filter((each) => expected[each]))
      expectNear(name, found[name], expected[name], (value) => 1e-5 * Math.max(1, Math.abs(value)));
    const size = expected.cov?.length;
    if (size)
      expectNear(
        'cov',
        found.cov,
        expected.cov,
        (_, at) =>
          1e-5 *
          Math.sqrt(expected.cov[at % size][at % size] * expected.cov[Math.floor(at / size)][Math.floor(at / size)]),
      );
  });
});

describe.each(['cond', 'marg'])('%s', (kind) => {
  test.each(referenceFits(kind))('$title', async (fit) => {
    const { spec, exact, defect } = fit;
    const { higherOrder: found } = await run(fit);
    const corrected = spec.unitLattice ? ['rStarCC', 'lrCC'] : [];
    const methods = defect ? ['wald', 'r'] : ['wald', 'waldCond', 'r', 'rStar', 'lr', ...corrected];
    // No continuity correction off the unit lattice, and nothing of higher order for Huber's errors.
    expect(Object.keys(found.intervals[0]).sort()).toEqual(['alpha', ...methods].sort());
    const { estimate, se } = exact.coefficients.uncond;
    const inSe = (value) => 1e-4 * (spec.interest === 'scale' ? (value * se) / estimate : se);
    for (const name of defect ? ['uncond'] : ['uncond', 'cond']) {
      expectNear(name, found.coefficients[name].estimate, exact.coefficients[name].estimate, inSe);
      expectNear(`${name} se`, found.coefficients[name].se, exact.coefficients[name].se, relative(1e-4));
    }
    for (const method of methods) {
      const figures = (rows) => rows.map((row) => Object.values(row[method]));
      expectNear(`${method} bounds`, figures(found.intervals), figures(exact.intervals), inSe);
      expectNear(`${method} tests`, figures(found.tests), figures(exact.tests), 1e-4);
    }
    expect(found.isScalar).toBe(exact.isScalar);
    if (defect) return expect(found.coefficients.cond).toBeNull();
    expectNear(
      'q',
      found.tests.map(({ q }) => q),
      exact.tests.map(({ q }) => q),
      relative(1e-4),
    );
    expectNear('INF and NP', Object.values(found.diagnostics), Object.values(exact.diagnostics), 1e-4);
  });
});
