// Reads the job, waits a while for its data, checks its cost, and lists the fits to run.
import { posix } from 'node:path';
import * as z from 'zod';
import { ERROR_FILE, type JobRequest, requestSchema, runOf } from '../../aws/bucket-layout.ts';
import { estimateJob, refuseCostly } from '../../aws/estimate.ts';
import { adoptFits, earlierRuns, finishedFits, fitsToRun } from '../../aws/retry.ts';
import { pinsOf, saveRunInputs, survivingPins, withPins } from '../../aws/run-inputs.ts';
import { currentVersion, openPinned, pinOf, s3Inputs } from '../../aws/s3-inputs.ts';
import { range } from '../../shared/base/collections.ts';
import { InputError } from '../../shared/base/errors.ts';
import { validate } from '../../shared/base/validate.ts';
import { expandJob, type PlannedFit } from '../../shared/pipeline/expand.ts';
import { entriesOf, parseJob, readJob } from '../../shared/pipeline/job.ts';
import type { Run } from '../../shared/pipeline/messages.ts';
import { Sources } from '../../shared/pipeline/sources.ts';
import { plannedCount, savePlan } from '../../shared/pipeline/steps/plan.ts';
import { prepareFits } from '../../shared/pipeline/steps/prepare.ts';
import type { Handler } from '../fit-step.ts';
import { latestResults, markStarted } from '../latest-run.ts';
import { log, store } from '../runtime.ts';

/** Preparing fits stops while there is still time to read one more large file. */
const PREPARING_MARGIN_MS = 240_000;

/** How long the estimate may spend on learning the size of each fit. */
const SIZING_MS = 180_000;

const amount = z.coerce.number().positive();
const settings = z
  .object({ MAX_JOB_COST_USD: amount, CHAIN_MEMORY_MB: amount, REDUCE_MEMORY_MB: amount })
  .parse(process.env);

const eventSchema = z.object({ request: z.unknown(), execution: z.string(), waitsLeft: z.int() });
type PlanEvent = z.infer<typeof eventSchema>;

/** `fits` lists only the fits' indexes, so that even 10,000 take just 50 KB of the state machine's payload. */
type Answer =
  (PlanEvent & { next: 'wait' }) | { next: 'fit'; run: Run; fits: number[] } | { next: 'invalid'; run: Run };

export const handler: Handler<Answer> = async (event, context) => {
  const message = eventSchema.parse(event);
  const run = runOf(message.request, message.execution);
  const hasTime = (): boolean => context.getRemainingTimeInMillis() > PREPARING_MARGIN_MS;
  const answer = await plan(message, run, hasTime).catch(async (error: unknown): Promise<Answer> => {
    if (!(error instanceof InputError)) throw error;
    await store.put(run.out + ERROR_FILE, `${error.message}\n`);
    return { next: 'invalid', run };
  });
  log(context, 'plan', {
    job: run.out,
    next: answer.next,
    fits: answer.next === 'fit' ? answer.fits.length : undefined,
  });
  return answer;
};

async function plan(message: PlanEvent, run: Run, hasTime: () => boolean): Promise<Answer> {
  const given = validate(requestSchema, message.request, "The execution's input");
  // A repeated invocation keeps the first plan, and with it the versions of the data.
  let count = await plannedCount(store, run);
  if (count === undefined) {
    const earlier = await earlierRuns(store, given, run);
    const recorded = earlier.find(({ inputs }) => inputs)?.inputs;
    const request = recorded ? given : await pinned(given);
    await markStarted(store, run);
    const job = recorded ? parseJob(recorded.job) : await readJob(await openPinned(store, pinOf(request, request.job)));
    const files = s3Inputs(store, posix.dirname(request.job));
    const sources = new Sources(withPins(files, await survivingPins(files, recorded?.pins ?? [])));
    if (message.waitsLeft > 0 && (await sources.anyMissing(entriesOf(job))))
      return { ...message, request, next: 'wait', waitsLeft: message.waitsLeft - 1 };
    const fits = await expandJob(job, sources);
    await saveRunInputs(store, run.out, { request, job, pins: pinsOf(fits) });
    const finished = await finishedFits(store, earlier, fits, sources);
    await refuseOverCap(
      fits.filter((_, index) => !finished.has(index)),
      sources,
    );
    await adoptFits(store, run, fits, finished);
    await savePlan(store, run, fits);
    // A fit without a source is not prepared.
    const unfinished = fits.map((fit, index) => (finished.has(index) ? { ...fit, source: undefined } : fit));
    await prepareFits({ store, hasTime }, sources, run, unfinished);
    count = fits.length;
  }
  const fits = given.retry ? await fitsToRun(store, run, count) : range(count);
  return { next: 'fit', run: { ...run, previous: await latestResults(store, run) }, fits };
}

async function refuseOverCap(fits: PlannedFit[], sources: Sources): Promise<void> {
  const deadline = Date.now() + SIZING_MS;
  const sizes = { chainMemoryMb: settings.CHAIN_MEMORY_MB, reduceMemoryMb: settings.REDUCE_MEMORY_MB };
  refuseCostly(await estimateJob(fits, sources, sizes, () => Date.now() > deadline), settings.MAX_JOB_COST_USD);
}

async function pinned(request: JobRequest): Promise<JobRequest> {
  const found = request.version || request.etag ? request : await currentVersion(store, request.job);
  if (!found) throw new InputError(`There is no job file at ${store.describe(request.job)}.`, { code: 'missing_file' });
  return found;
}
