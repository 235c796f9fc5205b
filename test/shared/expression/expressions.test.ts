import { describe, expect, test } from 'vitest';
import { readContainer } from '../../../node/index.ts';
import { InputError } from '../../../shared/base/errors.ts';
import { selectRows } from '../../../shared/expression/select.ts';
import { specify } from '../../../shared/pipeline/spec.ts';
import { ENV, file, onPath, run } from '../../support/index.ts';

const table = {
  columns: ['stim', 'age', 'PATIENT ID', 'ok'],
  rows: [
    ['Env', '9', 'a.1', 'TRUE'],
    ['Gag', '50', 'a21', 'FALSE'],
    ['negctrl', 'NA', 'b3', 'TRUE'],
    ['NA', '31.5', 'b4', 'NA'],
  ],
};
const pick = (expression, from = table, note = () => {}) =>
  selectRows('treatment', expression, from, note).flatMap((on, at) => (on ? [at + 1] : []));

const CASES = [
  ['stim == "Env"', [1]],
  ["stim != 'Env'", [2, 3]],
  ['!stim == "Env"', [2, 3]],
  ['!stim %in% c("Env", "Gag")', [3, 4]],
  ['stim %in% c("Env", NA)', [1, 4]],
  ['age < 50', [1, 4]],
  ['!(age < 50)', [2]],
  ['age >= 50 | stim == "negctrl"', [2, 3]],
  ['!(age > 100 & stim == "Env")', [1, 2, 3, 4]],
  ['stim == "Env" | stim == "Gag" & age > 10', [1, 2]],
  ['(stim == "Env" | stim == "Gag") & age > 10', [2]],
  ['!ok & age > 1 | is.na(age)', [2, 3]],
  ['ok == T', [1, 3]],
  ['is.na(stim)', [4]],
  ['age %in% 8:10', [1]],
  ['-2^2 + age == 5', [1]],
  ['age - 2 * 3 - 1 == 2L', [1]],
  ['age %% 2 == 0', [2]],
  ['`PATIENT ID` == "b3"', [3]],
  ['grepl("^a", `PATIENT ID`)', [1, 2]],
  ['grepl("a\\\\.[[:digit:]]", `PATIENT ID`)', [1]],
  ['grepl("a.", `PATIENT ID`, fixed = TRUE)', [1]],
  ['!grepl("Env|Gag", stim)', [3, 4]],
  ['grepl(x = stim, "g", ignore.case = FALSE)', [2, 3]],
];

test.each(CASES)('%s', (expression, expected) => expect(pick(expression)).toEqual(expected));

test.skipIf(!onPath('Rscript'))('R itself gives those answers', async () => {
  const csv = file([table.columns, ...table.rows].join('\n'));
  const lines = CASES.map(([expression]) => `cat(which(with(d, ${expression})), "\\n")`);
  const { stdout } = await run('Rscript', [
    file([`d <- read.csv(${JSON.stringify(csv)}, check.names = FALSE)`, ...lines].join('\n'), 'check.R'),
  ]);
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => line.trim().split(' ').map(Number)),
  ).toEqual(CASES.map(([, expected]) => expected));
});

test.each(['stim == " ENV "', 'stim %in% c("env")', 'grepl("^env$", stim)'])(
  '%s ignores case, with a note',
  (expression) => {
    const notes = [];
    expect(pick(expression, table, (note) => notes.push(note))).toEqual([1]);
    expect(notes).toEqual([expect.stringContaining('"Env" was taken to match')]);
  },
);

test('an exact match draws no note, and identifiers compare as typed', () => {
  const ids = { columns: ['id'], rows: [['001'], ['1'], ['1E3'], ['1000']] };
  expect(pick('id %in% c("001", "1E3")', ids, expect.unreachable)).toEqual([1, 3]);
});

test.each([
  ['stim = "Env"', /compare with ==/],
  ['stim == Env', /no column "Env".*Text needs quotes/],
  ['stimm == "Env"', /Did you mean "stim"/],
  ['PATIENT ID == "b3"', /backticks/],
  ['stim == "Pol"', /matches nothing. "stim" has "Env", "Gag", "negctrl"/],
  ['stim == c("Env", "Gag")', /%in%/],
  ['stim == c("Env", "Gag", "a", "b")', /%in%/],
  ['stim == "Env" | "Gag"', /neither true nor false/],
  ['1 < age < 5', /cannot be chained/],
  ['stim > 3', /"Env" in column "stim" is not a number/],
  ['(stim == "Env"', /"\)" is missing/],
  ['stim == "Env', /never closed/],
  ['system("ls")', /no function "system"/],
  ['constructor("x")', /no function "constructor"/],
  ['grepl("(", stim)', /not a valid pattern/],
  [`${'('.repeat(5000)}ok${')'.repeat(5000)}`, /may nest/],
  [Array(5000).fill('ok').join('|'), /operators at most/],
])('refusal %#', (expression, message) => {
  expect(() => pick(expression)).toThrow(InputError);
  expect(() => pick(expression)).toThrow(message);
});

test('a pattern that backtracks without end elsewhere returns', () => {
  expect(pick('!grepl("^(a+)+$", id)', { columns: ['id'], rows: [[`${'a'.repeat(200)}b`]] })).toEqual([1]);
});

describe('category filters', async () => {
  const csv = [
    'subject,stim,A&!B,!A&B,A&B,!A&!B',
    '1,Env,9,0,6,85',
    '2,Env,9,1,0,990',
    '3,Env,6,20,0,74',
    ...[1, 2, 3].map((i) => `${i},negctrl,0,0,0,100`),
  ].join('\n');
  const container = await readContainer(file(csv), { individual_id: 'subject' });
  const kept = (category_filter) => specify(container, { ...ENV, category_filter }).study.subsets.slice(0, -1);

  test.each([
    [undefined, ['A&!B']],
    ['none', ['A&!B', '!A&B', 'A&B']],
    [null, ['A&!B', '!A&B', 'A&B']],
    ['function(n) { colSums(n > 0) >= 2 }', ['A&!B', '!A&B']],
    ['colSums(x > 5) >= nrow(x) / 2', ['A&!B']],
    ['colMeans(x) > 6.5 & colMeans(x * 2 + 1) < 16', ['!A&B']],
    ['colSums(x / rowSums(x) > 0.1) > 0', ['!A&B']],
  ])('%s', (filter, expected) => expect(kept(filter)).toEqual(expected));

  test.each([
    ['x > 5', /one TRUE or FALSE for each subset/],
    ['colSums(x > 5)', /gives numbers/],
    ['colSums(y) > 1', /"y" is unknown/],
    ['colSums(x) > 5000', /nothing to test/],
  ])('%s is refused', (filter, message) => expect(() => kept(filter)).toThrow(message));
});
