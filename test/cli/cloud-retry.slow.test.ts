// Retries, estimates and the cap, and the delays of a real account.
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { DeleteObjectCommand } from '@aws-sdk/client-s3';
import { expect, test } from 'vitest';
import { jobFolder, oneFit, rehearse, runLocally } from '../support/cloud.ts';
import { compass, folder, refuse, smallStudy, snapshot, succeed } from '../support/index.ts';

const commands = (cloud) => {
  const options = { env: cloud.environment };
  return {
    options,
    ask: async (...args) => (await succeed(['cloud', ...args], options)).stdout.trim(),
    async download(name, ...flags) {
      const out = folder();
      await succeed(['cloud', 'download', name, '--out', out, ...flags], options);
      return snapshot(out);
    },
  };
};

test('a cancelled run is summarised, and is retried after its working files have expired', async () => {
  let hangs = true;
  const cloud = await rehearse({
    describeLag: 2,
    invoke(name, event, call) {
      return hangs && name === 'build' && event.index === 1 ? new Promise(() => {}) : call();
    },
  });
  const { options, ask, download } = commands(cloud);
  const home = jobFolder(oneFit({ subset: undefined, by: 'visit' }));
  const name = await ask('submit', join(home, 'job.json'));
  await refuse(['cloud', 'retry', name], /has not ended/, options);
  await expect.poll(() => cloud.calls('reduce').length, { timeout: 60_000 }).toBe(1);
  await ask('cancel', name);
  const announced = setTimeout(5000).then(() => cloud.announce(cloud.executions.get(name)));
  expect(await compass(['cloud', 'wait', name], options)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/cancelled.*1 of 2 fits have results.*compass cloud retry/s),
  });
  await announced;

  hangs = false;
  const { client, bucket } = cloud.store;
  for (const Key of await cloud.store.list('work/'))
    await client.send(new DeleteObjectCommand({ Bucket: bucket, Key }));
  const retry = await ask('retry', name);
  await ask('wait', retry);
  expect(cloud.calls('build').map(({ event }) => event.index)).toEqual([0, 1]);
  const local = await runLocally(home);
  expect(await download(retry)).toEqual(local);
  expect(Object.keys(await download(retry, '--no-draws'))).toEqual(
    Object.keys(local).filter((path) => !path.includes('draws/')),
  );
  expect(await ask('retry', name)).toBe(retry);
  expect(cloud.executions.size).toBe(2);
});

test('a retry never mixes the results of old data with those of new', async () => {
  let fails = true;
  const cloud = await rehearse({
    invoke: (name, event, call) =>
      fails && name === 'build' && event.index === 2 ? Promise.reject(new Error()) : call(),
  });
  const { options, ask, download } = commands(cloud);
  const job = oneFit({ subset: undefined, fits: ['a', 'b', 'c'].map((name) => ({ data: `${name}.csv` })) });
  const files = { 'a.csv': smallStudy(), 'b.csv': smallStudy({ seed: 2 }), 'c.csv': smallStudy({ seed: 3 }) };
  const { execution } = await cloud.run(jobFolder(job, files));
  expect(execution.status).toBe('FAILED');

  // The emulator keeps no old versions.
  fails = false;
  const replaced = smallStudy({ seed: 4 });
  await cloud.store.put(
    (await cloud.store.list('input/')).find((key) => key.endsWith('b.csv')),
    replaced,
  );
  const { stdout, stderr } = await succeed(['cloud', 'retry', execution.name], options);
  expect(stderr).toContain('"b.csv" is no longer in the bucket');
  await ask('wait', stdout.trim());
  expect(
    cloud
      .calls('build')
      .slice(2)
      .map(({ event }) => event.index)
      .sort(),
  ).toEqual([1, 2]);
  expect(await download(stdout.trim())).toEqual(await runLocally(jobFolder(job, { ...files, 'b.csv': replaced })));
});

test('a dry run touches nothing, needs no credentials, and gives the figure that the cap refuses', async () => {
  const cloud = await rehearse();
  const { options } = commands(cloud);
  const { AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, ...env } = cloud.environment;
  const small = await succeed(['cloud', 'submit', join(jobFolder(oneFit()), 'job.json'), '--dry-run'], { env });
  expect(small.stdout).toMatch(/^1 fit\.\ntime +\d+ seconds\ncost +\$0\.00/);
  expect(small.stderr).toContain('default settings');

  const costly = jobFolder(oneFit({ iterations: 1_000_000, thin: 10_000, replications: 256 }));
  const dry = await compass(['cloud', 'submit', join(costly, 'job.json'), '--dry-run'], options);
  expect(dry.status).toBe(2);
  expect(dry.stderr).not.toContain('default settings');
  expect([await cloud.store.list(''), cloud.executions.size]).toEqual([[], 0]);
  const { execution, error } = await cloud.run(costly);
  expect(error).toMatch(/would cost about \$\d.*raise the stack setting maxJobCostUsd/);
  expect(dry.stderr).toContain(error.trim());
  expect([execution.error, cloud.calls('build')]).toEqual(['InputError', []]);
});
