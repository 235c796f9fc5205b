import { expect, test } from 'vitest';
import { resultFromR } from '../../../shared/result/from-r.ts';

const strings = (values) => ({ type: 'strings', values });
const numbers = (values) => ({ type: 'double', length: values.length, at: (index) => values[index] });
const list = (fields) => ({
  type: 'list',
  values: Object.values(fields),
  attributes: new Map([['names', strings(Object.keys(fields))]]),
});
const matrix = (rows, columns, values) => ({
  ...numbers(values),
  attributes: new Map([
    ['dim', numbers([rows.length, columns.length])],
    ['dimnames', list({ rows: strings(rows), columns: strings(columns) })],
  ]),
});
const SUBSETS = ['A&!B', 'A&B', '!A&!B'];
const saved = (probabilities) =>
  list({
    fit: list({
      mean_gamma: matrix(['P1'], SUBSETS, probabilities),
      categories: matrix(SUBSETS, ['A', 'B', 'Counts'], [1, 1, 0, 0, 1, 0, 1, 2, 0]),
    }),
  });

test('a COMPASSResult without draws or counts still gives its scores', async () => {
  const { result, draws } = await resultFromR(saved([0.5, 0.25, 1]), 'fit.rds');
  expect([result.individuals, result.scores.FS, draws]).toEqual([['P1'], [0.75 / 3], undefined]);
  await expect(resultFromR(saved([0.5, 7, 1]), 'fit.rds')).rejects.toThrow(/no usable mean_gamma/);
});
