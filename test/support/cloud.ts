import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, inject, onTestFinished } from 'vitest';
import { runOf } from '../../aws/bucket-layout.ts';
import { downloadRun, uploadJob } from '../../aws/transfer.ts';
import { readDeployment } from '../../rehearsal/deployment.ts';
import { startRehearsal, uploadEvent } from '../../rehearsal/rehearsal.ts';
import { textOf } from '../../shared/base/bytes.ts';
import { folder, ROOT, readJson, smallStudy, snapshot, succeed } from './index.ts';

export const assembly = inject('assembly');
export const deployment = await readDeployment(assembly);
export const sample = (name) => readJson(ROOT, 'events', name);

/** A folder with a job file and the data that the sample jobs name. */
export const jobFolder = (job, files = {}) =>
  folder({
    'job.json': job,
    'counts.csv': smallStudy({ antigens: ['Env', 'Gag'], visits: [1, 2] }),
    'pilot/données + 5%.csv': smallStudy({ seed: 2 }),
    ...files,
  });

export const oneFit = (more = {}) => ({ ...sample('jobs/one-fit.json'), subset: 'visit == 2', ...more });

export async function runLocally(home) {
  const out = folder();
  await succeed(['run', join(home, 'job.json'), '--out', out]);
  return snapshot(out);
}

/** A rehearsal that ends with the test, which then fails if any function went beyond its role. */
export async function rehearse(faults) {
  const cloud = await startRehearsal(deployment, faults);
  onTestFinished(async () => {
    await cloud.close();
    expect(cloud.s3Calls.filter(({ allowed }) => !allowed)).toEqual([]);
  });
  const finish = async (request, execution) => {
    await execution.ended;
    const { out: prefix } = runOf(request, execution.name);
    const out = folder();
    await downloadRun(cloud.store, prefix, out, false);
    const error = await cloud.store.get(`${prefix}error.txt`);
    return { execution, prefix, out, files: snapshot(out), error: error && textOf(error) };
  };
  const start = async (request) => finish(request, (await cloud.deliver(uploadEvent(request)))[0]);
  return {
    ...cloud,
    finish,
    start,
    run: async (home) => start(await uploadJob(cloud.store, join(home, 'job.json'))),
    calls: (name) => cloud.lambdas.invocations.filter((invocation) => invocation.name === name),
    async putFolder(prefix, home) {
      for (const entry of readdirSync(home, { recursive: true, withFileTypes: true }).filter((each) => each.isFile())) {
        const path = join(entry.parentPath, entry.name);
        await cloud.store.put(prefix + relative(home, path), readFileSync(path));
      }
    },
  };
}
