// Calls and comparisons as options of a fit or a job, and the workbook.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import readExcelFile from 'read-excel-file/node';
import { describe, expect, test } from 'vitest';
import { fit, renderReport, toXlsx } from '../../node/index.ts';
import { ENV, ENV_FLAGS, file, folder, readCsv, refuse, smallStudy, snapshot, succeed } from '../support/index.ts';

const data = file(
  smallStudy({ individuals: 12, antigens: ['Env', 'Gag'], visits: [1, 2] })
    .replaceAll('P001', '=1+1')
    .replaceAll('P002', '007'),
);
const SHORT = ['--iterations', 40, '--replications', 2, '--subset', 'visit == 2'];
const ASK = ['--negative', 'arm == "placebo"', '--rate', 0.25, '--compare', 'arm'];
const args = (out, ...more) => ['fit', data, ...ENV_FLAGS, ...SHORT, '--out', out, ...more];

const [plain, asked] = [folder(), folder()];
await succeed(args(plain));
const { stderr: summary } = await succeed(args(asked, ...ASK));

function copyOf(source, isListed = true) {
  const out = folder();
  fs.cpSync(source, out, { recursive: true, filter: (path) => isListed || !path.endsWith('.compass-files.json') });
  return out;
}

const JOB = {
  data,
  individual_id: 'subject',
  treatment: { Env: ENV.treatment, Gag: 'stim == "Gag"' },
  control: ENV.control,
  by: 'visit',
  iterations: 40,
  replications: 2,
};
const JOB_ASK = { negative: 'arm == "placebo"', rate: 0.25, compare: { group: 'arm' } };
const runJob = (out, more) => succeed(['run', file({ ...JOB, ...more }, 'job.json'), '--out', out]);
const job = folder();
await runJob(job, JOB_ASK);

describe('a fit', () => {
  test('calls those who outscore the negatives, and ends by saying so', () => {
    const scores = readCsv(asked, 'scores.csv');
    const highest = Math.max(...scores.filter(({ arm }) => arm === 'placebo').map(({ PFS }) => Number(PFS)));
    const expected = scores.map(({ arm, PFS }) => (arm === 'placebo' ? '' : String(Number(PFS) > highest)));
    expect(readCsv(asked, 'responders.csv').map(({ responder }) => responder)).toEqual(expected);
    expect(summary).toContain(`Responders: ${expected.filter((call) => call === 'true').length} of 9`);
    expect(summary).toContain('Comparison: placebo (3) against vaccine (9).');
    expect(snapshot(asked)['result.json']).toBe(snapshot(plain)['result.json']);
  });

  test.each([true, false])('gains and loses its answers without a refit (listed: %s)', async (isListed) => {
    const [gains, loses] = [copyOf(plain, isListed), copyOf(asked, isListed)];
    expect((await succeed(args(gains, ...ASK))).stderr).toContain('Kept the finished fit');
    expect(snapshot(gains)).toEqual(snapshot(asked));
    expect((await succeed(args(loses))).stderr).toContain('Kept the finished fit');
    expect(snapshot(loses)).toEqual(snapshot(plain));
  });

  test('mends a lost table, and keeps its choices in a rebuilt report', async () => {
    const out = copyOf(asked);
    fs.rmSync(join(out, 'comparison.csv'));
    expect((await succeed(args(out, ...ASK))).stderr).toContain('comparison.csv was missing');
    await succeed(['report', out]);
    expect(snapshot(out)).toEqual(snapshot(asked));
  });

  test("never replaces or removes the user's table", async () => {
    const [theirs, edited] = [copyOf(plain), copyOf(asked)];
    for (const out of [theirs, edited]) fs.appendFileSync(join(out, 'responders.csv'), 'mine\n');
    await refuse(args(theirs, ...ASK), /responders.csv is in the way/);
    await succeed(args(edited));
    expect(fs.readFileSync(join(edited, 'responders.csv'), 'utf8')).toMatch(/mine\n$/);
  });

  test.each([
    [['--negative', 'arms == 1'], /--negative.*arms/],
    [['--negative', 'arm == "nobody"'], /no known negatives|matches no/],
    [['--compare', 'arms'], /--compare: there is no column/],
    [['--compare', 'arm', '--compare-subset', 'arm == "vaccine"'], /--compare gives only one group/],
    [['--within', 'subject'], /--within has no effect without --compare/],
  ])('refuses %j before sampling', async (flags, message) => {
    const out = folder();
    await refuse(args(out, ...flags), message);
    expect(snapshot(out)).toEqual({});
  });

  test('keeps its result when there are too few negatives, and says why', async () => {
    const { stderr } = await succeed(args(copyOf(plain), '--negative', 'arm == "placebo"', '--quiet'));
    expect(stderr).toContain('at least 19 known negatives');
  });

  test('in memory gives the report and workbook of one in a folder', async () => {
    const options = {
      ...ENV,
      ...JOB_ASK,
      individual_id: 'subject',
      subset: 'visit == 2',
      iterations: 40,
      replications: 2,
    };
    const result = await fit(data, options);
    expect(await renderReport(result)).toBe(fs.readFileSync(join(asked, 'report.html'), 'utf8'));
    expect(await toXlsx(result)).toEqual(await toXlsx(asked));
  });
});

