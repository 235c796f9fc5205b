import { expect, test } from 'vitest';
import { benjaminiHochberg, holm } from '../../../shared/inference/adjust.ts';
import { betaQuantile, clopperPearson } from '../../../shared/inference/binomial.ts';
import { file, hasR, run } from '../../support/index.ts';
import { compareSamples, normals } from './samples.ts';

const c = (values) => `c(${values.join(',')})`;
const rounded = (values) => values.map((value) => Math.round(2 * value));

function wilcoxonCases([m, n, paired, isEnumerated], seed) {
  const [x, y] = [normals(m, seed), normals(n, seed + 100, 0.7)];
  const { exact, scores } = compareSamples([x, y], paired);
  const { p, effects } = scores.PFS;
  expect(exact).toBe(isEnumerated);
  const call = `wilcox.test(${c(y)}, ${c(x)}, exact = TRUE, conf.int = TRUE, paired = ${paired ? 'TRUE' : 'FALSE'})`;
  return [
    [`with(${call}, c(estimate, conf.int))`, [effects.shift.estimate, effects.shift.lower, effects.shift.upper]],
    // A sampled p-value may be four of its standard errors from the exact one.
    [`${call}$p.value`, [p], exact ? 1e-10 : 4 * Math.sqrt((p * (1 - p)) / 20_000)],
    ...(paired ? [] : [[`${call}$statistic / ${m * n}`, [effects.superiority.estimate]]]),
  ];
}

function kruskalCase(samples) {
  const { statistic } = compareSamples(samples).scores.FS;
  return [`kruskal.test(list(${samples.map(c)}))$statistic`, [samples.length === 2 ? statistic ** 2 : statistic]];
}

function meanCase(samples, paired, code) {
  const values = samples.flat();
  const { subsets } = compareSamples(samples, paired, { subsets: ['A'], mean_gamma: values.map((value) => [value]) });
  return [code(samples.map(c)), [subsets[0].mean_gamma.statistic]];
}

test.skipIf(!hasR)('tests, intervals and adjustments equal those of base R', async () => {
  const p = [0.01, 0.2, 0.01, 0.04, 0.9, 0.03, 1, 0.0004];
  const three = [normals(7, 1), normals(9, 2, 1), normals(5, 3)];
  const designs = [
    [8, 8, false, true],
    [4, 13, false, true],
    [9, 6, false, true],
    [25, 31, false, false],
    [7, 7, true, true],
    [14, 14, true, true],
    [30, 30, true, false],
  ];
  const cases = [
    ...designs.flatMap(wilcoxonCases),
    ...[three, three.map(rounded), three.slice(1).map(rounded)].map(kruskalCase),
    meanCase(three.slice(1), false, ([x, y]) => `abs(t.test(${x}, ${y})$statistic)`),
    meanCase([normals(9, 4), normals(9, 5)], true, ([x, y]) => `abs(t.test(${x}, ${y}, paired = TRUE)$statistic)`),
    meanCase(three, false, (all) => `oneway.test(${c(all)} ~ rep(1:3, c(7, 9, 5)), var.equal = TRUE)$statistic`),
    ...[
      [0, 12],
      [12, 12],
      [1, 1],
      [7, 40],
      [112, 373],
      [2500, 5000],
    ].map(([x, n]) => [`binom.test(${x}, ${n})$conf.int`, clopperPearson(x, n)]),
    ['qbeta(0.95, c(1, 21), c(19, 403))', [betaQuantile(0.95, 1, 19), betaQuantile(0.95, 21, 403)]],
    [`p.adjust(${c(p)}, "BH")`, benjaminiHochberg(p)],
    [`p.adjust(${c(p)}, "holm")`, holm(p)],
  ];
  const script = cases.map(([code]) => `cat(sprintf("%.17g", ${code}), "\\n")\n`).join('');
  const { stdout } = await run('Rscript', [file(script, 'answers.R')]);
  const answers = stdout
    .trim()
    .split('\n')
    .map((line) => line.trim().split(' ').map(Number));
  expect(answers.map(({ length }) => length)).toEqual(cases.map(([, ours]) => ours.length));
  for (const [at, [code, ours, allowed = 1e-10]] of cases.entries())
    for (const [j, value] of ours.entries()) expect(Math.abs(value - answers[at][j]), code).toBeLessThan(allowed);
});
