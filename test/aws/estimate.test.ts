import { expect, test } from 'vitest';
import { estimateJob, refuseCostly, totalCost } from '../../aws/estimate.ts';
import { costOf } from '../../aws/fit-usage.ts';
import { usualWork, worstWork } from '../../aws/fit-work.ts';
import { DEFAULT_SETTINGS } from '../../cli/cloud/settings.ts';
import { resolveSettings } from '../../infra/settings.ts';
import { localInputs } from '../../node/run/inputs.ts';
import { expandJob } from '../../shared/pipeline/expand.ts';
import { parseJob } from '../../shared/pipeline/job.ts';
import { Sources } from '../../shared/pipeline/sources.ts';
import { specifyPlanned } from '../../shared/pipeline/steps/build.ts';
import { ENV, folder, smallStudy } from '../support/index.ts';

const sources = new Sources(localInputs(folder({ 'counts.csv': smallStudy() })));
const plan = (more) => expandJob(parseJob({ data: 'counts.csv', individual_id: 'subject', ...ENV, ...more }), sources);
const estimate = async (more, isLate?) => estimateJob(await plan(more), sources, DEFAULT_SETTINGS, isLate);
const specOf = async (more) => specifyPlanned(sources, (await plan(more))[0]);
const capacity = { memoryBytes: 2 ** 32, moreMemory: () => '', mostRounds: () => Infinity };

test("a dry run's default settings are the stack's", () => {
  const { fitConcurrency, chainConcurrency, ...settings } = resolveSettings({});
  expect({ ...settings, concurrency: fitConcurrency * chainConcurrency }).toMatchObject(DEFAULT_SETTINGS);
});

test('a fixed length has one case, and a fit that never converges is counted with its fresh starts', async () => {
  const fixed = await specOf({});
  expect(usualWork(fixed)).toEqual({ sweeps: 40_200, checks: 1, draws: 40_000 });
  expect(worstWork(fixed, capacity)).toEqual(usualWork(fixed));
  // Three attempts of 40,000 sweeps, after warm-ups of 200, 400 and 800.
  const open = await specOf({ until_converged: true });
  expect(worstWork(open, capacity)).toEqual({ sweeps: 121_400, checks: 20, draws: 320_000 });
  const stepped = await specOf({ until_converged: true, step_size: 100, max_tries: 3 });
  expect(worstWork(stepped, capacity)).toEqual({ sweeps: 500, checks: 3, draws: 2400 });
});

test('costs follow the list prices', () => {
  const usage = { gigabyteSeconds: 75_000, invocations: 1e6, transitions: 1000, writes: 1000, reads: 1000 };
  const cost = costOf({ ...usage, checkpointBytes: 0, drawBytes: 2 ** 30, tableBytes: 0 });
  expect(Object.values(cost).map((part) => part.toFixed(4))).toEqual(['1.2000', '0.0250', '0.0054', '0.0230']);
});

test('the cap judges the worst case, and the cap that it advises admits the job', async () => {
  const found = await estimate({ until_converged: true });
  const between = (totalCost(found.usual) + totalCost(found.worst)) / 2;
  expect(() => refuseCostly(found, between)).toThrow(/if no fit meets its stop criteria.*maxJobCostUsd to 1 /);
  expect(() => refuseCostly(found, 1)).not.toThrow();
});

test('fits that cannot run cost nothing, and fits that there is no time to size keep their own length', async () => {
  const fits = [{}, { treatment: 'stim == "none"' }, { iterations: 1e8 }, { thin: 50 }];
  const { usual, refused } = await estimate({ fits });
  expect(refused.map(({ name }) => name)).toEqual(['counts-2', 'counts-3']);
  expect((await estimate({ fits: [fits[0], fits[3]] }, () => true)).usual).toEqual(usual);
});
