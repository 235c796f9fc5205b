// How a job's time grows with the number of fits that it makes from one file. No chains are run.
import { writeFileSync } from 'node:fs';
import { localInputs } from '../node/run/inputs.ts';
import { range } from '../shared/base/collections.ts';
import { expandJob } from '../shared/pipeline/expand.ts';
import { Sources } from '../shared/pipeline/sources.ts';
import { specifyPlanned } from '../shared/pipeline/steps/build.ts';
import { printTable, scratchPath } from './measure.ts';

const INDIVIDUALS = 20;

async function secondsFor(fits: number): Promise<number> {
  const data = scratchPath(`visits-${fits}.csv`);
  const rows = range(fits * INDIVIDUALS).flatMap((at) =>
    ['Env', 'negctrl'].map((stim) => `P${at % INDIVIDUALS},${Math.floor(at / INDIVIDUALS)},${stim},9,8,7,50000`),
  );
  writeFileSync(data, ['subject,visit,stim,A&B,A&!B,!A&B,!A&!B', ...rows].join('\n'));
  const selectors = { treatment: 'stim == "Env"', control: 'stim == "negctrl"', subset: 'visit >= 0' };
  const started = performance.now();
  const sources = new Sources(localInputs('.'));
  for (const fit of await expandJob({ data, individual_id: 'subject', by: 'visit', ...selectors }, sources))
    await specifyPlanned(sources, fit);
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
