// What `compass inspect` suggests, and `compass scores` on a job.
import { join } from 'node:path';
import Papa from 'papaparse';
import { expect, it } from 'vitest';
import { readContainer } from '../../node/index.ts';
import { suggest } from '../../shared/pipeline/suggest.ts';
import { ENV, folder, readCsv, refuse, smallStudy, succeed } from '../support/index.ts';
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

it('suggests the column of stacked parents, and keeps it out of the identifier', async () => {
  const rows = crossed({ Tcell: ['CD4+', 'CD8+'], name: ['a_Env', 'a_DMSO', 'b_Env', 'b_DMSO'] });
  const cwd = folder({ 'data.csv': Papa.unparse(withCounts(rows)) });
  const { command } = JSON.parse((await succeed(['inspect', 'data.csv', '--json'], { cwd })).stdout);
  expect(command).toMatch(/--parent-column Tcell --split 'name=\{donor\}_\{stim\}'.* --individual-id donor --/);
});

it('says to quote a name that the shell has split, but not a file that is missing', async () => {
  const rows = crossed({ 'PATIENT ID': ['a', 'b'], 'Day of visit': [1], stim: ['Env', 'DMSO'] });
  const cwd = folder({ 'data.csv': Papa.unparse(withCounts(rows)) });
  const sides = ['--treatment', 'stim == "Env"', '--control', 'stim == "DMSO"', '--out', 'out'];
  const fit = (line, message) => refuse(['fit', ...line.split(' '), ...sides], message, { cwd });
  await fit('data.csv --individual-id PATIENT ID', /in quotes: --individual-id 'PATIENT ID'/);
  await fit('--by=stim,Day of visit data.csv', /in quotes: --by 'stim,Day of visit'/);
  await fit('data.csv --individual-id stim more.csv', /more.csv: there is no such file/);
  await refuse(['inspect', 'data.csv', '--sample-id', 'patient', 'id'], /in quotes: --sample-id/, { cwd });
});

it('names the flag for a table of frequencies, and the layouts that it reads', async () => {
  const names = ['CD4 | Count', 'CD4/IFNg+IL2+ | Freq. of Parent', 'CD4/IFNg+IL2- | Freq. of Parent'];
  const cwd = folder({
    'wide.csv': `id,${names}\na,1000,0.1,0.2\nb,2000,0.1,0.2\n`,
    'turned.csv': `gate,a,b\n${names[0]},1000,2000\n${names[1]},0.1,0.1\n${names[2]},0.2,0.2\n`,
  });
  await refuse(['inspect', 'wide.csv'], /no counts.*--frequencies percent/, { cwd });
  await refuse(['inspect', 'turned.csv', '--frequencies', 'percent'], /samples in columns/, { cwd });
});

it("does not take a gate's depth for a sample", async () => {
  const cwd = folder({ 'data.csv': 'Depth,gate,a,b\n1,CD4,900,800\n2,CD4/IFNg+IL2+,3,4\n2,CD4/IFNg+IL2-,5,6\n' });
  const { parents } = JSON.parse((await succeed(['inspect', 'data.csv', '--json'], { cwd })).stdout);
  expect(parents).toMatchObject([{ samples: 2, cells: [800, 900] }]);
});
