// Starts a run for each job file that is uploaded.
import * as z from 'zod';
import { executionName, isJobKey, type JobRequest, requestFor } from '../../aws/bucket-layout.ts';
import { sfnClient } from '../../aws/clients.ts';
import { currentVersion } from '../../aws/s3-inputs.ts';
import { startRun } from '../../aws/start-run.ts';
import type { Handler } from '../fit-step.ts';
import { log, store } from '../runtime.ts';
import { type Upload, uploadsIn } from '../s3-events.ts';

const { STATE_MACHINE_ARN } = z.object({ STATE_MACHINE_ARN: z.string() }).parse(process.env);
const client = sfnClient();

export const handler: Handler<{ runs: string[] }> = async (event, context) => {
  const runs: string[] = [];
  for (const upload of uploadsIn(event).filter(({ bucket }) => bucket === store.bucket)) {
    const request = await jobIn(upload);
    if (!request) continue;
    const name = executionName(store.bucket, request);
    await startRun(client, STATE_MACHINE_ARN, name, request);
    log(context, 'started', { job: name });
    runs.push(name);
  }
  return { runs };
};

/** Where a key can be read two ways, the bucket says which object the event is about. */
async function jobIn({ keys, version, etag }: Upload): Promise<JobRequest | undefined> {
  const candidates = keys.filter(isJobKey).map((key) => requestFor(key, version, etag));
  if (candidates.length < 2) return candidates[0];
  const found = await Promise.all(candidates.map(({ job }) => currentVersion(store, job)));
  const same = candidates.find((candidate, at) => JSON.stringify(candidate) === JSON.stringify(found[at]));
  return same ?? candidates.find((_, at) => found[at]) ?? candidates[0];
}
