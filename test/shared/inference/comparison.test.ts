import { expect, test } from 'vitest';
import { range } from '../../../shared/base/collections.ts';
import { groupingOf } from '../../../shared/inference/grouping.ts';
import { personColumn } from '../../../shared/inference/people.ts';
import { COMPARISON_COLUMNS, comparisonRows } from '../../../shared/inference/tables.ts';
import { maximum, mean, sum, variance } from '../../../shared/numeric/arrays.ts';
import { compareSamples, compareValues, normals } from './samples.ts';

const split = (values, labels) => range(maximum(labels) + 1).map((g) => values.filter((_, i) => labels[i] === g));
const ranks = (values) => values.map((x) => sum(values.map((y) => (y < x ? 1 : y === x ? 0.5 : 0))));

function meanStatistic(values, labels) {
  const groups = split(values, labels);
  if (groups.length === 2)
    return Math.abs(mean(groups[0]) - mean(groups[1])) / Math.sqrt(sum(groups.map((g) => variance(g) / g.length)));
  return (
    sum(groups.map((g) => g.length * (mean(g) - mean(values)) ** 2)) /
    sum(groups.map((g) => (g.length - 1) * variance(g)))
  );
}

function rankStatistic(values, labels) {
  const ranked = ranks(values);
  return sum(split(ranked, labels).map((g) => g.length * (mean(g) - mean(ranked)) ** 2)) / variance(ranked);
}

const arrangementsOf = (labels) =>
  labels.length === 0
    ? [[]]
    : [...new Set(labels)].flatMap((first) =>
        arrangementsOf(labels.toSpliced(labels.indexOf(first), 1)).map((rest) => [first, ...rest]),
      );

function bruteForce(columns, labels, statistic) {
  const all = arrangementsOf(labels).map((dealt) => columns.map((values) => statistic(values, dealt)));
  const observed = columns.map((values) => statistic(values, labels));
  const steps = observed.map((own) =>
    mean(all.map((row) => Number(row.some((value, k) => observed[k] <= own && value >= own - 1e-9)))),
  );
  return observed.map((own) => maximum(steps.filter((_, k) => observed[k] >= own)));
}

test.each([[[0, 1, 1, 0, 1, 0, 1, 1, 0, 1]], [[0, 1, 2, 2, 1, 0, 1, 2]]])(
  'max-T equals brute force for the labels %j',
  (labels) => {
    const columns = range(5).map((k) =>
      normals(labels.length, k).map((noise, i) => Math.round(3 * noise + 2 * k * labels[i])),
    );
    const rows = labels.map((_, i) => [...columns.map((values) => values[i]), 0.1]);
    const found = compareValues(columns[0], labels, { subsets: [...'ABCDEF'], mean_gamma: rows, net: rows });
    for (const [outcome, statistic] of [
      ['mean_gamma', meanStatistic],
      ['net', rankStatistic],
    ]) {
      const adjusted = found.subsets.map((subset) => subset[outcome]?.p_adjusted);
      expect(adjusted).toEqual([...bruteForce(columns, labels, statistic), undefined]);
    }
    expect(found.profile.p).toBe(Math.min(...bruteForce(columns, labels, meanStatistic)));
  },
);

test('labels stay inside their blocks', () => {
  const found = compareValues([1, 2, 3, 11, 12, 13, 14], [0, 1, 1, 0, 0, 0, 1], { blocks: [...'aaabbbb'] });
  // Of the 3 × 4 arrangements, only the observed one and its mirror image are this extreme.
  expect(found).toMatchObject({
    permutations: 12,
    scores: { FS: { p: 2 / 12, effects: { superiority: { estimate: 1 } } } },
  });
});

test('groups with no spread inside them differ, and a constant score does not', () => {
  const labels = [0, 0, 0, 0, 1, 1, 1, 1];
  const found = compareValues(
    labels.map(() => 0.3),
    labels,
    { subsets: ['A'], mean_gamma: labels.map((g) => [0.1 + 0.7 * g]) },
  );
  expect([found.profile.p, found.scores.FS.p, found.scores.FS.effects.shift.estimate]).toEqual([2 / 70, 1, 0]);
});

test('a sampled p-value is never 0', () => {
  expect(compareSamples([normals(30, 1), normals(30, 2, 50)]).scores.FS.p).toBe(1 / 20_001);
});

test('an incomplete pair is left out and named, and tiny groups get a warning', () => {
  const { groups, notices } = compareSamples(
    [
      [1, 2, 3, 4],
      [2, 4, 6],
    ],
    true,
  );
  expect(groups.map(({ size }) => size)).toEqual([3, 3]);
  expect(notices.map(({ parts }) => parts[0])).toEqual([
    expect.stringMatching(/"P3".*incomplete/),
    expect.stringMatching(/below 0.25/),
  ]);
});

const people = { column: 'subject', labels: [...'aabb'] };

test.each([
  [[0, 0, 0, 0], {}, /only one group, "0"/],
  [[0, 0, 0, 1], {}, /"1" has only one individual, "P3"/],
  [[0, 1, 0, 1], { people }, /several rows.*within: "subject".*subset/],
  [[0, 0, 1, 1], { people, blocks: [...'xyxy'] }, /several rows/],
  [[0, 0, 1, 1], { people: { column: 'subject', labels: [...'aabb'] } }, /Nobody is in two groups.*subset/],
  [[0, 0, 1, 1], { people, blocks: people.labels }, /nothing to compare/],
])('the labels %j with %j are refused', (labels, more, message) => {
  expect(() => compareValues([1, 2, 3, 4], labels, more)).toThrow(message);
});

test('groups follow their type, and the person is found', () => {
  expect(groupingOf(['10', '2', '2.0', 'NA'])).toEqual({ levels: ['2', '10'], labels: ['10', '2', '2', null] });
  expect(groupingOf(['post', 'pre'], { kind: 'factor', levels: ['pre', 'post'] }).levels).toEqual(['pre', 'post']);
  const cells = { day: [...'1212'], code: [...'abcc'], PTID: [...'aabb'] };
  const find = (identifiers) => personColumn(identifiers, Object.keys(cells), (name) => cells[name]);
  expect([find(['day', 'code']), find(['code'])]).toEqual(['code', 'PTID']);
});

test("a job's rows are adjusted across its fits", () => {
  const fits = [
    compareSamples([
      [1, 2, 3, 4],
      [5, 6, 7, 8],
    ]),
    compareSamples([
      [1, 2, 3, 5],
      [4, 6, 7, 8],
    ]),
  ];
  const across = comparisonRows(fits).map(([row]) => row[COMPARISON_COLUMNS.indexOf('p_across_fits')]);
  expect(across).toEqual([4 / 70, 4 / 70]);
});
