import { Readable } from 'node:stream';
import {
  GetObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  paginateListObjectsV2,
  type S3Client,
  S3ServiceException,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { type Content, partsOf, type Store } from '../shared/base/store.ts';

const PART_BYTES = 8 * 2 ** 20;
/** The SDK retries a request only until its headers arrive, and a body can stall or break after that. */
const BODY_ATTEMPTS = 3;
const CONTENT_TYPES = new Map([
  ['html', 'text/html; charset=utf-8'],
  ['csv', 'text/csv; charset=utf-8'],
  ['txt', 'text/plain; charset=utf-8'],
  ['json', 'application/json'],
]);

export const statusOf = (error: unknown): number | undefined =>
  error instanceof S3ServiceException ? error.$metadata.httpStatusCode : undefined;

function* slices(...sources: Iterable<Uint8Array>[]): Generator<Buffer> {
  for (const parts of sources) {
    for (const part of parts) {
      for (let at = 0; at < part.length; at += PART_BYTES)
        yield Buffer.from(part.buffer, part.byteOffset + at, Math.min(PART_BYTES, part.length - at));
    }
  }
}

export class S3Store implements Store {
  readonly client: S3Client;
  readonly bucket: string;

  constructor(client: S3Client, bucket: string) {
    this.client = client;
    this.bucket = bucket;
  }

  /** Whether an error means that the key does not exist. S3 may answer 403 for a missing key, so a listing then decides. */
  async isAbsence(error: unknown, key: string): Promise<boolean> {
    if (statusOf(error) !== 403) return statusOf(error) === 404;
    const { Contents } = await this.client.send(
      new ListObjectsV2Command({ Bucket: this.bucket, Prefix: key, MaxKeys: 1 }),
    );
    return Contents?.[0]?.Key !== key;
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    for (let attempt = 1; ; attempt++) {
      const found = await this.client
        .send(new GetObjectCommand({ Bucket: this.bucket, Key: key }))
        .catch(async (error: unknown) => {
          if (!(await this.isAbsence(error, key))) throw error;
        });
      try {
        return await found?.Body?.transformToByteArray();
      } catch (error) {
        if (attempt === BODY_ATTEMPTS) throw error;
      }
    }
  }

  async put(key: string, content: Content): Promise<void> {
    const rest = partsOf(content);
    const parts: Uint8Array[] = [];
    let size = 0;
    for (let next = rest.next(); !next.done; next = rest.next()) {
      parts.push(next.value);
      size += next.value.length;
      if (size > PART_BYTES) return this.putStream(key, Readable.from(slices(parts, rest)));
    }
    await this.client.send(new PutObjectCommand({ ...this.target(key), Body: Buffer.concat(parts) }));
  }

  /** Uploads in parts, so that a large file is never in memory twice. The object appears only once it is complete. */
  async putStream(key: string, body: Readable): Promise<void> {
    await new Upload({ client: this.client, params: { ...this.target(key), Body: body }, partSize: PART_BYTES }).done();
  }

  async list(prefix: string): Promise<string[]> {
    const keys: string[] = [];
    for await (const page of paginateListObjectsV2({ client: this.client }, { Bucket: this.bucket, Prefix: prefix })) {
      keys.push(...(page.Contents ?? []).flatMap(({ Key }) => Key ?? []));
    }
    return keys;
  }

  describe(key: string): string {
    return `s3://${this.bucket}/${key}`;
  }

  private target(key: string): { Bucket: string; Key: string; ContentType?: string } {
    return { Bucket: this.bucket, Key: key, ContentType: CONTENT_TYPES.get(key.slice(key.lastIndexOf('.') + 1)) };
  }
}
