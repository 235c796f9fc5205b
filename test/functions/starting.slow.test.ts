import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import writeExcelFile from 'write-excel-file/node';
import { currentVersion, openPinned, pinOf } from '../../aws/s3-inputs.ts';
import { uploadEvent } from '../../rehearsal/rehearsal.ts';
import { sum } from '../../shared/numeric/arrays.ts';
import { jobFolder, oneFit, rehearse, runLocally, sample } from '../support/cloud.ts';
import { ENV, folder, ROOT, readJson, referencePath, run, smallStudy, snapshot } from '../support/index.ts';

test('npm run cloud:local leaves exactly what compass run does', async () => {
  const [home, out] = [jobFolder(sample('jobs/many-studies.json')), folder()];
  const { status, stderr } = await run(
    'npm',
    ['run', '-s', 'cloud:local', '--', join(home, 'job.json'), '--out', out],
    { cwd: ROOT },
  );
  expect(status, stderr).toBe(0);
  expect(readJson(out, 'summary.json').fits).toHaveLength(5);
  expect(snapshot(out)).toEqual(await runLocally(home));
});

test('both event shapes, encoded or not, start one run of an awkwardly named job; other events start none', async () => {
  const cloud = await rehearse();
  const key = 'input/étude 1/CD4+ 100%.json';
  await cloud.store.put('input/étude 1/données.csv'.normalize('NFD'), smallStudy());
  await cloud.store.put(key, JSON.stringify({ ...sample('jobs/one-fit.json'), data: 'données.csv' }));
  const request = await currentVersion(cloud.store, key);
  const [classic, bridge, encoded] = ['s3-notification.json', 'eventbridge.json', 'eventbridge.json'].map(sample);
  classic.Records[0].s3.object.eTag = bridge.detail.object.etag = encoded.detail.object.etag = request.etag;
  encoded.detail.object.key = classic.Records[0].s3.object.key;

  const [first] = await cloud.deliver(classic);
  expect(await cloud.deliver(bridge)).toEqual([first]);
  const { prefix, execution } = await cloud.finish(request, first);
  expect(execution.status).toBe('SUCCEEDED');
  expect(prefix).toBe(`results/étude 1/CD4+ 100%/${first.name}/`);
  expect(await cloud.deliver(encoded)).toEqual([first]);

  const others = [
    ...(await cloud.store.list('results/')),
    ...(await cloud.store.list('work/')),
    'input/counts.csv',
  ].filter((each) => /json|csv/.test(each));
  for (const event of [sample('s3-test-event.json'), ...others.map((job) => uploadEvent({ job, etag: 'x' }))])
    expect(await cloud.deliver(event)).toEqual([]);
  expect(cloud.executions.size).toBe(1);
  expect(cloud.calls('plan')).toHaveLength(1);
});

test('a job that arrives before its data waits for it, and then says what is missing', async () => {
  let plans = 0;
  const cloud = await rehearse({
    async invoke(name, event, call) {
      if (name === 'plan' && event.request.job.includes('early') && ++plans === 3)
        await cloud.store.put('input/early/counts.csv', smallStudy());
      return call();
    },
  });
  const start = async (key) => {
    await cloud.store.put(key, JSON.stringify(sample('jobs/one-fit.json')));
    return cloud.start(await currentVersion(cloud.store, key));
  };
  const [early, never] = await Promise.all([start('input/early/job.json'), start('input/never/job.json')]);
  expect(early.execution.status).toBe('SUCCEEDED');
  expect(never.execution).toMatchObject({ status: 'FAILED', error: 'InputError' });
  expect(never.error).toMatch(/counts.csv is missing: there is no s3:.*input\/never\/counts.csv/);
  expect(cloud.calls('plan')).toHaveLength(3 + 31);
});

