// How often 95% intervals cover the truth at n = 20.

import { coefficientProfile, conditionalProfile, type Profile, scaleProfile } from '../analysis/regression/profiles.ts';
import { glmFamily, glmFit, rsmFamily, rsmFit } from '../node/index.ts';
import { range } from '../shared/base/collections.ts';
import { mean } from '../shared/numeric/arrays.ts';
import { qnorm } from '../shared/numeric/distributions.ts';
import { Random } from '../shared/numeric/random.ts';
import { printTable } from './measure.ts';

const N = 20;
const STUDIES = 4000;
const BETA = [0, 1, 0.5, -0.5];

export function benchCoverage(): void {
  const random = Random.fromSeed(1, 'coverage');
  const X = range(N).map((i) => [1, random.normal(), random.normal(), i % 2]);
  const eta = X.map((row) => row.reduce((total, value, at) => total + value * BETA[at], 0));
  const student = (): number => random.normal() / Math.sqrt(Math.exp(random.logOfGamma(2.5)) / 2.5);
  const robust = (): Parameters<typeof scaleProfile>[0] => {
    const input = { X, y: eta.map((value) => value + student()), family: rsmFamily('student', { df: 5 }) };
    const fit = rsmFit(input);
    return { ...input, fit, beta: fit.estimate.map(Number) };
  };
  const logistic = (): Profile | undefined => {
    const input = {
      X,
      y: eta.map((value) => Number(random.logistic() < value)),
      weights: eta.map(() => 1),
      offset: eta.map(() => 0),
      family: glmFamily('binomial'),
    };
    return glmFit({ ...input, maxit: 100 }).converged ? conditionalProfile(input, 1) : undefined;
  };
  const cases: [string, () => Profile | undefined, number][] = [
    ['logistic regression, a slope', logistic, BETA[1]],
    ['Student errors (5 df), a slope', () => coefficientProfile(robust(), 1), BETA[1]],
    ['Student errors (5 df), the scale', () => scaleProfile(robust()), 0],
  ];
  const rows = cases.map(([name, simulate, truth]) => {
    // An interval covers the truth exactly when its statistic there is within ±1.96.
    const statistics = range(STUDIES).flatMap(() => {
      const profile = simulate();
      if (!profile) return [];
      const { r, q } = profile.at(truth);
      return [[(profile.estimate - truth) / profile.se, r, Math.abs(r) < 0.01 ? 0 : r + Math.log(q / r) / r]];
    });
    return [
      name,
      statistics.length,
      ...range(3).map((at) =>
        (100 * mean(statistics.map((each) => Number(Math.abs(each[at]) < qnorm(0.975))))).toFixed(1),
      ),
    ];
  });
  printTable(`Coverage (%) of 95% intervals at n = ${N}, in ${STUDIES} studies less the separated ones.`, [
    ['model', 'studies', 'Wald', 'r', 'r*'],
    ...rows,
  ]);
}
