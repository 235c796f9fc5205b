import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runOf } from '../../aws/bucket-layout.ts';
import { loadBatch, saveBatches } from '../../aws/gate-batches.ts';
import { uploadJob } from '../../aws/transfer.ts';
import { simulateCytometry, writeStudy } from '../../bench/simulate-cytometry/index.ts';
import { execute } from '../../rehearsal/execution.ts';
import { range } from '../../shared/base/collections.ts';
import { MemoryStore } from '../../shared/base/store.ts';
import { deployment, rehearse, runLocally } from '../support/cloud.ts';
import { folder, snapshot, succeed } from '../support/index.ts';

const JOB = {
  data: 'study.wsp',
  individual_id: 'PATIENT ID',
  treatment: 'Stim == "Env"',
  control: 'Stim == "DMSO"',
  category_filter: 'none',
  iterations: 50,
  replications: 2,
};

/** A local run's files, without the counts that it keeps for a rerun. */
const resultsOf = async (home) =>
  Object.fromEntries(Object.entries(await runLocally(home)).filter(([name]) => !name.startsWith('.compass-cache/')));

test('a workspace job gives the local files despite a lost batch, gates each file once, and never reads a later version', async () => {
  const home = folder({ 'job.json': JOB });
  writeStudy(simulateCytometry({ people: 6, events: 600 }), home);
  writeFileSync(join(home, 'stray.fcs'), 'not a sample');
  const local = await resultsOf(home);
  const mishaps = [() => Promise.reject(Object.assign(new Error('Lost'), { name: 'Lambda.Unknown' }))];
  const cloud = await rehearse({
    async invoke(name, _, call) {
      if (name === 'gate') await mishaps.pop()?.();
      return call();
    },
  });
  const request = await uploadJob(cloud.store, join(home, 'job.json'));
  expect((await cloud.store.list('input/')).filter((key) => key.endsWith('.fcs'))).toHaveLength(12);
  const first = await cloud.start(request);
  expect(first.error).toBeUndefined();
  expect(first.files).toEqual(local);
  const storers = () => cloud.s3Calls.filter(({ action, key }) => action === 's3:PutObject' && key.includes('.gated/'));
  expect(storers().map(({ caller }) => caller)).toEqual(Array(24).fill('gate'));

  writeFileSync(join(home, 'job.json'), JSON.stringify({ ...JOB, run_model_or_return_data: 'return_data' }));
  expect((await cloud.run(home)).execution.status).toBe('SUCCEEDED');
  expect(cloud.calls('gate')).toHaveLength(2);

  // The rehearsal's bucket keeps no old versions, so a replaced file can only be refused.
  const replace = () =>
    cloud.store.put(request.job.replace('job.json', 'P01_Env.fcs'), readFileSync(join(home, 'P02_Env.fcs')));
  mishaps.push(replace);
  writeFileSync(join(home, 'job.json'), JSON.stringify({ ...JOB, markers: ['IFNg', 'IL2'] }));
  expect((await cloud.run(home)).error).toContain('P01_Env.fcs was replaced');
});

test('a workspace job has a dry run, and its retry gates nothing again', async () => {
  const home = folder({ 'job.json': JOB });
  writeStudy(simulateCytometry({ people: 3, events: 600 }), home);
  let fails = true;
  const cloud = await rehearse({
    invoke: (name, event, call) =>
      fails && name === 'build' && event.index === 1 ? Promise.reject(new Error()) : call(),
  });
  const ask = async (...args) => (await succeed(['cloud', ...args], { env: cloud.environment })).stdout.trim();
  expect(await ask('submit', join(home, 'job.json'), '--dry-run')).toMatch(/^2 fits\./);
  const { execution } = await cloud.run(home);
  expect(execution.status).toBe('FAILED');
  fails = false;
  const retry = await ask('retry', execution.name);
  await ask('wait', retry);
  expect(cloud.calls('gate')).toHaveLength(1);
  const out = folder();
  await ask('download', retry, '--out', out);
  expect(snapshot(out)).toEqual(await resultsOf(home));
});

test("2,000 files add only their batches' numbers to the job's payloads, and nothing to its history", async () => {
  const request = { job: 'input/job.json' };
  const run = runOf(request, 'large');
  const usageOf = async (files) => {
    const store = new MemoryStore();
    // Files this large get a batch each, which is the worst case.
    const tasks = range(files).map((at) => ({
      file: { path: `input/${at}.fcs`, name: `${at}.fcs`, version: 'version:1' },
      bytes: 2 ** 30,
      gating: {},
      wants: [{ key: `${at}.json` }],
    }));
    const gated = new Set();
    const answers = {
      claim: (event) => ({ ...event, next: 'plan' }),
      plan: async (event) =>
        event.gated
          ? { next: 'fit', run, fits: [] }
          : { ...event, next: 'gate', gated: true, run, batches: await saveBatches(store, run, tasks) },
      async gate({ batch }) {
        for (const { file } of await loadBatch(store, run, batch)) gated.add(file.path);
        return {};
      },
      summarise: () => ({ finished: 1, failed: 0 }),
    };
    const execution = execute(
      deployment,
      async (name, event) => answers[name](event),
      'large',
      JSON.stringify(request),
      1,
    );
    await execution.ended;
    expect([execution.status, gated.size]).toEqual(['SUCCEEDED', files]);
    return execution.usage;
  };
  const [few, many] = [await usageOf(2), await usageOf(2000)];
  expect(many.historyEvents.get('job')).toBe(few.historyEvents.get('job'));
  expect(many.largestPayloadBytes).toBeLessThan((256 * 1024) / 20);
  const states = JSON.stringify(deployment.definition.States.Gating.ItemProcessor.ProcessorConfig);
  expect(states).toContain('DISTRIBUTED');
});
