// The work of the `compass cloud` subcommands.
import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { ListExecutionsCommand, StopExecutionCommand } from '@aws-sdk/client-sfn';
import { executionName, PREFIX, runOf } from '../../aws/bucket-layout.ts';
import { hasEnding, reportEnding } from '../../aws/ending.ts';
import { startRun } from '../../aws/start-run.ts';
import { downloadRun, uploadJob } from '../../aws/transfer.ts';
import { EXIT } from '../../node/terminal/exit.ts';
import { aligned, print, printJson, tell } from '../../node/terminal/print.ts';
import { InputError, messageOf, OutsideError } from '../../shared/base/errors.ts';
import { plural } from '../../shared/base/words.ts';
import type { Run } from '../../shared/pipeline/messages.ts';
import { hasResult, outcomesPrefix } from '../../shared/pipeline/outcome.ts';
import { plannedCount } from '../../shared/pipeline/steps/plan.ts';
import { readSummary } from '../../shared/pipeline/summary.ts';
import { type Cloud, discover, type Whereabouts } from './discover.ts';
import { dryRun } from './dry-run.ts';
import { retryRun } from './retry.ts';
import { arnOf, awaitSummary, findRun, lookUpRun, poll } from './runs.ts';

export interface CloudOptions extends Whereabouts {
  dry_run?: boolean;
  draws?: boolean;
  rerun?: boolean;
  json?: boolean;
  timeout?: number;
  out: string;
  force?: boolean;
}

type Action = (cloud: Cloud, subject: string, options: CloudOptions) => Promise<number>;

const RUNS_LISTED = 20;
const LONGEST_POLL_MS = 10_000;
/** How long `status` waits for a summary that is due, and `cancel` for its run to show as stopped. */
const MOMENT_MS = 5000;
const SUMMARY_DUE = 'Its summary is still being written.';

async function progressOf({ store }: Cloud, run: Run): Promise<string> {
  const fits = await plannedCount(store, run);
  return fits === undefined
    ? 'Planning, or waiting for data.'
    : `${(await store.list(outcomesPrefix(run.work))).length} of ${plural(fits, 'fit')} ended.`;
}

async function adviseRetry({ store }: Cloud, name: string, prefix: string): Promise<void> {
  const fits = (await readSummary(store, prefix))?.fits;
  if (!fits) tell(`Some fits may have no result. "compass cloud retry ${name}" runs only those.`);
  else if (fits.some(({ state }) => state === 'failed'))
    tell(
      `"compass cloud retry ${name}" runs only the ${plural(fits.filter((fit) => !hasResult(fit)).length, 'fit')} with no result.`,
    );
}

const submit: Action = async (cloud, job, { rerun }) => {
  const { store, sfn, stateMachineArn } = cloud;
  const request = await uploadJob(store, job);
  // The upload's own event derives this same name, so only one of the two starts anything.
  let name = executionName(store.bucket, request);
  // Step Functions forgets a name after 90 days, and the bucket does not.
  const isRunning =
    !(await hasEnding(store, runOf(request, name).out)) &&
    ((await startRun(sfn, stateMachineArn, name, request)) || (await lookUpRun(cloud, name))?.status === 'RUNNING');
  if (!isRunning) {
    if (rerun) {
      name = executionName(store.bucket, request, randomUUID());
      await startRun(sfn, stateMachineArn, name, request);
    } else tell('This very job has been run before. Add --rerun to run it again.');
  }
  tell(`Results go to ${store.describe(runOf(request, name).out)}`);
  print(name);
  return EXIT.done;
};

const retry: Action = async (cloud, name) => {
  print(await retryRun(cloud, name));
  return EXIT.done;
};

async function listRuns({ sfn, stateMachineArn }: Cloud, json: boolean | undefined): Promise<void> {
  const { executions = [] } = await sfn.send(new ListExecutionsCommand({ stateMachineArn, maxResults: RUNS_LISTED }));
  const runs = executions.map(({ name = '', status = '', startDate }) => ({
    run: name,
    status,
    started: startDate?.toISOString() ?? '',
  }));
  if (json) printJson(runs);
  else print(aligned([['run', 'status', 'started'], ...runs.map(Object.values)], 3));
}

