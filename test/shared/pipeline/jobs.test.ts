import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { runJob } from '../../../node/index.ts';
import { entriesOf, jobSchema } from '../../../shared/pipeline/job.ts';
import {
  compass,
  ENV,
  folder,
  ROOT,
  readCsv,
  readJson,
  refuse,
  smallStudy,
  snapshot,
  succeed,
} from '../../support/index.ts';

const counts = smallStudy({ antigens: ['Env', 'Gag'], visits: [1, 2] });
const base = { data: 'counts.csv', individual_id: 'subject', ...ENV, iterations: 60, replications: 2 };
const jobFile = (job) => join(folder({ 'job.json': job, 'counts.csv': counts }), 'job.json');

test('by and a map of treatments give a fit each, equal to that fit alone', async () => {
  const [out, alone] = [folder(), folder()];
  const treatment = { Env: 'stim == "Env"', Gag: 'stim == "Gag"' };
  await runJob(jobFile({ ...base, treatment, by: ['visit'] }), { out });
  await runJob(jobFile({ ...base, treatment: treatment.Gag, subset: 'visit == 2' }), { out: alone });
  expect(readdirSync(join(out, 'fits'))).toEqual(['Env_visit-1', 'Env_visit-2', 'Gag_visit-1', 'Gag_visit-2']);
  const {
    'result.json': _,
    'report.html': __,
    '.compass-files.json': ___,
    ...files
  } = snapshot(join(out, 'fits/Gag_visit-2'));
  expect(snapshot(alone)).toMatchObject(files);
  const rows = readCsv(out, 'scores.csv');
  expect(rows).toHaveLength(32);
  expect(rows.at(-1)).toMatchObject({
    fit: 'Gag_visit-2',
    treatment: 'Gag',
    visit: '2',
    subject: 'P008',
    PFS: readCsv(alone, 'scores.csv')[7].PFS,
  });
});

test('bad fits do not stop the others, and mending one leaves the rest untouched', async () => {
  const out = folder();
  const fits = [
    { name: 'good' },
    { name: 'typo', control: 'stim == "neg"' },
    { name: 'lost', data: 'absent.csv' },
    { name: 'empty', category_filter: 'colSums(x) < 0' },
  ];
  const { status, stderr } = await compass(['run', jobFile({ ...base, fits }), '--out', out]);
  expect(status).toBe(2);
  expect(stderr).toMatch(/typo: control.*matches nothing/);
  expect(readJson(out, 'summary.json').fits).toMatchObject([
    { name: 'good', state: 'done', reason: null, individuals: 8 },
    { state: 'bad_input', reason: expect.stringContaining('"negctrl"') },
    { state: 'bad_input', reason: expect.stringContaining('absent.csv') },
    { state: 'bad_input', reason: expect.stringContaining('nothing to test') },
  ]);
  const good = snapshot(join(out, 'fits/good'));
  await succeed(['run', jobFile({ ...base, fits: [fits[0], { name: 'typo' }] }), '--out', out]);
  expect(snapshot(join(out, 'fits/good'))).toEqual(good);
  await refuse(['run', jobFile({ ...base, fits: [{ name: 'a' }, { name: 'b' }] }), '--out', out], /holds other fits/);
  await succeed(['run', jobFile({ ...base, fits: [{ name: 'a' }, { name: 'b' }] }), '--out', out, '--force']);
  expect(readdirSync(join(out, 'fits'))).toEqual(['a', 'b']);
});

test.each([
  [{ ...base, iteratons: 5 }, /unknown key "iteratons". Did you mean "iterations"/],
  [{ ...base, dropDegreOne: true }, /Did you mean "dropDegreeOne"/],
  [{ ...base, fits: [{}, { sead: 1 }] }, /"sead" in fits\[1\]. Did you mean "seed"/],
  [{ ...base, stop_criteria: { sample: { min_ess: 1 } } }, /Did you mean "min_es"/],
  [{ ...base, seed: '7' }, /seed: expected a whole number \(got "7"\)/],
  [{ ...base, data: undefined }, /data is required/],
  [{ ...base, control: undefined }, /control is required/],
  [{ ...base, by: 'vist' }, /no column "vist". Did you mean "visit"/],
  [{ ...base, format_version: 2 }, /Upgrade compass-ics/],
  ['{\n"data": "counts.csv",\n]', /job.json, line 3: this is not valid JSON/],
  ['{"data": "a.csv", "seed": 1, "seed": 2}', /"seed" appears twice/],
  ['[]', /expected object/],
])('an invalid job is refused (%#)', (job, message) =>
  expect(runJob(jobFile(job), { out: folder() })).rejects.toThrow(message),
);

test('a job saved by Notepad or PowerShell reads the same', async () => {
  const text = `\ufeff${JSON.stringify({ ...base, run_model_or_return_data: 'return_data' }, null, 1).replaceAll('\n', '\r\n')}`;
  for (const encoding of ['utf8', 'utf16le'])
    expect((await runJob(jobFile(Buffer.from(text, encoding)), { out: folder() })).fits[0].individuals).toBe(8);
});

test("a fit's stop criteria add to the job's", () => {
  const [entry] = entriesOf({
    stop_criteria: { min_es: 900, max_gd: 1.1 },
    fits: [{ stop_criteria: { sample: { max_gd: 1.2 } } }],
  });
  expect(entry.stop_criteria).toEqual({ sample: { min_es: 900, max_gd: 1.2 } });
});

test('job.schema.json is up to date (npm run schema)', () =>
  expect(readJson(ROOT, 'job.schema.json')).toEqual(z.toJSONSchema(jobSchema, { target: 'draft-7' })));
