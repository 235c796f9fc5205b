// What every handler has: its settings, the bucket and a log.
import '../node/platform.ts';
import { Logger } from '@aws-lambda-powertools/logger';
import type { Context } from 'aws-lambda';
import * as z from 'zod';
import { s3Client } from '../aws/clients.ts';
import { NEW_ACCOUNT_MOST_MB } from '../aws/quotas.ts';
import { S3Store } from '../aws/s3-store.ts';
import type { Capacity } from '../shared/pipeline/context.ts';
import type { FitMessage, FitRef } from '../shared/pipeline/messages.ts';

const LAMBDA_MOST_MB = 10_240;
const LAMBDA_MOST_SECONDS = 900;
/** The events that a fit may use. An execution's history holds 25,000, and the rest are left for retries. */
const HISTORY_EVENTS = 20_000;
/** A task in a Map takes about 7 events, and a round's Map, check and choice about 11 more. */
const EVENTS_PER_CHAIN = 8;
const EVENTS_PER_ROUND = 16;

const QUOTA_ADVICE = ' (a new AWS account allows 3,008 until AWS raises its quota), or run it with compass run';

const settings = z.object({ BUCKET: z.string(), REDUCE_MEMORY_MB: z.coerce.number() }).parse(process.env);

export const store: S3Store = new S3Store(s3Client(), settings.BUCKET);

export const capacity: Capacity = {
  memoryBytes: settings.REDUCE_MEMORY_MB * 2 ** 20,
  moreMemory: (megabytes) =>
    megabytes <= LAMBDA_MOST_MB
      ? `deploy with reduceMemoryMb of ${megabytes}${megabytes > NEW_ACCOUNT_MOST_MB ? QUOTA_ADVICE : ''}`
      : 'run it on a larger machine with compass run',
  mostRounds: (chains) => Math.floor(HISTORY_EVENTS / (EVENTS_PER_CHAIN * chains + EVENTS_PER_ROUND)),
  roundSeconds: LAMBDA_MOST_SECONDS,
};

const logger = new Logger({ serviceName: 'compass-ics' });

/** Logs names and counts only. Messages about bad input quote participants' data, so they go to the bucket and never here. */
export type LogFields = Partial<
  Record<'job' | 'fit' | 'next' | 'state' | 'error', string> &
    Record<'index' | 'chain' | 'sweeps' | 'target' | 'fits', number>
>;

export const fieldsOf = (fit: FitRef | FitMessage): LogFields => ({
  job: fit.run.out,
  index: fit.index,
  fit: 'name' in fit ? fit.name : undefined,
});

export function log(context: Context, message: string, fields: LogFields): void {
  logger.addContext(context);
  logger[fields.error ? 'warn' : 'info'](message, fields);
}
