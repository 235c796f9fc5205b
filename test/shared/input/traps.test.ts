// Cases that went wrong for the R package's users.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { specify } from '../../../shared/pipeline/spec.ts';
import { ENV, ENV_FLAGS, file, folder, readCsv, readJson, succeed } from '../../support/index.ts';
import { csv, read } from '../../support/reading.ts';

const HEADER = ['subject', 'stim', 'A&!B', '!A&B', 'A&B', '!A&!B'];
const PAIR = [
  ['P1', 'Env', 20, 5, 3, 900],
  ['P1', 'negctrl', 0, 4, 1, 800],
];
const prepare = async (rows, options = {}, header = HEADER, individual_id = ['subject']) =>
  specify((await read([header, ...rows], { individual_id }))[0], { ...ENV, category_filter: 'none', ...options }).study;

test('a control that is spelled two ways is one control, with a note', async () => {
  const study = await prepare([...PAIR, ['P2', 'Env', 1, 1, 1, 9], ['P2', ' NegCtrl ', 1, 1, 1, 9]]);
  expect([study.individuals, study.notes]).toEqual([
    ['P1', 'P2'],
    [expect.stringContaining('"NegCtrl" was taken to match')],
  ]);
});

test('the all-negative column is found by name, or derived from the parent', async () => {
  const reordered = await prepare(
    PAIR.map((row) => row.toReversed()),
    {},
    HEADER.toReversed(),
  );
  const derived = await prepare(
    PAIR.map((row) => row.with(5, row[2] + row[3] + row[4] + row[5])),
    {},
    HEADER.with(5, 'parent_count'),
  );
  for (const { data } of [reordered, derived]) expect(data.n_s).toEqual([[20, 5, 3, 900]]);
});

test.each([
  [
    'no total',
    PAIR.map((row) => row.slice(0, 5)),
    HEADER.slice(0, 5),
    /neither an all-negative combination nor a parent count/,
  ],
  [
    'more cells than the parent',
    [PAIR[0].with(5, 27), PAIR[1]],
    HEADER.with(5, 'parent_count'),
    /row 2 \(P1, Env\).*add up to 28 cells, more than its parent count of 27/,
  ],
  [
    'percentages',
    [['P1', 'Env', 0.21, 0.125, 0.3, 99.365]],
    HEADER,
    /row 2, column "A&!B".*Counts of cells are needed/,
  ],
  ['percent signs', [PAIR[0].with(2, '2%')], HEADER, /not percentages/],
  ['a number that looks like thousands', [PAIR[0].with(2, '1.234')], HEADER, /not a whole number/],
  ['an empty count', [PAIR[0], PAIR[1].with(3, '')], HEADER, /row 3, column "!A&B": the count is empty/],
  ['NA', [PAIR[0].with(4, 'NA')], HEADER, /row 2, column "A&B": the count is "NA"/],
  ['n/a', [PAIR[0].with(4, 'n/a')], HEADER, /row 2, column "A&B": the count is "n\/a"/],
  ['a negative count', [PAIR[0].with(4, -2)], HEADER, /negative/],
  ['a short row', [PAIR[0], PAIR[1].slice(0, 4)], HEADER, /row 3.*empty/],
  ['a long row', [PAIR[0], [...PAIR[1], 7]], HEADER, /row 3: it has 7 cells/],
  ['a repeated combination', PAIR, HEADER.with(4, '!B&A'), /the same combination/],
  [
    'a misspelt combination',
    PAIR.map((row) => [...row, 1]),
    ['subject', 'stim', 'A&!B&!C', '!A&B&!C', 'A&B&C', '!A&!B&!C', 'A&B&!CC'],
    /"A&B&!CC"/,
  ],
  ["names mangled by R's read.csv", PAIR, ['subject', 'stim', 'A..B', 'X.A.B', 'A.B', 'X.A..B'], /check.names = FALSE/],
])('%s is refused', (_, rows, header, message) => expect(prepare(rows, {}, header)).rejects.toThrow(message));

test('identifiers stay text, as typed', async () => {
  const ids = ['001', '1', '1E3', '1000', 'MAR1'];
  expect((await prepare(ids.flatMap((id) => PAIR.map((row) => row.with(0, id))))).individuals).toEqual(ids);
});

test('an individual with no control, or an empty one, is excluded with the reason', async () => {
  const { excluded } = await prepare([
    ...PAIR,
    ['P2', 'Env', 1, 1, 1, 9],
    ['P3', 'Env', 1, 1, 1, 9],
    ['P3', 'negctrl', 0, 0, 0, 0],
  ]);
  expect(excluded.map(({ name, reason }) => [name, reason])).toEqual([
    ['P2', 'no control sample'],
    ['P3', 'no cells in the control samples'],
  ]);
});

test('two visits are summed with a warning that names the mend; replicate wells without one', async () => {
  const rows = [1, 2].flatMap((visit) => PAIR.map((row) => [...row, visit]));
  const visits = await prepare(rows, {}, [...HEADER, 'visit']);
  expect(visits.data.n_s).toEqual([[40, 10, 6, 1800]]);
  expect(visits.notes[0]).toMatch(/Warning.*differ in "visit".*by: "visit" or individual_id: \["subject","visit"\]/);
  expect((await prepare(rows, {}, [...HEADER, 'visit'], ['subject', 'visit'])).individuals).toEqual(['P1_1', 'P1_2']);
  const wells = await prepare(rows.slice(1), {}, [...HEADER, 'well']);
  expect([wells.data.n_u, wells.notes]).toEqual([
    [[0, 8, 2, 1600]],
    ['Several control samples were added together for 1 individual.'],
  ]);
});

test('a sample that is both treatment and control is refused', () =>
  expect(prepare(PAIR, { treatment: 'subject == "P1"' })).rejects.toThrow(/both treatment and control match "row 3/));

test('a subset that no control has is kept, and a filtered one keeps its magnitudes', async () => {
  const out = folder();
  await succeed([
    'fit',
    file(csv([HEADER, ...PAIR])),
    ...ENV_FLAGS,
    '--category-filter',
    'colSums(x > 5) > 0',
    '--iterations',
    20,
    '--out',
    out,
  ]);
  expect(readJson(out, 'result.json').subsets).toEqual(['A&!B', '!A&!B']);
  const [kept, filtered] = readCsv(out, 'magnitudes.csv');
  expect(kept).toMatchObject({ tested: 'TRUE', n_s: '20', n_u: '0' });
  expect(filtered).toMatchObject({
    subset: '!A&B',
    tested: 'FALSE',
    counts_s: '928',
    proportion_net: String(5 / 928 - 4 / 805),
  });
});

test('several parents give a fit each', async () => {
  const out = folder();
  const header = [
    'subject',
    'stim',
    ...['CD4', 'CD8'].flatMap((parent) =>
      ['A+B-', 'A-B+', 'A+B+', 'A-B-'].map((name) => `L/${parent}/${name} | Count`),
    ),
  ];
  await succeed([
    'fit',
    file(csv([header, ...PAIR.map((row) => [...row, 7, 7, 7, 70])])),
    ...ENV_FLAGS,
    '--category-filter',
    'none',
    '--return-data',
    '--out',
    out,
  ]);
  expect(['CD4', 'CD8'].map((name) => readJson(join(out, 'fits', name), 'result.json').data.n_s)).toEqual([
    [[20, 5, 3, 900]],
    [[7, 7, 7, 70]],
  ]);
});
