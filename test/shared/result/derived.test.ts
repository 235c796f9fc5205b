import { expect, test } from 'vitest';
import { response, scores } from '../../../node/index.ts';
import { withDraws } from '../../../node/library/results.ts';
import { dataOnlyResult, withFit } from '../../../shared/result/assemble.ts';
import { measure } from '../../../shared/result/diagnostics/measure.ts';
import { packDraws } from '../../../shared/result/draws.ts';
import { functionalityScores } from '../../../shared/result/scores.ts';
import { largestGap, reference } from '../../support/index.ts';

const given = reference('derived/draws.json');
const studyOf = (subsets) => {
  const flags = subsets.map((name) => name.split('&').map((part) => Number(part[0] !== '!')));
  const categories = flags.map((row) => [...row, row.reduce((a, b) => a + b)]);
  return {
    individuals: given.individuals,
    markers: ['IFNg', 'IL2', 'TNFa'],
    subsets,
    data: { n_s: given.n_s, n_u: given.n_u, categories, unfiltered: { n_s: given.n_s, n_u: given.n_u } },
  };
};
const study = studyOf(given.categories);
const draws = packDraws(
  { individuals: 8, subsets: 8, chainLengths: [30, 30] },
  (t, k) => given.alpha_u[t][k],
  (t, k) => given.alpha_s[t][k],
  (i, k, t) => given.gamma[i][k][t],
);
const result = withDraws(withFit(dataOnlyResult(study, ''), draws, measure(study, draws), {}), async () => draws);
const onTwo = scores(result, { markers: ['IFNg', 'IL2'] });

const found = {
  mean_gamma: result.fit.mean_gamma,
  ...result.scores,
  ...result.fit.posterior,
  FS_IFNg_IL2: onTwo.FS,
  PFS_IFNg_IL2: onTwo.PFS,
  response_degree_1: await response(result),
  response_degree_2: await response(result, { degree: 2 }),
  response_degree_2_max: await response(result, { degree: 2, max: true }),
  response_degree_1_at_least_3: await response(result, { at_least_n: 3 }),
};

test.each(Object.keys(given.expected))("%s equals R's", (name) =>
  expect(largestGap(found[name], given.expected[name])).toBeLessThan(1e-9),
);

test('groups of unequal size are scored by their means', () => {
  const uneven = studyOf(['IFNg&!IL2&!TNFa', 'IFNg&!IL2&TNFa', 'IFNg&IL2&TNFa', '!IFNg&!IL2&TNFa', '!IFNg&!IL2&!TNFa']);
  const { FS, PFS } = functionalityScores(uneven, [[0.2, 0.6, 0.9, 1, 1]], ['IFNg', 'IL2']);
  expect(FS[0]).toBeCloseTo((0.4 + 0.9) / 3, 12);
  expect(PFS[0]).toBeCloseTo((0.4 / 2 + 0.9 * 2) / 3, 12);
});

test('credible intervals are the 2.5% and 97.5% quantiles of the scores of the draws', () => {
  given.gamma.forEach((bySubset, i) => {
    const sorted = bySubset[0]
      .map((_, t) => bySubset.slice(0, -1).reduce((count, series) => count + series[t], 0) / 7)
      .sort((a, b) => a - b);
    expect(result.scores.FS_lower[i]).toBeCloseTo(sorted[1] + 0.475 * (sorted[2] - sorted[1]), 12);
    expect(result.scores.FS_upper[i]).toBeCloseTo(sorted[57] + 0.525 * (sorted[58] - sorted[57]), 12);
  });
});
