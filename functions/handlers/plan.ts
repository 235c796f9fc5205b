// Reads the job, waits a while for its data, has its FCS files gated, checks its cost, and lists the fits to run.

import { posix } from 'node:path';
import * as z from 'zod';
import { ERROR_FILE, type JobRequest, requestSchema, runOf } from '../../aws/bucket-layout.ts';
import { estimateJob, refuseCostly } from '../../aws/estimate.ts';
import { saveBatches } from '../../aws/gate-batches.ts';
import { adoptFits, earlierRuns, finishedFits, fitsToRun } from '../../aws/retry.ts';
import {
  allPins,
  loadRunInputs,
  pinsOf,
  type RunInputs,
  saveRunInputs,
  survivingPins,
  withPins,
} from '../../aws/run-inputs.ts';
import { currentVersion, openPinned, pinOf, s3Inputs } from '../../aws/s3-inputs.ts';
import { range } from '../../shared/base/collections.ts';
import { InputError, unlessBadInput } from '../../shared/base/errors.ts';
import { validate } from '../../shared/base/validate.ts';
import { sum } from '../../shared/numeric/arrays.ts';
import type { Pinned } from '../../shared/pipeline/context.ts';
import { expandJob, type PlannedFit } from '../../shared/pipeline/expand.ts';
import { entriesOf, type Job, parseJob, readJob } from '../../shared/pipeline/job.ts';
import type { Run } from '../../shared/pipeline/messages.ts';
import type { Sources } from '../../shared/pipeline/sources.ts';
import { plannedCount, savePlan } from '../../shared/pipeline/steps/plan.ts';
import { prepareFits } from '../../shared/pipeline/steps/prepare.ts';
import type { Handler } from '../fit-step.ts';
import { latestResults, markStarted } from '../latest-run.ts';
import { log, store } from '../runtime.ts';
import { recordedSources, sourcesOf } from '../sources.ts';

/** Preparing fits stops while there is still time to read one more large file. */
const PREPARING_MARGIN_MS = 240_000;

/** How long the estimate may spend on learning the size of each fit. */
const SIZING_MS = 180_000;

const amount = z.coerce.number().positive();
const settings = z
  .object({ MAX_JOB_COST_USD: amount, CHAIN_MEMORY_MB: amount, REDUCE_MEMORY_MB: amount })
  .parse(process.env);

const eventSchema = z.object({
  request: z.unknown(),
  execution: z.string(),
  waitsLeft: z.int(),
  /** The FCS files that had arrived before the last wait. */
  fcsSeen: z.int().optional(),
  /** Set for the second call, which follows the gating. */
  gated: z.boolean().optional(),
});
type PlanEvent = z.infer<typeof eventSchema>;

interface OpenJob {
  request: JobRequest;
  job: Job;
  sources: Sources;
}

/** `fits` lists only the fits' indexes, so that even 10,000 take just 50 KB of the state machine's payload. */
type Answer =
  | (PlanEvent & { next: 'wait' })
  | (PlanEvent & { next: 'gate'; run: Run; batches: number[] })
  | { next: 'fit'; run: Run; fits: number[] }
  | { next: 'invalid'; run: Run };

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

/** The job, and its files. Once they have been gated, these are the same versions as before. */
async function openJob(
  message: PlanEvent,
  given: JobRequest,
  run: Run,
  retried: RunInputs | undefined,
): Promise<OpenJob> {
  if (message.gated) {
    const own = await loadRunInputs(store, run.out);
    if (!own) throw new Error(`The record of inputs under ${store.describe(run.out)} has gone. Run the job again.`);
    return { request: own.request, job: parseJob(own.job), sources: recordedSources(own) };
  }
  const request = retried ? given : await pinned(given);
  await markStarted(store, run);
  const job = retried ? parseJob(retried.job) : await readJob(await openPinned(store, pinOf(request, request.job)));
  const files = s3Inputs(store, posix.dirname(request.job));
  return { request, job, sources: sourcesOf(withPins(files, await survivingPins(files, allPins(retried)))) };
}

async function record(run: Run, { request, job, sources }: OpenJob, pins: Pinned[]): Promise<void> {
  const listings = await sources.listings();
  await saveRunInputs(store, run.out, { request, job, pins, ...(listings.length > 0 && { listings }) });
}

/** Says to wait for files, or to gate them, if the fits cannot be listed yet. */
async function beforeFits(message: PlanEvent, run: Run, opened: OpenJob): Promise<Answer | undefined> {
  const { request, job, sources } = opened;
  const entries = entriesOf(job);
  const wait = { ...message, request, next: 'wait', waitsLeft: message.waitsLeft - 1 } as const;
  if (message.waitsLeft > 0 && (await sources.anyMissing(entries))) return wait;
  const surveys = await sources.surveysOf(entries);
  if (surveys.length === 0) return undefined;
  // Some samples may never have a file, so the wait lasts only while files are still arriving.
  const fcsSeen = sum(surveys.map(({ specimens }) => specimens.length));
  const mayLack = surveys.some(({ missing, takesEveryFile }) => missing.length > 0 || takesEveryFile);
  if (message.waitsLeft > 0 && mayLack && (fcsSeen === 0 || fcsSeen !== message.fcsSeen)) return { ...wait, fcsSeen };
  const batches = await saveBatches(store, run, await sources.gateTasks(entries));
  if (batches.length === 0) return undefined;
  const found = await Promise.all(
    entries.map(async (entry) => ({ source: await sources.pin(entry).catch(unlessBadInput) })),
  );
  await record(run, opened, pinsOf(found));
  return { ...message, request, next: 'gate', gated: true, run, batches };
}

async function plan(message: PlanEvent, run: Run, hasTime: () => boolean): Promise<Answer> {
  const given = validate(requestSchema, message.request, "The execution's input");
  // A repeated invocation keeps the first plan, and with it the versions of the data.
  let count = await plannedCount(store, run);
  if (count === undefined) {
    const earlier = await earlierRuns(store, given, run);
    const opened = await openJob(message, given, run, earlier.find(({ inputs }) => inputs)?.inputs);
    const { job, sources } = opened;
    const first = message.gated ? undefined : await beforeFits(message, run, opened);
    if (first) return first;
    const fits = await expandJob(job, sources);
    await record(run, opened, pinsOf(fits));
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
