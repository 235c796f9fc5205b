// How a job's time grows with the number of fits that it makes from one file. No chains are run.
import { writeFileSync } from 'node:fs';
import { localCapacity } from '../node/run/capacity.ts';
import { localInputs } from '../node/run/inputs.ts';
import { range } from '../shared/base/collections.ts';
import { MemoryStore } from '../shared/base/store.ts';
import { expandJob } from '../shared/pipeline/expand.ts';
import type { Job } from '../shared/pipeline/job.ts';
import { Sources } from '../shared/pipeline/sources.ts';
import { buildFit, specifyPlanned } from '../shared/pipeline/steps/build.ts';
import { savePlan } from '../shared/pipeline/steps/plan.ts';
import { prepareFits } from '../shared/pipeline/steps/prepare.ts';
import { printTable, scratchPath } from './measure.ts';

const INDIVIDUALS = 20;
const BUILDS = 50;

function jobOf(fits: number): Job {
  const data = scratchPath(`visits-${fits}.csv`);
  const rows = range(fits * INDIVIDUALS).flatMap((at) =>
    ['Env', 'negctrl'].map((stim) => `P${at % INDIVIDUALS},${Math.floor(at / INDIVIDUALS)},${stim},9,8,7,50000`),
  );
  writeFileSync(data, ['subject,visit,stim,A&B,A&!B,!A&B,!A&!B', ...rows].join('\n'));
  const selectors = { treatment: 'stim == "Env"', control: 'stim == "negctrl"', subset: 'visit >= 0' };
  return { data, individual_id: 'subject', by: 'visit', ...selectors };
}

async function secondsFor(fits: number): Promise<number> {
  const job = jobOf(fits);
  const started = performance.now();
  const sources = new Sources(localInputs('.'));
  for (const fit of await expandJob(job, sources)) await specifyPlanned(sources, fit);
  return (performance.now() - started) / 1000;
}

export async function benchJobs(): Promise<void> {
  // The first run is not timed, because it includes compiling the code.
  await secondsFor(100);
  const [few, many] = [await secondsFor(100), await secondsFor(1000)];
  printTable(`Reading one file and preparing fits of ${INDIVIDUALS} individuals.`, [
    ['fits', 'seconds', 'ratio'],
    [100, few, 1],
    [1000, many, many / few],
  ]);
}

/** Plans as on AWS, and then builds some fits, each with nothing in memory. */
async function planAndBuild(count: number): Promise<number[]> {
  const [job, store, run] = [jobOf(count), new MemoryStore(), { work: 'work/', out: 'results/' }];
  const started = performance.now();
  const sources = new Sources(localInputs('.'));
  const fits = await expandJob(job, sources);
  await savePlan(store, run, fits);
  await prepareFits({ store, hasTime: () => true }, sources, run, fits);
  const planned = performance.now();
  const context = { store, capacity: localCapacity({}) };
  for (const at of range(BUILDS))
    await buildFit(context, new Sources(localInputs('.')), { run, index: (at * count) / BUILDS });
  const megabytes = process.resourceUsage().maxRSS / 1024;
  return [count, (planned - started) / 1000, (performance.now() - planned) / BUILDS, megabytes];
}

export async function benchBuilds(): Promise<void> {
  await planAndBuild(BUILDS);
  printTable('Planning a job of one file, and building each fit on its own.', [
    ['fits', 'seconds to plan', 'ms to build a fit', 'peak MB'],
    await planAndBuild(50),
    await planAndBuild(5000),
  ]);
}
