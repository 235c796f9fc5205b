import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../../../shared/base/collections.ts';
import { openChain } from '../../../shared/model/chain.ts';
import { logLikelihood } from '../../../shared/model/likelihood.ts';
import { buildModel } from '../../../shared/model/model.ts';
import { initialState } from '../../../shared/model/state.ts';
import { sweep } from '../../../shared/model/sweep.ts';
import { sum } from '../../../shared/numeric/arrays.ts';
import { fastLog, logGamma } from '../../../shared/numeric/fast-math.ts';
import { reference } from '../../support/index.ts';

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

test('the table logarithm agrees with Math.log over the whole range', () => {
  fc.assert(
    fc.property(
      fc.double({ min: 1e-300, max: 1e300, noNaN: true }),
      (x) => Math.abs(fastLog(x) - Math.log(x)) <= 5e-16 * Math.max(1, Math.abs(Math.log(x))),
    ),
    { numRuns: 5000 },
  );
});

test('ln Γ agrees with factorials, half-integers and its pole', () => {
  let [factorial, half] = [0, Math.log(Math.PI) / 2];
  for (let n = 1; n < 300; n++) {
    expect(logGamma(n)).toBeCloseTo(factorial, 10);
    expect(logGamma(n - 0.5)).toBeCloseTo(half, 10);
    factorial += Math.log(n);
    half += Math.log(n - 0.5);
  }
  expect(logGamma(1e-14)).toBeCloseTo(-Math.log(1e-14), 11);
});

function cachedLogLikelihood(chain) {
  const tables = chain.columns.flatMap(({ risingU, risingS }) => [risingU, risingS]);
  const rising = sum(tables.map(({ values, weights }) => sum(values.map((value, level) => value * weights[level]))));
  chain.totals.expand();
  return (
    rising +
    chain.totals.value +
    sum(chain.people.map(({ responses, termU, termB }) => (responses > 0 ? termU - termB : 0)))
  );
}

test.each([
  ['tiny', tiny],
  ['trial', reference('posterior/trial.json')],
])('the cached ℓ stays equal to the plain one through every move (%s)', (_, { n_s, n_u }) => {
  const model = buildModel({ n_s, n_u, withFisher: false });
  const chain = openChain(model, initialState(model, 1, 0));
  const { alphaS, alphaU } = chain.state;
  for (let number = 1; number <= 120; number++) {
    sweep(chain, { number, adapting: number <= 60, targetAcceptance: 0.3, costlyMoveInterval: number <= 60 ? 1 : 3 });
    const plain = sum(
      n_s.map((row, i) =>
        logLikelihood(
          row,
          n_u[i],
          chain.columns.map(({ gamma }) => gamma[i]),
          alphaS,
          alphaU,
        ),
      ),
    );
    expect(Math.abs(cachedLogLikelihood(chain) / plain - 1)).toBeLessThan(1e-11);
  }
});

test('the expansion of the totals term is exact to rounding wherever it is used', () => {
  const { n_s, n_u } = reference('posterior/trial.json');
  const model = buildModel({ n_s, n_u, withFisher: false });
  const { totals } = openChain(model, initialState(model, 1, 0));
  totals.expand();
  for (const change of [-20, -1, 0.001, 3, 50, 70, 5000])
    expect(totals.near(totals.A + change)).toBeCloseTo(totals.at(totals.A + change), 6);
});

test('the prior means follow the largest sample, with a floor for the null', () => {
  const meansFor = (subsets) => {
    const row = [...range(subsets - 1).map(() => 1), 1001 - subsets];
    return buildModel({ n_s: [row], n_u: [row.map(() => 1)], withFisher: false }).columns.map(
      ({ priorMean }) => priorMean,
    );
  };
  expect(meansFor(3)).toEqual([10, 10, 980]);
  expect(meansFor(256).at(-1)).toBe(10);
});
