// Moves that change two things at once, each held to an enumeration or a quadrature of the plain ℓ.
import { expect, test } from 'vitest';
import { range } from '../../../shared/base/collections.ts';
import { logLikelihood } from '../../../shared/model/likelihood.ts';
import { sum } from '../../../shared/numeric/arrays.ts';
import { logGamma } from '../../../shared/numeric/fast-math.ts';
import { Random } from '../../../shared/numeric/random.ts';
import { largestGap } from '../../support/index.ts';
import { average, chainAt, logPrior, quadrature, steps } from '../../support/kernel.ts';

/** The log prior of this many responders among some people, with ω integrated out. */
const logPriorOfCount = (count, people, subsets) => logGamma(1 / subsets + count) + logGamma(1 + people - count);

const n_s = [
  [9, 7, 600, 1500],
  [6, 8, 450, 1300],
  [5, 9, 700, 1200],
];
const n_u = [
  [0, 1, 560, 1556],
  [1, 0, 430, 1333],
  [0, 0, 660, 1254],
];

// Everyone responds in the first two subsets. Each case gives γ in the third, from γ in the null, and the null's α_s.
test.each([
  ['swaps of a large cell with the null', (inNull) => 1 - inNull, 420, (kernel, chain) => kernel.swapWithNull(chain)],
  ['updates of the null', () => 1, 100, (kernel, chain) => kernel.updateNull(chain, false)],
])('%s, alone, give each arrangement its exact share', (_, thirdOf, nullAlpha, move) => {
  const alphaU = [0.4, 0.5, 90, 250];
  const alphaS = [0.6, 0.6, 40, nullAlpha];
  const exact = quadrature(
    range(8).map((bits) => {
      const nulls = range(3).map((i) => (bits >> i) & 1);
      const likelihood = sum(
        nulls.map((on, i) => logLikelihood(n_s[i], n_u[i], [1, 1, thirdOf(on), on], alphaS, alphaU)),
      );
      return [likelihood + logPriorOfCount(sum(nulls.map(thirdOf)), 3, 4) + logPriorOfCount(sum(nulls), 3, 4), nulls];
    }),
  );
  expect(exact.every((share) => share > 0.05 && share < 0.95)).toBe(true);
  const start = [1, 1, thirdOf(1), 1].flatMap((on) => [on, on, on]);
  const { kernel, chain, gamma } = chainAt({ n_s, n_u }, { alphaU, alphaS, gamma: start });
  const found = average(
    200_000,
    () => kernel.prepareForMoves(chain) ?? move(kernel, chain),
    () => [...gamma().subarray(9)],
  );
  expect(largestGap(found, exact)).toBeLessThan(0.01);
});

test('a whole-column move that carries the scale samples the column and the scale together', () => {
  const first = [60, 75, 90, 50, 420];
  const stimulated = first.map((count, i) => [count, 300 + 25 * i, 1700 - count]);
  const unstimulated = [40, 55, 62, 36, 345].map((count, i) => [count, 100 + 25 * i, 1900 - count]);
  const [alphaU, alphaS] = [
    [1.5, 4, 45],
    [8, 36, 160],
  ];
  const study = { n_s: stimulated, n_u: unstimulated };
  const start = { alphaU, alphaS, gamma: Array(15).fill(1) };
  const mapped = chainAt(study, start);
  const { priorMeans } = mapped.model;
  // The second subset and the null respond throughout, and their α_s move only with the scale.
  const exact = quadrature(
    steps(-5, 6.5, 70).flatMap((logAlpha) =>
      steps(-3.1, 2.5, 50).flatMap((shift) => {
        const at = [Math.exp(logAlpha), alphaS[1] * Math.exp(shift), alphaS[2] * Math.exp(shift)];
        const byPerson = range(5).map((i) =>
          [0, 1].map((on) => logLikelihood(stimulated[i], unstimulated[i], [on, 1, 1], at, alphaU)),
        );
        const prior = sum(at.map((alpha, k) => logPrior(alpha, priorMeans[k])));
        return range(32).map((bits) => {
          const column = range(5).map((i) => (bits >> i) & 1);
          const logDensity = prior + logPriorOfCount(sum(column), 5, 3) + sum(column.map((on, i) => byPerson[i][on]));
          return [logDensity, [column[4], sum(column) / 5, shift, logAlpha / 2]];
        });
      }),
    ),
  );
  mapped.kernel.prepareForMoves(mapped.chain);
  mapped.kernel.jumpColumn(mapped.chain, mapped.column(0), 0, 1, false);
  // Each column's grid ends with the shifts of α_u, which must stay still here.
  const grids = mapped.view('grids').slice().fill(0, 264, 288);
  // Any pulls are valid. These are larger than the map's, and rescaling is rare, so that a wrong ratio shows.
  const pulls = mapped.view('pulls').map((pull) => 1.5 * pull);
  const { kernel, chain, column, view, gamma } = chainAt(study, { ...start, grids, pulls, stepS: [1, 1, 1, 0.6] });
  const found = view('alphaS');
  const random = Random.fromSeed(1, 'attempts');
  let carried = 0;
  const move = (n) => {
    const before = found[2];
    kernel.prepareForMoves(chain);
    if (random.uniform() < kernel.attemptRate(column(0), found[0])) kernel.jumpColumn(chain, column(0), 2, 0, false);
    carried += Number(Math.abs(Math.log(found[2] / before)) > 0.1);
    kernel.prepareForMoves(chain);
    if (n % 40 === 0) kernel.rescaleAlphaS(chain);
  };
  const observe = (now = gamma()) => [
    now[4],
    sum(now.subarray(0, 5)) / 5,
    Math.log(found[2] / alphaS[2]),
    Math.log(found[0]) / 2,
  ];
  const means = average(300_000, move, observe);
  expect(carried).toBeGreaterThan(5000);
  expect(largestGap(means, exact)).toBeLessThan(0.02);
});
