import { expect, test } from 'vitest';
import { range } from '../../shared/base/collections.ts';
import { LIMITS } from '../../shared/base/limits.ts';
import { maximum } from '../../shared/numeric/arrays.ts';
import { jobFolder, oneFit, rehearse, runLocally } from '../support/cloud.ts';
import { readCsv, readJson } from '../support/index.ts';

const PAYLOAD_LIMIT = 256 * 1024;
const HISTORY_LIMIT = 25_000;

test('200 fits, three of them bad, end with 197 results and three reasons', async () => {
  const bad = {
    5: { control: 'stim == "none"' },
    100: { individual_id: 'donor' },
    199: { category_filter: 'colSums(x) < 0' },
  };
  const cloud = await rehearse();
  const { execution, out, files } = await cloud.run(
    jobFolder(oneFit({ iterations: 20, fits: range(200).map((seed) => ({ seed, ...bad[seed] })) })),
  );
  expect(JSON.parse(execution.output)).toMatchObject({ fits: 200, finished: 197, bad_input: 3, failed: 0 });
  expect(Object.keys(files).filter((name) => name.endsWith('result.json'))).toHaveLength(197);
  expect(readJson(out, 'summary.json').fits.flatMap(({ reason }) => reason ?? [])).toEqual(
    [/matches nothing/, /no column "donor"/, /nothing to test/].map((reason) => expect.stringMatching(reason)),
  );
  expect(readCsv(out, 'scores.csv')).toHaveLength(197 * 8);
  expect(cloud.calls('build')).toHaveLength(200);
  expect(execution.usage.largestPayloadBytes).toBeLessThan(PAYLOAD_LIMIT / 100);
  expect(execution.usage.historyEvents.size).toBe(201);
  expect(maximum([...execution.usage.historyEvents.values()])).toBeLessThan(HISTORY_LIMIT / 100);
});

test("5,000 fits add only their numbers to the job's payloads, and nothing to its history", async () => {
  // The real plan and definition. Each fit has a history of its own, measured above, so here they end at once.
  const answers = { build: { next: 'done' }, summarise: { finished: 1, failed: 0 } };
  const cloud = await rehearse({ invoke: async (name, _, call) => answers[name] ?? call() });
  const usageOf = async (count) =>
    (await cloud.run(jobFolder(oneFit({ fits: range(count).map((seed) => ({ seed })) })))).execution.usage;
  const [few, many] = [await usageOf(2), await usageOf(5000)];
  expect(many.transitions).toBeGreaterThan(4 * 5000);
  expect(many.historyEvents.get('job')).toBe(few.historyEvents.get('job'));
  expect((many.largestPayloadBytes * LIMITS.fits) / 5000).toBeLessThan(PAYLOAD_LIMIT / 4);
});

test('sampling until converged, and then extending, gives the local files in tens of transitions', async () => {
  const cloud = await rehearse();
  const job = oneFit({
    iterations: undefined,
    replications: 8,
    stop_criteria: { warmup: { max_gd: 1.2 }, sample: { min_es: 2500 } },
  });
  const home = jobFolder(job);
  const first = await cloud.run(home);
  expect(first.files).toEqual(await runLocally(home));
  expect(cloud.calls('check').length).toBeGreaterThan(2);
  expect(first.execution.usage.transitions).toBeLessThan(100);

  await cloud.run(jobFolder(oneFit()));
  const advanced = cloud.s3Calls.length;
  const extended = await cloud.run(jobFolder(oneFit({ iterations: 700, extend: true })));
  expect(extended.files).toEqual(await runLocally(jobFolder(oneFit({ iterations: 700 }))));
  const written = cloud.s3Calls
    .slice(advanced)
    .filter(({ caller, action }) => caller === 'advance' && action === 's3:PutObject');
  expect(written.map(({ key }) => key.slice(-24))).toEqual(range(2).map(() => '000000501-000000900.ckpt'));
});

test.each([
  [{ iterations: 9_000_000 }, /need about .* MB.*Set iterations to \d+ or fewer.*reduceMemoryMb/],
  [{ until_converged: true, replications: 200 }, /max_tries.*room for 11 tries/],
])('a fit beyond its Lambda or its history is refused before sampling (%#)', async (options, message) => {
  const cloud = await rehearse();
  expect((await cloud.run(jobFolder(oneFit(options)))).error).toMatch(message);
  expect(cloud.calls('advance')).toEqual([]);
});