describe('a job', () => {
  test("adjusts across its fits by Holm's method", () => {
    const rows = readCsv(job, 'comparison.csv')
      .filter(({ outcome }) => outcome === 'PFS')
      .sort((a, b) => a.p - b.p);
    expect(rows).toHaveLength(4);
    rows.forEach((row, at) => {
      const steps = rows.slice(0, at + 1).map(({ p }, rank) => (4 - rank) * p);
      expect(Number(row.p_across_fits)).toBeCloseTo(Math.min(1, Math.max(...steps)), 12);
    });
  });

  test('counts the antigens of each person at each visit', () => {
    const calls = readCsv(job, 'responders.csv');
    const rows = readCsv(job, 'breadth.csv');
    expect([calls.length, rows.length]).toEqual([48, 24]);
    for (const { individual, visit, arm, breadth } of rows) {
      const own = calls.filter(
        (call) => call.individual === individual && call.visit === visit && call.responder === 'true',
      );
      expect(breadth).toBe(arm === 'placebo' ? '' : String(own.length));
    }
  });

  test.each([true, false])(
    'keeps a fit that has no negatives, and drops stale tables (listed: %s)',
    async (isListed) => {
      const out = copyOf(job, isListed);
      const { stderr } = await runJob(out, { negative: 'arm == "placebo" & visit == 2', rate: 0.25 });
      expect(stderr).toMatch(/Kept 4 finished fits.*Env_visit-1.*this fit has no calls/s);
      expect(Object.keys(snapshot(out)).filter((name) => /responders|comparison/.test(name))).toEqual([
        'fits/Env_visit-2/responders.csv',
        'fits/Gag_visit-2/responders.csv',
        'responders.csv',
      ]);
    },
  );
});

describe('a workbook', () => {
  async function sheetsOf(source, ...flags) {
    const path = join(folder(), 'book.xlsx');
    await succeed(['export', source, '--xlsx', path, ...flags]);
    const records = ([header, ...rows]) =>
      rows.map((row) => Object.fromEntries(header.map((name, at) => [name, row[at]])));
    return Object.fromEntries((await readExcelFile(path)).map(({ sheet, data: cells }) => [sheet, records(cells)]));
  }

  test("holds the numbers of the CSV files, and users' text as text", async () => {
    const sheets = await sheetsOf(plain, ...ASK.slice(0, 4));
    expect(Object.keys(sheets)).toEqual(['scores', 'calls', 'probabilities', 'magnitudes', 'about']);
    expect(sheets.scores.map(({ individual }) => individual)).toEqual(expect.arrayContaining(['=1+1', '007']));
    expect(sheets.calls.map(({ p }) => String(p ?? ''))).toEqual(readCsv(asked, 'responders.csv').map(({ p }) => p));
    for (const [sheet, table, column] of [
      ['probabilities', 'mean_gamma.csv', 'mean_gamma'],
      ['magnitudes', 'magnitudes.csv', 'proportion_net'],
    ]) {
      const own = sheets[sheet].find(({ individual }) => individual === 'P003');
      const rows = readCsv(plain, table).filter(({ individual }) => individual === 'P003');
      expect(rows.map(({ subset }) => own[subset])).toEqual(rows.map((row) => Number(row[column])));
    }
  });

  test("covers a job's fits, with their own choices", async () => {
    const { scores, calls, comparison } = await sheetsOf(job);
    expect([scores.length, calls.length, comparison.length]).toEqual([48, 48, readCsv(job, 'comparison.csv').length]);
    await refuse(['export', job, '--xlsx', join(folder(), 'a.xlsx'), '--negative', 'arms == 1'], /arms/);
  });

  test('replaces only a workbook that nobody has saved since', async () => {
    const path = join(folder(), 'book.xlsx');
    for (const source of [plain, asked]) await succeed(['export', source, '--xlsx', path]);
    fs.writeFileSync(path, zipSync(unzipSync(fs.readFileSync(path))));
    await refuse(['export', plain, '--xlsx', path], /did not write it/);
  });
});
