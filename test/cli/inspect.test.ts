// What `compass inspect` suggests, and `compass scores` on a job.
import { join } from 'node:path';
import Papa from 'papaparse';
import { expect, it } from 'vitest';
import { readContainer } from '../../node/index.ts';
import { suggest } from '../../shared/pipeline/suggest.ts';
import { ENV, folder, readCsv, smallStudy, succeed } from '../support/index.ts';
import { csv } from '../support/reading.ts';

const crossed = (factors) =>
  Object.entries(factors).reduce(
    (rows, [name, values]) => rows.flatMap((row) => values.map((value) => ({ ...row, [name]: value }))),
    [{}],
  );
const withCounts = (rows) =>
  rows.map((row, at) => ({ ...row, 'IFNg+2-17A-': 9 + at, 'IFNg-2+17A-': 8, 'IFNg-2-17A+': 7, 'IFNg-2-17A-': 5000 }));

it('suggests every control, every column of a unit, and full names for markers', async () => {
  const rows = crossed({
    site: ['N', 'S'],
    ptid: ['a', 'b'],
    visit: [1, 2],
    stim: ['Env', 'negctrl1', 'negctrl2', 'sebctrl', 'alpha'],
    rep: [1, 2],
  });
  expect(suggest(await readContainer(withCounts(rows)))).toMatchObject({
    individual_id: ['ptid', 'site'],
    by: ['visit'],
    control: 'stim %in% c("negctrl1", "negctrl2")',
    antigens: [{ name: 'Env' }, { name: 'alpha' }],
    positiveControls: ['sebctrl'],
    rename: { 2: 'IL2', '17A': 'IL17A' },
    split: undefined,
  });
});

it('suggests a split, and a job that runs', async () => {
  const names = crossed({ donor: ['P1', 'P2', 'P3'], day: ['D0', 'D7'], stim: ['Env', 'Gag', 'DMSO'] });
  const rows = withCounts(names.map((parts, at) => ({ Sample: `${Object.values(parts).join('_')}_${at}.fcs` })));
  const table = (part) => csv([Object.keys(rows[0]), ...part.map(Object.values)]);
  const files = { 'a.csv': table(rows.slice(0, 6)), 'b.csv': table(rows.slice(6)) };
  const { command, job } = JSON.parse(
    (await succeed(['inspect', 'a.csv', 'b.csv', '--json'], { cwd: folder(files) })).stdout,
  );
  expect(command).toContain("fit a.csv b.csv --split 'Sample={donor}_{visit}_{stim}_*.fcs' --rename 2=IL2,17A=IL17A");
  const cwd = folder({ ...files, 'job.json': { ...job, run_model_or_return_data: 'return_data' } });
  expect((await succeed(['run', 'job.json', '--out', 'out'], { cwd })).stderr).toContain('4 of 4 fits');
});

it("prints the scores of a job's folder", async () => {
  const job = {
    data: 'counts.csv',
    individual_id: 'subject',
    ...ENV,
    iterations: 20,
    replications: 1,
    fits: [{ name: 'one' }, { name: 'two', seed: 2 }],
  };
  const cwd = folder({ 'counts.csv': smallStudy(), 'job.json': job });
  await succeed(['run', 'job.json', '--out', 'out'], { cwd });
  const { data } = Papa.parse((await succeed(['scores', 'out'], { cwd })).stdout, {
    header: true,
    skipEmptyLines: true,
  });
  const stored = readCsv(join(cwd, 'out/scores.csv'));
  expect(data).toMatchObject(
    stored.map(({ fit, individual, PFS }) => ({
      fit,
      individual,
      PFS,
      response_degree_1: expect.stringMatching(/\d/),
    })),
  );
});
