// `compass cloud retry`: starts a run that finishes what another left undone.
import { posix } from 'node:path';
import { executionName, type JobRequest, PREFIX, requestSchema, runOf } from '../../aws/bucket-layout.ts';
import { loadRunInputs, survivingPins } from '../../aws/run-inputs.ts';
import { s3Inputs } from '../../aws/s3-inputs.ts';
import { startRun } from '../../aws/start-run.ts';
import { tell } from '../../node/terminal/print.ts';
import { InputError } from '../../shared/base/errors.ts';
import { plural, quoteList } from '../../shared/base/words.ts';
import { hasResult } from '../../shared/pipeline/outcome.ts';
import { readSummary } from '../../shared/pipeline/summary.ts';
import type { Cloud } from './discover.ts';
import { findRun, lookUpRun } from './runs.ts';

interface EndedRun {
  name: string;
  out: string;
  request: JobRequest;
}

async function endedRun(cloud: Cloud, subject: string): Promise<EndedRun> {
  const isPrefix = subject.startsWith(PREFIX.results);
  const name = isPrefix ? posix.basename(subject) : subject;
  const found = await (isPrefix ? lookUpRun : findRun)(cloud, name);
  if (found?.status === 'RUNNING')
    throw new InputError(`The run has not ended. Wait for it, or stop it with "compass cloud cancel ${name}".`);
  const out = found?.run.out ?? subject.replace(/\/?$/, '/');
  const request = (await loadRunInputs(cloud.store, out))?.request ?? requestSchema.safeParse(found?.input).data;
  if (!request)
    throw new InputError(`${cloud.store.describe(out)} does not say which job it ran. Submit the job again.`);
  return { name, out, request };
}

async function describeRetry({ store }: Cloud, out: string, job: string): Promise<void> {
  const fits = (await readSummary(store, out))?.fits;
  const left = fits?.filter((fit) => !hasResult(fit)).length;
  tell(fits ? `Retrying ${left} of ${plural(fits.length, 'fit')}.` : 'Retrying the fits that have no result.');
  const pins = (await loadRunInputs(store, out))?.pins;
  const surviving = new Set(await survivingPins(s3Inputs(store, posix.dirname(job)), pins ?? []));
  const gone = pins?.filter((pin) => !surviving.has(pin)).map(({ name }) => name);
  if (gone?.length === 0) return;
  const why = gone
    ? `The run's version of ${quoteList(gone)} is no longer in the bucket.`
    : 'The run did not record the versions of its data.';
  tell(`${why} The retry reads what is there now, and also runs any finished fit whose counts have changed.`);
}

/** Returns the name of the run that has, or will have, the whole result. */
export async function retryRun(cloud: Cloud, subject: string): Promise<string> {
  const { store, sfn, stateMachineArn } = cloud;
  // A run's retry has a fixed name, so that asking twice never pays twice. If that retry has ended, it is retried in turn.
  for (let { name, out, request } = await endedRun(cloud, subject); ; ) {
    if ((await readSummary(store, out))?.fits.every(hasResult)) {
      tell(`Every fit of ${name} has a result, so there is nothing to retry.`);
      return name;
    }
    if (!cloud.settings)
      throw new InputError('This deployment is too old to retry runs. Deploy this release of compass-ics over it.');
    const retried = out;
    request = { ...request, retry: [posix.basename(out), ...(request.retry ?? [])] };
    name = executionName(store.bucket, request, `retry ${retried}`);
    out = runOf(request, name).out;
    if (await loadRunInputs(store, out)) {
      if ((await lookUpRun(cloud, name))?.status !== 'RUNNING') continue;
      tell('The run is being retried already.');
      return name;
    }
    if (await startRun(sfn, stateMachineArn, name, request)) {
      await describeRetry(cloud, retried, request.job);
      tell(`The whole result goes to ${store.describe(out)}`);
      return name;
    }
  }
}
