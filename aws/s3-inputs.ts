// Users' files in the bucket, each read at one version.

import { posix } from 'node:path';
import { GetObjectCommand, HeadObjectCommand } from '@aws-sdk/client-s3';
import pLimit from 'p-limit';
import { unique } from '../shared/base/collections.ts';
import { InputError } from '../shared/base/errors.ts';
import { quote } from '../shared/base/words.ts';
import type { InputFile } from '../shared/input/file.ts';
import { type Inputs, isFcsName, MissingInput, type Pinned, pinsInOrder } from '../shared/pipeline/context.ts';
import { type JobRequest, PREFIX, requestFor } from './bucket-layout.ts';
import { type S3Store, statusOf } from './s3-store.ts';

const LONGEST_KEY_BYTES = 1024;
const PINS_AT_ONCE = 32;

/** S3 can serve an old version of a replaced file. An unversioned bucket has only ETags, which can just detect the change. */
export const pinOf = ({ job, version, etag }: JobRequest, name: string): Pinned => ({
  path: job,
  name,
  version: version ? `version:${version}` : `etag:${etag}`,
});

function conditionOf({ version }: Pinned): { VersionId: string } | { IfMatch: string } {
  const value = version.slice(version.indexOf(':') + 1);
  return version.startsWith('version:') ? { VersionId: value } : { IfMatch: `"${value}"` };
}

/** The current version of a key, if there is one. */
export async function currentVersion(store: S3Store, key: string): Promise<JobRequest | undefined> {
  try {
    const { VersionId, ETag } = await store.client.send(new HeadObjectCommand({ Bucket: store.bucket, Key: key }));
    return requestFor(key, VersionId, ETag);
  } catch (error) {
    if (await store.isAbsence(error, key)) return undefined;
    throw error;
  }
}

export async function openPinned({ client, bucket }: S3Store, pinned: Pinned): Promise<InputFile> {
  const object = { Bucket: bucket, Key: pinned.path, ...conditionOf(pinned) };
  const replaced = (error: unknown): never => {
    if (statusOf(error) !== 404 && statusOf(error) !== 412) throw error;
    throw new InputError(`${pinned.name} was replaced or deleted after the job started. Run the job again.`, {
      code: 'missing_file',
    });
  };
  const { ContentLength = 0 } = await client.send(new HeadObjectCommand(object)).catch(replaced);
  async function* open(): AsyncGenerator<Uint8Array> {
    const { Body } = await client.send(new GetObjectCommand(object)).catch(replaced);
    yield* Body as AsyncIterable<Uint8Array>;
  }
  return { name: pinned.name, size: ContentLength, open };
}

function keyOf(base: string, path: string): string {
  const key = posix.join(base, path.replaceAll('\\', '/'));
  const isAbsolute = /^([\\/]|[a-z]:[\\/]|\w+:\/\/)/i.test(path);
  if (isAbsolute || !key.startsWith(PREFIX.input)) {
    throw new InputError(
      `${quote(path)}: a job names its files relative to itself, and only inside the bucket's ${PREFIX.input} prefix.`,
      { code: 'invalid_option' },
    );
  }
  if (Buffer.byteLength(key.normalize('NFD')) > LONGEST_KEY_BYTES)
    throw new InputError(`${quote(path)}: the path is too long for an S3 key.`, { code: 'invalid_option' });
  return key;
}

/** Relative paths are taken from the prefix `base`. */
export function s3Inputs(store: S3Store, base: string = PREFIX.input): Inputs {
  return {
    async pin(name) {
      const key = keyOf(base, name);
      // Macs write an accent as a character of its own, and keys compare byte by byte.
      for (const spelling of unique([key, key.normalize('NFC'), key.normalize('NFD')])) {
        const found = await currentVersion(store, spelling);
        if (found) return pinOf(found, name);
      }
      throw new MissingInput(
        `${name} is missing: there is no ${store.describe(key)}. Upload it, and then the job file again.`,
        { code: 'missing_file' },
      );
    },
    open: (pinned) => openPinned(store, pinned),
    async listFcs(folder) {
      const prefix = keyOf(base, `${folder}/`);
      const spellings = unique([prefix, prefix.normalize('NFC'), prefix.normalize('NFD')]);
      const listed = await Promise.all(
        spellings.map(async (each) => (await store.list(each)).map((key) => ({ key, place: key.slice(each.length) }))),
      );
      const files = listed.flat().filter(({ place }) => isFcsName(place));
      // A listing gives no versions.
      const pins = await pLimit(PINS_AT_ONCE).map(files, async ({ key, place }) => {
        const found = await currentVersion(store, key);
        return found ? [{ ...pinOf(found, place), place }] : [];
      });
      return pinsInOrder(folder, pins.flat());
    },
  };
}
