// Hears that an execution has ended. It writes the summary that a stopped run lacks, and publishes how the run went.
import { PublishCommand, SNSClient } from '@aws-sdk/client-sns';
import pLimit from 'p-limit';
import * as z from 'zod';
import { ERROR_FILE, RUN_ERRORS, runOf } from '../../aws/bucket-layout.ts';
import { range } from '../../shared/base/collections.ts';
import { plural } from '../../shared/base/words.ts';
import { type FitRef, fitRefSchema, type Run } from '../../shared/pipeline/messages.ts';
import { hasResult, loadOutcome, type Outcome, saveOutcome } from '../../shared/pipeline/outcome.ts';
import { plannedCount } from '../../shared/pipeline/steps/plan.ts';
import { summariseJob } from '../../shared/pipeline/steps/summarise.ts';
import { type JobSummary, readSummary } from '../../shared/pipeline/summary.ts';
import { FILES } from '../../shared/result/files.ts';
import type { Handler } from '../fit-step.ts';
import { fieldsOf, log, store } from '../runtime.ts';

const OUTCOMES_AT_ONCE = 16;
const LONGEST_CAUSE = 2000;
const ENDINGS = { SUCCEEDED: 'finished', FAILED: 'failed', TIMED_OUT: 'timed out', ABORTED: 'was cancelled' };
const STATES: Record<Outcome['state'], string> = {
  done: 'Done',
  criteria_not_met: 'With results, but short of the convergence criteria',
  bad_input: 'Refused for bad input',
  failed: 'Failed or unfinished',
};

const detailSchema = z.object({
  stateMachineArn: z.string(),
  mapRunArn: z.string().nullish(),
  name: z.string(),
  status: z.enum(['SUCCEEDED', 'FAILED', 'TIMED_OUT', 'ABORTED']),
  // An event leaves out an input that is too large for it.
  input: z.string().nullish(),
  error: z.string().nullish(),
  cause: z.string().nullish(),
});
type Detail = z.infer<typeof detailSchema>;

const { TOPIC_ARN } = z.object({ TOPIC_ARN: z.string() }).parse(process.env);
const client = new SNSClient({ requestHandler: { requestTimeout: 30_000, throwOnRequestTimeout: true } });

export const handler: Handler<null> = async (event, context) => {
  const { detail } = z.object({ detail: detailSchema }).parse(event);
  const input: unknown = JSON.parse(detail.input ?? 'null');
  // A fit's own execution belongs to "MACHINE/MAP".
  if (detail.mapRunArn || detail.stateMachineArn.includes('/')) {
    // A batch of FCS files has such an execution too. Its failure is recorded as the job's.
    if (input instanceof Object && 'batch' in input) return null;
    const fit = fitRefSchema.parse(input);
    if (detail.status === 'FAILED') await keepFitError(fit, detail);
    log(context, 'fit ended', { ...fieldsOf(fit), state: detail.status });
    return null;
  }
  const run = runOf(input, detail.name);
  const ending = ENDINGS[detail.status];
  const lines = await describeRun(run, detail);
  await client.send(
    new PublishCommand({
      TopicArn: TOPIC_ARN,
      Subject: `A COMPASS run ${ending}`,
      Message: [`The run ${detail.name} ${ending}.`, ...lines].join('\n'),
      MessageAttributes: { status: { DataType: 'String', StringValue: detail.status } },
    }),
  );
  log(context, 'ended', { job: run.out, state: detail.status });
  return null;
};

async function failUnlessEnded(fit: FitRef, reason: string): Promise<void> {
  if (!(await loadOutcome(store, fit))) await saveOutcome(store, fit, { state: 'failed', reason, converged: null });
}

/** No state can catch some errors, such as a full history. Their event may arrive after the job's summary is written. */
async function keepFitError(fit: FitRef, { error, cause }: Detail): Promise<void> {
  await failUnlessEnded(fit, `${error ?? 'unknown'}: ${(cause ?? '').slice(0, LONGEST_CAUSE)}`);
  if (await readSummary(store, fit.run.out)) await summariseJob(store, fit.run);
}

/** A run that ended before it was planned has no fits to list, so it gets an error file in place of a summary. */
async function summariseStopped(run: Run, ending: string): Promise<JobSummary | undefined> {
  const count = await plannedCount(store, run);
  if (count === undefined) {
    if (!(await store.get(run.out + ERROR_FILE)))
      await store.put(run.out + ERROR_FILE, `The run ${ending} before any fit began.\n`);
    return undefined;
  }
  await pLimit(OUTCOMES_AT_ONCE).map(range(count), (index) =>
    failUnlessEnded({ run, index }, `The run ${ending} before this fit finished.`),
  );
  return summariseJob(store, run);
}

/** Gives only counts and places, because fits' names and reasons may quote participants' data. */
async function describeRun(run: Run, { status, error }: Detail): Promise<string[]> {
  const place = store.describe(run.out);
  if (error === RUN_ERRORS.nameTaken) return [`An earlier run had this name. Its results are untouched, in ${place}`];
  if (error === RUN_ERRORS.notStarted) return ['It could not check the bucket, and wrote nothing.'];
  let summary: JobSummary | undefined;
  try {
    summary = (await readSummary(store, run.out)) ?? (await summariseStopped(run, ENDINGS[status]));
  } catch {
    // Whatever broke the run's own summary may break this one, and the run's owner must still hear.
    return [`Its summary could not be written. Any results are in ${place}`];
  }
  if (!summary) return [`It has no results. The reason is in ${place}${ERROR_FILE}`];
  const { fits } = summary;
  const counts = Object.entries(STATES).flatMap(([state, label]) => {
    const count = fits.filter((fit) => fit.state === state).length;
    return count > 0 ? [`${label}: ${count} of ${plural(fits.length, 'fit')}.`] : [];
  });
  return [...counts, ...(fits.some(hasResult) ? [`Report: ${place}${FILES.report}`] : []), `All files: ${place}`];
}
