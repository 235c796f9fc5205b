import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { regress } from '../../node/index.ts';
import { toCsv } from '../../shared/base/csv.ts';
import { expectNear } from '../support/analyses.ts';
import { file, hasR, run } from '../support/index.ts';
import { bounds, study } from './simulated-study.ts';

const rows = study(1);

test.skipIf(!hasR)("formulas give R's terms and estimates", async () => {
  const formulas = [
    'x * arm',
    'arm:x',
    'site * arm - 1',
    '0 + x + site:arm',
    '(x + arm + site)^2 - x:site',
    '. - event',
    'site / x',
    'factor(`week no`) + log(`week no`)',
    'I(x^2) + I(x/2 + 1):arm + offset(2 * count)',
    'I(x > 0) + relevel(factor(site), ref = "C") + scale(count)',
    '-1 + `week no`',
  ];
  const table = file(toCsv(Object.keys(rows[0]), rows.map(Object.values)));
  const script = `d <- read.csv("${table}", check.names = FALSE); for (f in c(${formulas.map((formula) => `'${formula}'`)})) { b <- coef(glm(as.formula(paste("y ~", f)), data = d)); cat(names(b), sep = "\\t"); cat("\\n", sprintf("%.12g", b), "\\n") }`;
  const lines = (await run('Rscript', [file(script, 'terms.R')])).stdout.trim().split('\n');
  for (const [at, formula] of formulas.entries()) {
    const { terms, estimate } = await regress(table, { formula: `y ~ ${formula}` });
    expect(terms, formula).toEqual(lines[2 * at].split('\t'));
    expectNear(
      formula,
      estimate,
      lines[2 * at + 1]
        .trim()
        .split(' ')
        .map((value) => (value === 'NA' ? null : Number(value))),
      1e-8,
    );
  }
});

describe.each([
  { formula: 'event ~ x + arm', family: 'binomial' },
  { formula: 'count ~ x + arm', family: 'poisson' },
  { formula: 'y ~ x + arm', family: 'student', df: 4 },
  { formula: 'y ~ x + arm', family: 'logWeibull' },
  { formula: 'y ~ x + arm', family: 'extreme', dispersion: 2 },
])('$family', (model) => {
  const holds = (change, check, extra = fc.constant(0)) =>
    fc.assert(
      fc.asyncProperty(fc.nat(), extra, async (seed, value) => {
        const [before, after] = await Promise.all(
          [study(seed), change(study(seed), value)].map((table) => regress(table, { ...model, interest: 'x' })),
        );
        expectNear('p', after.p.slice(1), before.p.slice(1), 1e-6);
        expectNear('tail', after.higherOrder.tests[0].rStar.tail, before.higherOrder.tests[0].rStar.tail, 1e-5);
        check(before, after, value);
      }),
      { numRuns: 3 },
    );

  test('rescaling a covariate rescales only its figures', () =>
    holds(
      (table, by) => table.map((row) => ({ ...row, x: row.x * by })),
      (before, after, by) => {
        expectNear('estimate', after.estimate.with(1, after.estimate[1] * by), before.estimate, 1e-6);
        expectNear(
          'bounds',
          bounds(after).map((bound) => bound * by),
          bounds(before),
          1e-5,
        );
      },
      fc.constantFrom(1e-6, 37, 1e7),
    ));

  test('shuffling rows changes nothing', () =>
    holds(
      (table) => table.toSorted((a, b) => a.y - b.y),
      (before, after) =>
        expectNear('figures', [after.estimate, bounds(after)], [before.estimate, bounds(before)], 1e-6),
    ));

  if (!model.formula.startsWith('y')) return;
  test('shifting the response by 1,000 moves only the intercept', () =>
    holds(
      (table) => table.map((row) => ({ ...row, y: row.y + 1000 })),
      (before, after) => {
        expectNear(
          'figures',
          [after.estimate.with(0, after.estimate[0] - 1000), after.residuals, after.scale, bounds(after)],
          [before.estimate, before.residuals, before.scale, bounds(before)],
          1e-5,
        );
      },
    ));
});
