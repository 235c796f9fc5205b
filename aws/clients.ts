// The SDK's clients, with timeouts. Left to itself, the SDK waits on a silent socket for ever.
import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import { SFNClient, type SFNClientConfig } from '@aws-sdk/client-sfn';

export interface Timeouts {
  /** Milliseconds to get a socket and connect it. */
  connectionTimeout: number;
  /** Milliseconds of silence, before an answer or in the middle of one. A long transfer that keeps moving is safe. */
  socketTimeout: number;
}

/** A second attempt fits within the shortest function's 60 seconds. */
const TIMEOUTS: Timeouts = { connectionTimeout: 10_000, socketTimeout: 20_000 };

export const s3Client = (config: S3ClientConfig = {}, timeouts: Timeouts = TIMEOUTS): S3Client =>
  new S3Client({ maxAttempts: 5, ...config, requestHandler: { ...timeouts } });

export const sfnClient = (config: SFNClientConfig = {}, timeouts: Timeouts = TIMEOUTS): SFNClient =>
  new SFNClient({ ...config, requestHandler: { ...timeouts } });
