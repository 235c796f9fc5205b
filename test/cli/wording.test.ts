import { join } from 'node:path';
import { test } from 'vitest';
import { ENV, ENV_FLAGS, file, folder, refuse, smallStudy, succeed } from '../support/index.ts';

const data = file(smallStudy());
const job = { data, individual_id: 'subject', ...ENV };
const run = (content, ...flags) => [
  'run',
  join(folder({ 'job.json': content }), 'job.json'),
  '--out',
  folder(),
  ...flags,
];

test('compass fit words options as flags, and points to inspect when one is missing', async () => {
  await refuse(
    ['fit', data, ...ENV_FLAGS, '--max-tries', 3, '--out', folder()],
    /--max-tries has no effect without --until-converged/,
  );
  await refuse(['fit', data, '--out', folder()], /--individual-id is required.*compass inspect/);
});

test("compass run words a job's options as keys, and its own as flags", async () => {
  await refuse(run({ ...job, max_tries: 3 }), / max_tries has no effect without until_converged/);
  await refuse(run(job, '--max-memory', 151), /Set iterations to.*raise --max-memory/);
});

test('a fit that fails among others is worded in the same way', () =>
  refuse(
    ['fit', data, ...ENV_FLAGS, '--by', 'arm', '--category-filter', 'none', '--max-tries', 3, '--out', folder()],
    /arm-placebo: --max-tries/,
  ));

test('a job file may have comments and trailing commas', () =>
  succeed(
    run(`// Counts only.\n${JSON.stringify({ ...job, run_model_or_return_data: 'return_data' }).replace(/}$/, ',}')}`),
  ));