test('an invalid job, or one that reaches outside input/, leaves a readable error and is not retried', async () => {
  const cloud = await rehearse();
  await cloud.store.put('results/private.csv', smallStudy());
  const outside = [
    '../results/private.csv',
    '../input-x/a.csv',
    '/results/private.csv',
    's3://other/input/a.csv',
    '..\\results\\private.csv',
  ];
  const jobs = [
    [sample('jobs/invalid.json'), /Did you mean "replications"/],
    ...outside.map((data) => [oneFit({ data }), /only inside the bucket's input\//]),
  ];
  for (const [job, message] of jobs) {
    await cloud.store.put('input/job.json', JSON.stringify(job));
    const { execution, error } = await cloud.start(await currentVersion(cloud.store, 'input/job.json'));
    expect(execution).toMatchObject({ status: 'FAILED', error: 'InputError' });
    expect(error).toMatch(message);
  }
  expect([cloud.calls('plan').length, cloud.calls('build').length]).toEqual([6, 5]);
  expect(cloud.s3Calls.filter(({ caller, key }) => caller !== 'user' && key.includes('private'))).toEqual([]);
});

test('data replaced during a run never mix into it', async () => {
  let replaceAt = 'advance';
  const cloud = await rehearse({
    async invoke(name, _, call) {
      if (name === replaceAt) await cloud.store.put('input/counts.csv', smallStudy({ seed: 9, visits: [2] }));
      return call();
    },
  });
  const start = async (home) => {
    await cloud.putFolder('input/', home);
    return cloud.start(await currentVersion(cloud.store, 'input/job.json'));
  };
  const home = jobFolder(oneFit());
  expect((await start(home)).files).toEqual(await runLocally(home));
  // The rehearsal's bucket keeps no old versions, so there the fit must refuse.
  replaceAt = 'build';
  expect((await start(jobFolder(oneFit({ seed: 2 })))).error).toMatch(/counts.csv was replaced/);
});

test('on a versioned bucket, the planned version is the one that is read', async () => {
  const cloud = await rehearse();
  await cloud.store.put('input/a.csv', 'x');
  const file = await openPinned(cloud.store, pinOf({ job: 'input/a.csv', version: 'v1' }, 'a.csv'));
  for await (const _ of file.open());
  expect(cloud.s3Calls.slice(-2).map(({ action }) => action)).toEqual(['s3:GetObjectVersion', 's3:GetObjectVersion']);
});

test('the store pages its listings, and writes a large value in parts', async () => {
  const { store } = await rehearse();
  for (let batch = 0; batch < 21; batch++)
    await Promise.all(Array.from({ length: 50 }, (_, at) => store.put(`work/${batch}-${at}`, 'x')));
  expect(await store.list('work/')).toHaveLength(1050);
  const parts = [Buffer.from('head'), Buffer.alloc(20 * 2 ** 20, 'abcdefg')];
  await store.put('results/large', parts);
  const stored = await store.get('results/large');
  expect(stored.length).toBe(sum(parts.map(({ length }) => length)));
  expect(Buffer.concat(parts).equals(stored)).toBe(true);
});

test('workbooks, R objects, compressed cells and two matrices are read from S3 as they are locally', async () => {
  const rows = smallStudy()
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const matrix = (stim) =>
    rows
      .filter((row, at) => at === 0 || row[1] === stim)
      .map((row) => row.toSpliced(1, 1).join(';'))
      .join('\r\n');
  const stored = (name) => readFileSync(referencePath(name));
  const files = {
    'a.xlsx': await writeExcelFile(rows).toBuffer(),
    'b.rds': stored('r-objects/container.rds'),
    'c.csv.gz': gzipSync(stored('prepare/cells.csv')),
    'meta.csv': stored('prepare/meta.csv'),
    's.csv': matrix('Env'),
    'u.csv': matrix('negctrl'),
  };
  const fits = [
    { data: 'a.xlsx', ...ENV },
    { data: 'b.rds', ...ENV },
    { data: 'c.csv.gz', meta: 'meta.csv', ...ENV },
    { data: 's.csv', control_data: 'u.csv' },
  ];
  const home = jobFolder({ individual_id: 'subject', iterations: 20, replications: 2, fits }, files);
  expect((await (await rehearse()).run(home)).files).toEqual(await runLocally(home));
});