const status: Action = async (cloud, name, { json }) => {
  if (name === undefined) return listRuns(cloud, json).then(() => EXIT.done);
  const found = await findRun(cloud, name);
  const { run, status: state, error } = found;
  const isSummaryDue = await awaitSummary(cloud, found, Date.now() + MOMENT_MS);
  const results = cloud.store.describe(run.out);
  if (json) {
    printJson({ run: name, status: state, results, fits: (await readSummary(cloud.store, run.out))?.fits ?? null });
    return EXIT.done;
  }
  print(`${state}  ${results}`);
  if (state === 'RUNNING') print(await progressOf(cloud, run));
  else if (isSummaryDue) print(SUMMARY_DUE);
  else await reportEnding(cloud.store, run.out, state, error, print);
  return EXIT.done;
};

const wait: Action = async (cloud, name, { timeout = Infinity }) => {
  const deadline = Date.now() + 1000 * timeout;
  for (let pause = 250, said = ''; ; pause = Math.min(LONGEST_POLL_MS, 1.5 * pause)) {
    const found = await findRun(cloud, name);
    const { run, status: state, error } = found;
    if (state !== 'RUNNING') {
      if (await awaitSummary(cloud, found, deadline))
        throw new OutsideError(`The run ended as ${state}. ${SUMMARY_DUE}`);
      const exit = await reportEnding(cloud.store, run.out, state, error);
      if (exit === EXIT.failed) await adviseRetry(cloud, name, run.out);
      return exit;
    }
    if (Date.now() >= deadline)
      throw new OutsideError(`The run is still going after ${timeout} seconds. It has not been cancelled.`);
    const progress = await progressOf(cloud, run);
    if (progress !== said) tell(progress);
    said = progress;
    await setTimeout(Math.min(pause, Math.max(0, deadline - Date.now())));
  }
};

const download: Action = async (cloud, name, { out, force = false, draws }) => {
  const found = name.startsWith(PREFIX.results) ? undefined : await findRun(cloud, name);
  if (found?.status === 'RUNNING')
    throw new InputError(`The run has not ended. "compass cloud wait ${name}" waits for it.`);
  if (found) await awaitSummary(cloud, found);
  const prefix = found?.run.out ?? name.replace(/\/?$/, '/');
  if (!(await downloadRun(cloud.store, prefix, out, force, [], draws)))
    throw new InputError(
      `${cloud.store.describe(prefix)} holds no result. "compass cloud status" on the run says why.`,
    );
  tell(`Results are in ${out}${draws === false ? ', without their draws' : ''}.`);
  await adviseRetry(cloud, name, prefix);
  return EXIT.done;
};

const cancel: Action = async (cloud, name) => {
  const { status: state } = await findRun(cloud, name);
  if (state === 'RUNNING') {
    await cloud.sfn.send(new StopExecutionCommand({ executionArn: arnOf(cloud, name), cause: 'compass cloud cancel' }));
    // The next command of a script must not be told that the run is still going.
    await poll(Date.now() + MOMENT_MS, async () => (await findRun(cloud, name)).status !== 'RUNNING' || undefined);
  }
  tell(
    state === 'RUNNING'
      ? 'Cancelled. Fits that had finished keep their results.'
      : `The run had already ended as ${state}.`,
  );
  return EXIT.done;
};

const ACTIONS = { submit, status, wait, download, cancel, retry };

export async function runCloudAction(
  name: keyof typeof ACTIONS,
  subject: string,
  options: CloudOptions,
): Promise<number> {
  // The SDK is bundled, so its notices about future Node versions are not the user's to act on.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  try {
    if (options.dry_run) return await dryRun(subject, options);
    return await ACTIONS[name](await discover(options), subject, options);
  } catch (error) {
    const isAws =
      error instanceof Error &&
      ('$metadata' in error || /Credentials|Region is missing/.test(error.name + error.message));
    throw isAws
      ? new OutsideError(`AWS: ${error.name}: ${messageOf(error)}. Check your credentials, AWS_PROFILE and --region.`)
      : error;
  }
}
