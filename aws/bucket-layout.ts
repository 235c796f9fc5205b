// Where things are in a deployment's bucket, and what its runs are called.
import * as z from 'zod';
import { digest } from '../shared/base/digest.ts';
import { fitNames } from '../shared/pipeline/fit-names.ts';
import type { Run } from '../shared/pipeline/messages.ts';

export const PREFIX = { input: 'input/', work: 'work/', results: 'results/' } as const;
/** The counts of gated FCS files, which runs share. No run's name has a dot. */
export const GATED_PREFIX = `${PREFIX.work}.gated/`;
export const ERROR_FILE = 'error.txt';

/** The errors of a run that never got its results prefix. Anything under that prefix is an earlier run's. */
export const RUN_ERRORS = { nameTaken: 'NameTaken', notStarted: 'NotStarted' } as const;

/** The tags that the state machine carries, by which the command finds a deployment and learns its settings. */
export const TAGS = {
  bucket: 'compass-ics:bucket',
  stack: 'compass-ics:stack',
  maxJobCostUsd: 'compass-ics:max-job-cost-usd',
  chainMemoryMb: 'compass-ics:chain-memory-mb',
  reduceMemoryMb: 'compass-ics:reduce-memory-mb',
  /** The most chains of one job that run at once: `fitConcurrency` times `chainConcurrency`. */
  concurrency: 'compass-ics:concurrency',
} as const;

const hasDotSegments = (key: string): boolean => key.split('/').some((segment) => segment === '.' || segment === '..');

export const isJobKey = (key: string): boolean =>
  key.startsWith(PREFIX.input) && /\.json$/i.test(key) && !hasDotSegments(key);

/** Whether a key, relative to a run's results, is one that `compass run` could write. None can lead outside a folder. */
export const isResultFile = (key: string): boolean => /^(fits\/[\w-]+\/)?(draws\/)?[\w-]+\.\w+$/.test(key);

/** The input of an execution. Without a version or ETag, it runs the job file that is there when it starts. */
export const requestSchema = z.strictObject({
  job: z.string().refine(isJobKey, `must be the key of a .json file under ${PREFIX.input}`),
  version: z.string().optional(),
  etag: z.string().optional(),
  /** Earlier runs of this job, newest first, whose finished fits are kept. */
  retry: z.array(z.string().regex(/^[\w-]{1,80}$/, 'must be the name of a run')).optional(),
});

export type JobRequest = z.infer<typeof requestSchema>;

/** Events give an ETag bare, and the API gives it in quotes. An unversioned object has the version "null". */
export function requestFor(job: string, version: string | null | undefined, etag: string | undefined): JobRequest {
  return version && version !== 'null' ? { job, version } : { job, etag: etag?.replaceAll('"', '') };
}

const jobPath = (job: string): string => job.slice(PREFIX.input.length, -'.json'.length);

/**
 * An execution's name, of at most 80 characters. Every event about one upload gives the same name, and Step Functions
 * runs a name only once, so a repeated event starts nothing.
 */
export function executionName(bucket: string, { job, version, etag }: JobRequest, nonce = ''): string {
  return `${fitNames([[jobPath(job)]])[0].slice(0, 50)}-${digest([bucket, job, version ?? etag, nonce]).slice(0, 20)}`;
}

const jobResultsPrefix = (job: string): string => `${PREFIX.results}${jobPath(job)}/`;

/** Each run has prefixes of its own, so no run can overwrite or mix with another. */
export function runOf(request: unknown, execution: string): Run {
  // Other systems may choose names that are not safe in a key.
  const name = /^[\w-]{1,80}$/.test(execution) ? execution : digest(execution);
  const { job } = z.object({ job: requestSchema.shape.job }).safeParse(request).data ?? {};
  return {
    work: `${PREFIX.work}${name}/`,
    out: `${job ? jobResultsPrefix(job) : `${PREFIX.results}invalid-requests/`}${name}/`,
  };
}
