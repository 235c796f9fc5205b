// Reads the two kinds of upload event: S3 notifications and EventBridge events.
import * as z from 'zod';
import { unique } from '../shared/base/collections.ts';

export interface Upload {
  bucket: string;
  /** The possible decodings of the object's key, the most likely first. */
  keys: string[];
  version?: string | null;
  etag?: string;
}

const bucket = z.object({ name: z.string() });
const optionalText = z.string().optional();

const notification = z.object({
  Records: z.array(
    z.object({
      eventName: z.string(),
      s3: z.object({
        bucket,
        object: z.object({ key: z.string(), eTag: optionalText, versionId: z.string().nullish() }),
      }),
    }),
  ),
});
const eventBridge = z.object({
  'detail-type': z.string(),
  detail: z.object({ bucket, object: z.object({ key: z.string(), etag: optionalText, 'version-id': optionalText }) }),
});
const testEvent = z.object({ Event: z.literal('s3:TestEvent') });

function formDecode(key: string): string {
  try {
    return decodeURIComponent(key.replaceAll('+', ' '));
  } catch {
    return key;
  }
}

export function uploadsIn(event: unknown): Upload[] {
  const parsed = z.union([notification, eventBridge, testEvent]).parse(event);
  if ('Records' in parsed) {
    const created = parsed.Records.filter(({ eventName }) => eventName.startsWith('ObjectCreated'));
    return created.map(({ s3 }) => ({
      bucket: s3.bucket.name,
      keys: [formDecode(s3.object.key)],
      version: s3.object.versionId,
      etag: s3.object.eTag,
    }));
  }
  if (!('detail' in parsed) || parsed['detail-type'] !== 'Object Created') return [];
  // Notifications form-encode their keys. Sources disagree on whether EventBridge does, so both readings are kept.
  const { key, etag, 'version-id': version } = parsed.detail.object;
  return [{ bucket: parsed.detail.bucket.name, keys: unique([key, formDecode(key)]), version, etag }];
}
