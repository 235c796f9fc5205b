import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../../../shared/base/collections.ts';
import { logLikelihood } from '../../../shared/model/likelihood.ts';
import { buildModel } from '../../../shared/model/model.ts';
import { sum } from '../../../shared/numeric/arrays.ts';
import { fastLog, logGamma } from '../../../shared/numeric/fast-math.ts';
import { reference } from '../../support/index.ts';
import { chainAt } from '../../support/kernel.ts';

const tiny = reference('posterior/tiny.json');

test('ℓ matches the enumeration for every configuration', () => {
  const gaps = tiny.log_lik_by_individual.flatMap((configurations, i) =>
    configurations.map(({ gamma, log_lik }) =>
      Math.abs(logLikelihood(tiny.n_s[i], tiny.n_u[i], gamma, tiny.alpha_s, tiny.alpha_u) - log_lik),
    ),
  );
  expect(gaps).toHaveLength(31);
  expect(Math.max(...gaps)).toBeLessThan(1e-9);
});

const { kernel: mathsOfKernel } = chainAt(tiny);

test.each([fastLog, mathsOfKernel.log])(
  'the table logarithm agrees with Math.log over the whole range (%#)',
  (fastLog) => {
    fc.assert(
      fc.property(
        fc.double({ min: 1e-300, max: 1e300, noNaN: true }),
        (x) => Math.abs(fastLog(x) - Math.log(x)) <= 5e-16 * Math.max(1, Math.abs(Math.log(x))),
      ),
      { numRuns: 5000 },
    );
  },
);

test.each([logGamma, mathsOfKernel.logGamma])(
  'ln Γ agrees with factorials, half-integers and its pole (%#)',
  (logGamma) => {
    let [factorial, half] = [0, Math.log(Math.PI) / 2];
    for (let n = 1; n < 300; n++) {
      expect(logGamma(n)).toBeCloseTo(factorial, 10);
      expect(logGamma(n - 0.5)).toBeCloseTo(half, 10);
      factorial += Math.log(n);
      half += Math.log(n - 0.5);
    }
    expect(logGamma(1e-14)).toBeCloseTo(-Math.log(1e-14), 11);
  },
);

/** −Σ R(A, N + [responds]), written plainly. */
function totalsTerm({ n_s, n_u }, gamma, A) {
  const responds = (i) => Number(n_s[i].some((_, k) => gamma[k * n_s.length + i]));
  return sum(n_s.map((row, i) => logGamma(A) - logGamma(A + sum(row) + sum(n_u[i]) + responds(i))));
}

test.each([
  ['tiny', tiny],
  ['trial', reference('posterior/trial.json')],
])('the cached ℓ stays equal to the plain one through every move (%s)', (_, study) => {
  const { n_s, n_u } = study;
  const { kernel, chain, view, gamma } = chainAt(study);
  for (let done = 0; done < 120; done++) {
    kernel.runSweeps(chain, kernel.sweepSettings(done < 60, 0.3, done < 60 ? 1 : 3), done, done + 1);
    const [now, alphaS, alphaU] = [gamma(), view('alphaS'), view('alphaU')];
    const plain = sum(
      n_s.map((row, i) =>
        logLikelihood(
          row,
          n_u[i],
          row.map((_, k) => now[k * n_s.length + i]),
          alphaS,
          alphaU,
        ),
      ),
    );
    const cached = kernel.cachedLogLikelihood(chain) + totalsTerm(study, now, sum(alphaU));
    expect(Math.abs(cached / plain - 1)).toBeLessThan(1e-11);
  }
});

test('the expansion of the totals term is exact to rounding wherever it is used', () => {
  const trial = reference('posterior/trial.json');
  const { kernel, chain, view, gamma } = chainAt(trial);
  kernel.prepareForMoves(chain);
  const A = sum(view('alphaU'));
  for (const change of [-20, -1, 0.001, 3, 50, 70, 5000])
    expect(kernel.totalsChange(chain, change)).toBeCloseTo(
      totalsTerm(trial, gamma(), A + change) - totalsTerm(trial, gamma(), A),
      6,
    );
});

test('the prior means follow the largest sample, with a floor for the null', () => {
  const meansFor = (subsets) => {
    const row = [...range(subsets - 1).map(() => 1), 1001 - subsets];
    return [...buildModel({ n_s: [row], n_u: [row.map(() => 1)], withFisher: false }).priorMeans];
  };
  expect(meansFor(3)).toEqual([10, 10, 980]);
  expect(meansFor(256).at(-1)).toBe(10);
});
