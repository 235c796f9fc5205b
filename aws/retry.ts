// Retrying. A retry is a run of its own, which copies the fits that earlier runs finished and samples only the rest.
import { posix } from 'node:path';
import { CopyObjectCommand } from '@aws-sdk/client-s3';
import pLimit from 'p-limit';
import { range } from '../shared/base/collections.ts';
import { digest } from '../shared/base/digest.ts';
import { InputError, unlessBadInput } from '../shared/base/errors.ts';
import type { PlannedFit } from '../shared/pipeline/expand.ts';
import type { Run } from '../shared/pipeline/messages.ts';
import { loadOutcome, type Outcome, outcomeOf, outcomesPrefix, saveOutcome } from '../shared/pipeline/outcome.ts';
import type { Sources } from '../shared/pipeline/sources.ts';
import { specifyPlanned } from '../shared/pipeline/steps/build.ts';
import { SUMMARY_FILE } from '../shared/pipeline/summary.ts';
import { FILES, readResult } from '../shared/result/files.ts';
import { ERROR_FILE, isResultFile, type JobRequest } from './bucket-layout.ts';
import { loadRunInputs, pinsOf, type RunInputs } from './run-inputs.ts';
import type { S3Store } from './s3-store.ts';

/** Few results are read at once, because each may be large. S3 makes the copies itself. */
const READS_AT_ONCE = 4;
const COPIES_AT_ONCE = 32;

interface EarlierRun {
  out: string;
  inputs?: RunInputs;
}

/** The runs that a request retries, newest first. The retry itself leads, in case its planning was interrupted. */
export async function earlierRuns(store: S3Store, request: JobRequest, run: Run): Promise<EarlierRun[]> {
  if (!request.retry) return [];
  const prefixes = [run.out, ...request.retry.map((name) => `${posix.dirname(run.out)}/${name}/`)];
  return pLimit(READS_AT_ONCE).map(prefixes, async (out) => ({ out, inputs: await loadRunInputs(store, out) }));
}

/** Where a finished fit's files are, and how it ended. */
type FinishedFits = Map<number, { prefix: string; outcome: Outcome }>;

/** The fits, by index, that need not run again. A result from other files counts only if its counts and options match. */
export async function finishedFits(
  store: S3Store,
  earlier: EarlierRun[],
  fits: PlannedFit[],
  sources: Sources,
): Promise<FinishedFits> {
  const finished: FinishedFits = new Map();
  const job = earlier.find(({ inputs }) => inputs)?.inputs?.job;
  for (const { out, inputs } of earlier) {
    const hasSameInputs = inputs && digest([inputs.job, inputs.pins]) === digest([job, pinsOf(fits)]);
    await pLimit(READS_AT_ONCE).map(fits, async (fit, index) => {
      if (finished.has(index)) return;
      const result = await readResult(store, out + fit.folder).catch(unlessBadInput);
      if (!result) return;
      // The pins of a workspace's fit leave out its FCS files.
      const spec =
        hasSameInputs && !fit.source?.fcs ? result : await specifyPlanned(sources, fit).catch(unlessBadInput);
      if (spec?.fingerprint === result.fingerprint)
        finished.set(index, { prefix: out + fit.folder, outcome: outcomeOf(result) });
    });
  }
  return finished;
}

/** A job of one fit keeps that fit's files beside its own. */
const isFitsOwn = (name: string): boolean => isResultFile(name) && name !== SUMMARY_FILE && name !== ERROR_FILE;

async function copyResult({ client, bucket }: S3Store, names: string[], from: string, to: string): Promise<void> {
  if (!names.includes(FILES.result))
    throw new InputError(`${from} was deleted during the retry. Retry the run again.`, { code: 'missing_file' });
  // result.json goes last, because its presence says that the rest is complete.
  for (const name of [...names.filter((each) => each !== FILES.result), FILES.result]) {
    const CopySource = `${bucket}/${from}${name}`.split('/').map(encodeURIComponent).join('/');
    await client.send(new CopyObjectCommand({ Bucket: bucket, Key: to + name, CopySource }));
  }
}

/** Makes the finished fits part of this run. If it is interrupted, calling it again goes on from where it stopped. */
export async function adoptFits(store: S3Store, run: Run, fits: PlannedFit[], finished: FinishedFits): Promise<void> {
  await pLimit(COPIES_AT_ONCE).map(finished, async ([index, { prefix, outcome }]) => {
    if (await loadOutcome(store, { run, index })) return;
    const names = (await store.list(prefix)).map((key) => key.slice(prefix.length)).filter(isFitsOwn);
    const target = run.out + fits[index].folder;
    if (prefix !== target) await copyResult(store, names, prefix, target);
    await saveOutcome(store, { run, index }, outcome);
  });
}

/** The indexes of the fits that were not adopted. */
export async function fitsToRun(store: S3Store, run: Run, count: number): Promise<number[]> {
  const ended = new Set((await store.list(outcomesPrefix(run.work))).map((key) => Number(posix.parse(key).name)));
  return range(count).filter((index) => !ended.has(index));
}
