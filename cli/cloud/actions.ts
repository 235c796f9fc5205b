// The work of the `compass cloud` subcommands.
import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import {
  DescribeExecutionCommand,
  ExecutionDoesNotExist,
  ListExecutionsCommand,
  StopExecutionCommand,
} from '@aws-sdk/client-sfn';
import { executionName, PREFIX, runOf } from '../../aws/bucket-layout.ts';
import { reportEnding } from '../../aws/ending.ts';
import { startRun } from '../../aws/start-run.ts';
import { downloadRun, uploadJob } from '../../aws/transfer.ts';
import { EXIT } from '../../node/terminal/exit.ts';
import { aligned, print, printJson, tell } from '../../node/terminal/print.ts';
import { InputError, messageOf, OutsideError } from '../../shared/base/errors.ts';
import { plural, quote } from '../../shared/base/words.ts';
import type { Run } from '../../shared/pipeline/messages.ts';
import { outcomesPrefix } from '../../shared/pipeline/outcome.ts';
import { plannedCount } from '../../shared/pipeline/steps/plan.ts';
import { readSummary } from '../../shared/pipeline/summary.ts';
import { type Cloud, discover } from './discover.ts';

export interface CloudOptions {
  stack?: string;
  region?: string;
  rerun?: boolean;
  json?: boolean;
  timeout?: number;
  out: string;
  force?: boolean;
}

type Action = (cloud: Cloud, subject: string, options: CloudOptions) => Promise<number>;

const RUNS_LISTED = 20;
const LONGEST_POLL_MS = 10_000;

const arnOf = ({ stateMachineArn }: Cloud, name: string): string =>
  `${stateMachineArn.replace(':stateMachine:', ':execution:')}:${name}`;

async function findRun(cloud: Cloud, name: string): Promise<{ status: string; error?: string; run: Run }> {
  try {
    const {
      status = '',
      error,
      input = '{}',
    } = await cloud.sfn.send(new DescribeExecutionCommand({ executionArn: arnOf(cloud, name) }));
    return { status, error, run: runOf(JSON.parse(input), name) };
  } catch (error) {
    if (!(error instanceof ExecutionDoesNotExist) && (error as Error).name !== 'InvalidArn') throw error;
    throw new InputError(
      `There is no run ${quote(name)}. "compass cloud status" lists the latest; after 90 days, download a run by its prefix under ${PREFIX.results}.`,
    );
  }
}

async function progressOf({ store }: Cloud, run: Run): Promise<string> {
  const fits = await plannedCount(store, run);
  return fits === undefined
    ? 'Planning, or waiting for data.'
    : `${(await store.list(outcomesPrefix(run.work))).length} of ${plural(fits, 'fit')} ended.`;
}

const submit: Action = async (cloud, job, { rerun }) => {
  const { store, sfn, stateMachineArn } = cloud;
  const request = await uploadJob(store, job);
  // The upload's own event derives this same name, so only one of the two starts anything.
  let name = executionName(store.bucket, request);
  await startRun(sfn, stateMachineArn, name, request);
  if ((await findRun(cloud, name)).status !== 'RUNNING') {
    if (rerun) {
      name = executionName(store.bucket, request, randomUUID());
      await startRun(sfn, stateMachineArn, name, request);
    } else tell('This very job has been run before. Add --rerun to run it again.');
  }
  tell(`Results go to ${store.describe(runOf(request, name).out)}`);
  print(name);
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
  const { run, status: state, error } = await findRun(cloud, name);
  const results = cloud.store.describe(run.out);
  if (json) {
    printJson({ run: name, status: state, results, fits: (await readSummary(cloud.store, run.out))?.fits ?? null });
    return EXIT.done;
  }
  print(`${state}  ${results}`);
  if (state === 'RUNNING') print(await progressOf(cloud, run));
  else await reportEnding(cloud.store, run.out, state, error, print);
  return EXIT.done;
};

const wait: Action = async (cloud, name, { timeout = Infinity }) => {
  const deadline = Date.now() + 1000 * timeout;
  for (let pause = 250, said = ''; ; pause = Math.min(LONGEST_POLL_MS, 1.5 * pause)) {
    const { run, status: state, error } = await findRun(cloud, name);
    if (state !== 'RUNNING') return reportEnding(cloud.store, run.out, state, error);
    if (Date.now() >= deadline)
      throw new OutsideError(`The run is still going after ${timeout} seconds. It has not been cancelled.`);
    const progress = await progressOf(cloud, run);
    if (progress !== said) tell(progress);
    said = progress;
    await setTimeout(Math.min(pause, Math.max(0, deadline - Date.now())));
  }
};

const download: Action = async (cloud, name, { out, force = false }) => {
  const found = name.startsWith(PREFIX.results) ? undefined : await findRun(cloud, name);
  if (found?.status === 'RUNNING')
    throw new InputError(`The run has not ended. "compass cloud wait ${name}" waits for it.`);
  const prefix = found?.run.out ?? name.replace(/\/?$/, '/');
  if (!(await downloadRun(cloud.store, prefix, out, force)))
    throw new InputError(
      `${cloud.store.describe(prefix)} holds no result. "compass cloud status" on the run says why.`,
    );
  tell(`Results are in ${out}.`);
  return EXIT.done;
};

const cancel: Action = async (cloud, name) => {
  const { status: state } = await findRun(cloud, name);
  if (state === 'RUNNING')
    await cloud.sfn.send(new StopExecutionCommand({ executionArn: arnOf(cloud, name), cause: 'compass cloud cancel' }));
  tell(
    state === 'RUNNING'
      ? 'Cancelled. Fits that had finished keep their results.'
      : `The run had already ended as ${state}.`,
  );
  return EXIT.done;
};

const ACTIONS = { submit, status, wait, download, cancel };

export async function runCloudAction(
  name: keyof typeof ACTIONS,
  subject: string,
  options: CloudOptions,
): Promise<number> {
  // The SDK is bundled, so its notices about future Node versions are not the user's to act on.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  try {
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
