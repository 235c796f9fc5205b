// Whatever goes wrong, the files are those of an undisturbed local run.
import { expect, test } from 'vitest';
import { groupBy, unique } from '../../shared/base/collections.ts';
import { Random } from '../../shared/numeric/random.ts';
import { deployment, jobFolder, oneFit, rehearse, runLocally } from '../support/cloud.ts';
import { readJson } from '../support/index.ts';

const home = jobFolder(oneFit({ subset: undefined, by: ['visit'], iterations: 7001 }));
const expected = await runLocally(home);
const named = (name) => Object.assign(new Error(name), { name });

/** True for the first call about each thing, and now and then for its second. */
function unlucky(seed) {
  const [random, seen] = [Random.fromSeed(seed, 'faults'), new Map()];
  return (...about) => {
    const key = JSON.stringify(about);
    seen.set(key, (seen.get(key) ?? 0) + 1);
    return about[0] !== 'trigger' && (seen.get(key) === 1 || (seen.get(key) === 2 && random.uniform() < 0.5));
  };
}

async function expectUndisturbed(faults) {
  const cloud = await rehearse(faults);
  const { execution, files } = await cloud.run(home);
  expect(execution.status).toBe('SUCCEEDED');
  expect(files).toEqual(expected);
  return cloud;
}

test.each([
  ['dies before its write', async () => Promise.reject(named('Runtime.ExitError'))],
  ['dies after its write', async (call) => call().then(() => Promise.reject(named('Sandbox.Timedout')))],
  ['is throttled', async () => Promise.reject(named('Lambda.TooManyRequestsException'))],
])('every handler %s', async (_, fault) => {
  const fails = unlucky(1);
  await expectUndisturbed({ invoke: (name, event, call) => (fails(name, event) ? fault(call) : call()) });
});

test('a short deadline makes each chain take an invocation for each segment', async () => {
  // One segment is the warm-up, and 7,001 sweeps make two more.
  const cloud = await expectUndisturbed({ invoke: (name, _, call) => call(name === 'advance' ? 1 : undefined) });
  expect(
    [...groupBy(cloud.calls('advance'), ({ event }) => `${event.fit.index}/${event.chain}`).values()].map(
      ({ length }) => length,
    ),
  ).toEqual([3, 3, 3, 3]);
});

test("S3 answers 500, now and then and for longer than the SDK's own retries", async () => {
  const random = Random.fromSeed(2, 'faults');
  let outage = 7;
  const cloud = await expectUndisturbed({
    s3: ({ caller, key }) =>
      caller !== 'user' && ((key.endsWith('gamma.npy') && outage-- > 0) || random.uniform() < 0.05) ? 500 : undefined,
  });
  expect(outage).toBeLessThan(0);
  expect(cloud.s3Calls.length).toBeGreaterThan(50);
});

test('S3 answers 403 for a missing key', async () => {
  let refused = 0;
  const cloud = { store: undefined };
  const s3 = async ({ caller, action, key }) =>
    caller !== 'user' && action === 's3:GetObject' && !(await cloud.store.get(key)) && ++refused ? 403 : undefined;
  Object.assign(cloud, await rehearse({ s3 }));
  expect((await cloud.run(home)).files).toEqual(expected);
  expect(refused).toBeGreaterThan(0);
});

test('every event and every step, chains included, runs twice at once', async () => {
  const cloud = await expectUndisturbed({ invoke: async (_, __, call) => (await Promise.all([call(), call()]))[0] });
  expect(cloud.executions.size).toBe(1);
});

test.each([
  ['a flipped bit', 'check', (bytes) => bytes.map((byte, at) => (at === bytes.length - 100 ? byte ^ 1 : byte))],
  ['a cut', 'reduce', (bytes) => bytes.subarray(0, 500)],
  ["another chain's bytes", 'check', (_, other) => other],
])('a checkpoint with %s before the %s is run again, never used', async (_, step, damage) => {
  let damaged = '';
  const cloud = await rehearse({
    async invoke(name, event, call) {
      if (name === step && !damaged) {
        damaged = (await cloud.store.list(`${event.work}chain-0/`))[1];
        await cloud.store.put(
          damaged,
          damage(await cloud.store.get(damaged), await cloud.store.get(damaged.replace('chain-0', 'chain-1'))),
        );
      }
      return call();
    },
  });
  expect((await cloud.run(home)).files).toEqual(expected);
  expect(
    cloud.s3Calls.filter(
      ({ caller, action, key }) => caller === 'advance' && action === 's3:PutObject' && key === damaged,
    ),
  ).toHaveLength(2);
});

test('a fit that runs out of retries is recorded, and the other is not disturbed', async () => {
  const cloud = await rehearse({
    invoke: (name, event, call) =>
      name === 'advance' && event.fit.index === 0 ? Promise.reject(named('Runtime.OutOfMemory')) : call(),
  });
  const { execution, out, files } = await cloud.run(home);
  expect(execution).toMatchObject({ status: 'FAILED', error: 'JobFailed' });
  expect(readJson(out, 'summary.json').fits).toMatchObject([
    { state: 'failed', reason: expect.stringContaining('Runtime.OutOfMemory') },
    { state: 'done' },
  ]);
  expect(files['fits/visit-2/result.json']).toBe(expected['fits/visit-2/result.json']);
});

test.each(['plan', 'summarise'])('a job whose %s keeps failing leaves an error file', async (step) => {
  const cloud = await rehearse({
    invoke: (name, _, call) => (name === step ? Promise.reject(named('Lambda.Unknown')) : call()),
  });
  expect((await cloud.run(jobFolder(oneFit()))).error).toMatch(/The job failed. Lambda.Unknown/);
});

test('roles grant what handlers do, and logs name the job, fit and chain but no participant', async () => {
  const cloud = await rehearse();
  const fits = [{ name: 'good' }, { name: 'bad', control: 'subject == "P001"' }];
  const { out, prefix } = await cloud.run(jobFolder(oneFit({ fits })));
  expect(readJson(out, 'summary.json').fits[1].reason).toContain('P001');
  const lines = cloud.lambdas.invocations.flatMap(({ log }) => log.trim().split('\n'));
  expect(lines.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ job: prefix, fit: 'good', chain: 1 }),
  );
  expect(JSON.stringify(cloud.lambdas.invocations)).not.toMatch(/P00\d|vaccine|negctrl/);

  const used = (name, action) =>
    unique(
      cloud.s3Calls
        .filter((call) => call.caller === name && call.action === action)
        .map(({ key }) => key.split('/')[0]),
    ).sort();
  const granted = (name, action) =>
    unique(
      deployment.functions
        .find((each) => each.name === name)
        .statements.filter(({ Action }) => Action.includes(action))
        .flatMap(({ Resource }) => Resource.map((arn) => arn.split('/')[1])),
    ).sort();
  for (const name of ['advance', 'check', 'reduce', 'summarise']) {
    for (const action of ['s3:GetObject', 's3:PutObject'])
      expect(used(name, action), `${name} ${action}`).toEqual(granted(name, action));
  }
});

test('the rehearsal refuses a call that a role does not grant', async () => {
  const { startRehearsal } = await import('../../rehearsal/rehearsal.ts');
  const cloud = await startRehearsal(deployment);
  const failure = cloud.lambdas.invoke('record-failure', { run: { work: 'work/x/', out: 'input/' }, error: {} });
  await expect(failure)
    .rejects.toThrow(/AccessDenied/)
    .finally(cloud.close);
});
