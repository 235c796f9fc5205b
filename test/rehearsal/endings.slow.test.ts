import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runOf } from '../../aws/bucket-layout.ts';
import { uploadJob } from '../../aws/transfer.ts';
import { textOf } from '../../shared/base/bytes.ts';
import { readSummary } from '../../shared/pipeline/summary.ts';
import { deployment, jobFolder, oneFit, rehearse } from '../support/cloud.ts';

const twoFits = () => jobFolder(oneFit({ subset: undefined, by: ['visit'] }));

test("a cancelled run gets a summary, and word goes out without fits' names or reasons", async () => {
  const cloud = await rehearse({
    s3LatencyMs: 1,
    invoke: async (name, event, run) =>
      name === 'build' && event.index === 1 ? [...cloud.executions.values()][0].abort() : run(),
  });
  const { execution, prefix } = await cloud.run(twoFits());
  expect(await readSummary(cloud.store, prefix)).toBeUndefined();
  await cloud.announce(execution);
  const { fits } = await readSummary(cloud.store, prefix);
  expect(fits[1]).toMatchObject({ state: 'failed', reason: 'The run was cancelled before this fit finished.' });
  const [{ Subject, Message }] = cloud.published;
  expect(Subject).toBe('A COMPASS run was cancelled');
  expect(Message).toContain('Failed or unfinished: 1 of 2 fits.');
  expect(Message).toContain(`Report: ${cloud.store.describe(prefix)}report.html`);
  expect(await cloud.store.get(`${prefix}report.html`)).toBeDefined();
  for (const text of [fits[0].name, fits[1].name, fits[1].reason]) expect(Message).not.toContain(text);
});

test('a timed-out run keeps the error of a fit whose own execution failed', async () => {
  const cloud = await rehearse({
    invoke: async (name, _, run) => (name === 'build' ? [...cloud.executions.values()][0].abort() : run()),
  });
  const { execution, prefix } = await cloud.run(twoFits());
  await cloud.announce(execution, {
    stateMachineArn: `${deployment.stateMachineArn}/map`,
    status: 'FAILED',
    input: JSON.stringify({ run: runOf(JSON.parse(execution.input), execution.name), index: 0 }),
    error: 'States.Runtime',
    cause: 'The history is full.',
  });
  await cloud.announce(execution, { status: 'TIMED_OUT' });
  expect((await readSummary(cloud.store, prefix)).fits.map(({ reason }) => reason)).toEqual([
    'States.Runtime: The history is full.',
    'The run timed out before this fit finished.',
  ]);
  expect(cloud.published.map(({ Subject }) => Subject)).toEqual(['A COMPASS run timed out']);
});

test('a name that Step Functions has forgotten cannot overwrite its results', async () => {
  const cloud = await rehearse();
  const request = await uploadJob(cloud.store, join(jobFolder(oneFit({ treatment: 'nonesuch == 1' })), 'job.json'));
  const { prefix } = await cloud.start(request);
  await cloud.store.put(`${prefix}error.txt`, 'earlier');
  cloud.executions.clear();
  const { execution } = await cloud.start(request);
  await cloud.announce(execution);
  expect(execution).toMatchObject({ status: 'FAILED', error: 'NameTaken' });
  expect(cloud.calls('plan')).toHaveLength(1);
  expect(textOf(await cloud.store.get(`${prefix}error.txt`))).toBe('earlier');
  expect(cloud.published[0].Message).toMatch(/untouched/);
});
