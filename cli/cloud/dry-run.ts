// `compass cloud submit --dry-run`: a job's fits, time and cost, worked out on this machine.

import { dirname } from 'node:path';
import {
  costOfPart,
  dollars,
  type Estimate,
  estimateJob,
  refuseCostly,
  secondsAt,
  totalCost,
} from '../../aws/estimate.ts';
import { downloadCost, type Usage } from '../../aws/fit-usage.ts';
import { CACHE_FOLDER, localGates } from '../../node/run/gates.ts';
import { localInputs, readJobFile } from '../../node/run/inputs.ts';
import { withPool } from '../../node/run/run.ts';
import { EXIT } from '../../node/terminal/exit.ts';
import { aligned, print, tell } from '../../node/terminal/print.ts';
import { worded } from '../../node/terminal/wording.ts';
import { messageOf } from '../../shared/base/errors.ts';
import { MemoryStore } from '../../shared/base/store.ts';
import { plural, withCommas } from '../../shared/base/words.ts';
import { sum } from '../../shared/numeric/arrays.ts';
import { expandJob } from '../../shared/pipeline/expand.ts';
import { entriesOf } from '../../shared/pipeline/job.ts';
import { gateAll } from '../../shared/pipeline/run-fits.ts';
import { Sources } from '../../shared/pipeline/sources.ts';
import { gatesInThread } from '../../shared/pipeline/steps/gate.ts';
import { discover, type Whereabouts } from './discover.ts';
import { type CloudSettings, DEFAULT_SETTINGS } from './settings.ts';

const MOST_LISTED = 10;

async function settingsOf(where: Whereabouts): Promise<CloudSettings> {
  let why = 'The deployment is too old to publish its settings, and has no cap.';
  try {
    const { settings } = await discover(where);
    if (settings) return settings;
  } catch (error) {
    // Defaults are no answer to a question about one named deployment.
    if (where.stack !== undefined) throw error;
    why = `No deployment could be asked (${messageOf(error).replace(/\.$/, '')}).`;
  }
  tell(`${why} This estimate assumes the default settings.`);
  return DEFAULT_SETTINGS;
}

function duration(seconds: number): string {
  if (seconds < 90) return plural(Math.ceil(seconds), 'second');
  return seconds < 5400 ? plural(Math.round(seconds / 60), 'minute') : `${(seconds / 3600).toFixed(1)} hours`;
}

function download(bytes: number): string {
  const megabytes = bytes / 2 ** 20;
  const size = megabytes < 1024 ? `${Math.ceil(megabytes)} MB` : `${(megabytes / 1024).toFixed(1)} GB`;
  return `${size}, ${dollars(downloadCost(bytes))}`;
}

function table({ usual, worst }: Estimate, concurrency: number): string {
  const cases = totalCost(worst) > totalCost(usual) ? [usual, worst] : [usual];
  const row = (label: string, cell: (fits: Usage[]) => string): string[] => [label, ...cases.map(cell)];
  return aligned([
    ...(cases.length > 1 ? [['', 'usually', 'at worst']] : []),
    row('time', (fits) => duration(secondsAt(fits, concurrency))),
    row('cost', (fits) => dollars(totalCost(fits))),
    ...(['compute', 'transitions', 'requests', 'storage'] as const).map((part) =>
      row(`  ${part}`, (fits) => dollars(costOfPart(fits, part))),
    ),
    row('download', (fits) => download(sum(fits.map((fit) => fit.drawBytes + fit.tableBytes)))),
    row('  with --no-draws', (fits) => download(sum(fits.map((fit) => fit.tableBytes)))),
  ]);
}

export async function dryRun(path: string, where: Whereabouts): Promise<number> {
  const job = await readJobFile(path);
  const inputs = localInputs(dirname(path));
  // A fit's size is known only from its counts, so a workspace's files are gated here.
  const store = new MemoryStore();
  const sources = new Sources(inputs, gatesInThread(inputs, store, CACHE_FOLDER));
  const tasks = await sources.gateTasks(entriesOf(job));
  if (tasks.length > 0) await withPool({}, (pool) => gateAll(localGates(pool, store), tasks));
  const fits = await expandJob(job, sources);
  const settings = await settingsOf(where);
  const estimate = await estimateJob(fits, sources, settings);
  const { usual, refused } = estimate;
  print(
    `${plural(fits.length, 'fit')}${refused.length > 0 ? `, of which ${withCommas(refused.length)} cannot run` : ''}.`,
  );
  if (usual.length > 0) {
    print(table(estimate, settings.concurrency));
    print(
      `These are rough, for ${plural(settings.concurrency, 'chain')} at once, us-east-1 prices and a month's storage. The cap on a job is $${settings.maxJobCostUsd}.`,
    );
  }
  for (const { name, error } of refused.slice(0, MOST_LISTED))
    tell(`${fits.length > 1 ? `${name}: ` : ''}${worded(error.phrase)}`);
  if (refused.length > MOST_LISTED) tell(`… and ${withCommas(refused.length - MOST_LISTED)} more.`);
  tell('Nothing was uploaded or started.');
  refuseCostly(estimate, settings.maxJobCostUsd);
  return refused.length > 0 ? EXIT.badInput : EXIT.done;
}
