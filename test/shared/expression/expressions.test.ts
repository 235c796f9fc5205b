import { describe, expect, test } from 'vitest';
import { readContainer } from '../../../node/index.ts';
import { InputError } from '../../../shared/base/errors.ts';
import { noticeText } from '../../../shared/base/notices.ts';
import { selectRows } from '../../../shared/expression/select.ts';
import { specify } from '../../../shared/pipeline/spec.ts';
import { ENV, file } from '../../support/index.ts';
import { CASES, table } from './cases.ts';

const pick = (expression, from = table, note = () => {}) =>
  selectRows('treatment', expression, from, note).flatMap((on, at) => (on ? [at + 1] : []));

test.each(CASES)('%s', (expression, expected) => expect(pick(expression)).toEqual(expected));

test.each(['stim == " ENV "', 'stim %in% c("env")', 'grepl("^env$", stim)'])(
  '%s ignores case, with a note',
  (expression) => {
    const notes = [];
    expect(pick(expression, table, (notice) => notes.push(noticeText(notice)))).toEqual([1]);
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
