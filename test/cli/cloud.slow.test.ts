// `compass cloud`, through the real clients.
import { join } from 'node:path';
import { SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import { expect, test } from 'vitest';
import { uploadEvent } from '../../rehearsal/rehearsal.ts';
import { deployment, jobFolder, oneFit, rehearse, runLocally, sample } from '../support/cloud.ts';
import { compass, folder, refuse, smallStudy, snapshot, succeed } from '../support/index.ts';

test('submit, wait, status and download give the local files; submitting again runs nothing unless asked', async () => {
  const cloud = await rehearse();
  const options = { env: cloud.environment };
  const home = jobFolder(oneFit({ subset: undefined, by: 'visit' }));
  const submit = async (...flags) =>
    (await succeed(['cloud', 'submit', join(home, 'job.json'), ...flags], options)).stdout.trim();
  const name = await submit();
  await cloud.deliver(uploadEvent(JSON.parse(cloud.executions.get(name).input)));
  expect((await succeed(['cloud', 'wait', name], options)).stderr).toContain('2 of 2 fits have results');
  const status = JSON.parse((await succeed(['cloud', 'status', name, '--json', '--stack', 'Compass'], options)).stdout);
  expect(status).toMatchObject({ status: 'SUCCEEDED', fits: [{ name: 'visit-1' }, { name: 'visit-2' }] });
  expect((await succeed(['cloud', 'status'], options)).stdout).toMatch(new RegExp(`${name} +SUCCEEDED`));

  const out = folder();
  await succeed(['cloud', 'download', name, '--out', out], options);
  await refuse(['cloud', 'download', name, '--out', out], /--force/, options);
  await succeed(['cloud', 'download', status.results.replace(/^s3:\/\/[^/]+\//, ''), '--out', out, '--force'], options);
  expect(snapshot(out)).toEqual(await runLocally(home));

  expect(await submit()).toBe(name);
  expect(cloud.executions.size).toBe(1);
  await succeed(['cloud', 'wait', await submit('--rerun')], options);
  expect(cloud.executions.size).toBe(2);
});

test('a running job can be watched and cancelled, and is not downloaded', async () => {
  const cloud = await rehearse({ invoke: (name, _, call) => (name === 'build' ? new Promise(() => {}) : call()) });
  const options = { env: cloud.environment };
  const name = (await succeed(['cloud', 'submit', join(jobFolder(oneFit()), 'job.json')], options)).stdout.trim();
  expect(await compass(['cloud', 'wait', name, '--timeout', 1], options)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('still going'),
  });
  expect((await succeed(['cloud', 'status', name], options)).stdout).toContain('RUNNING');
  await refuse(['cloud', 'download', name, '--out', folder()], /has not ended/, options);
  await succeed(['cloud', 'cancel', name], options);
  await cloud.announce(cloud.executions.get(name));
  expect(await compass(['cloud', 'wait', name], options)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('ABORTED'),
  });
  await refuse(['cloud', 'status', 'nonesuch'], /no run "nonesuch"/, options);
  await refuse(['cloud', 'status', '--stack', 'Other'], /no deployment "Other".*Found: "Compass"/, options);
  await refuse(['cloud', 'submit', join(jobFolder(sample('jobs/invalid.json')), 'job.json')], /Did you mean/, options);
});

test('another system can start a run with only the key of a job', async () => {
  const cloud = await rehearse();
  const { environment: env } = cloud;
  const client = new SFNClient({
    endpoint: env.AWS_ENDPOINT_URL_SFN,
    region: env.AWS_REGION,
    credentials: { accessKeyId: 'user', secretAccessKey: 'rehearsal' },
  });
  const start = (name, input) =>
    client.send(
      new StartExecutionCommand({ stateMachineArn: deployment.stateMachineArn, name, input: JSON.stringify(input) }),
    );
  await cloud.putFolder(
    'input/nightly/',
    folder({ 'job.json': sample('jobs/one-fit.json'), 'counts.csv': smallStudy() }),
  );
  await start('nightly-1', sample('start-execution.json'));
  await succeed(['cloud', 'wait', 'nightly-1'], { env });
  expect(await cloud.store.list('results/')).toContain('results/nightly/job/nightly-1/result.json');
  await start('nightly-2', { key: 'input/nightly/job.json' });
  await refuse(['cloud', 'wait', 'nightly-2'], /job is required/, { env });
});

test('submit takes lists of data and metadata, and gives the local files', async () => {
  const options = { env: (await rehearse()).environment };
  const [header, ...rows] = smallStudy().trim().split('\n');
  const subjects = [...new Set(rows.map((row) => row.split(',')[0]))];
  const table = (name, value) => [`subject,${name}`, ...subjects.map((subject) => `${subject},${value}`)].join('\n');
  const lists = { data: ['a.csv', 'later/b.csv'], meta: ['sites.csv', 'labs.csv'] };
  const home = jobFolder(oneFit({ ...lists, subset: undefined }), {
    'a.csv': [header, ...rows.slice(0, 7)].join('\n'),
    'later/b.csv': [header, ...rows.slice(7)].join('\n'),
    'sites.csv': table('site', 'north'),
    'labs.csv': table('lab', 'central'),
  });
  const name = (await succeed(['cloud', 'submit', join(home, 'job.json')], options)).stdout.trim();
  await succeed(['cloud', 'wait', name], options);
  const out = folder();
  await succeed(['cloud', 'download', name, '--out', out], options);
  expect(snapshot(out)).toEqual(await runLocally(home));
});
