import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { S3Client } from '@aws-sdk/client-s3';
import { expect, onTestFinished, test } from 'vitest';
import { S3Store } from '../../aws/s3-store.ts';

test('lazy content past the size of one part reaches S3 whole and in order', async () => {
  const parts = [];
  const server = createServer(async (request, response) => {
    const body = await buffer(request);
    const number = new URL(request.url, 'http://127.0.0.1').searchParams.get('partNumber');
    if (number) parts[number - 1] = body;
    response.setHeader('ETag', '"tag"').end(number ? '' : '<Result><UploadId>1</UploadId></Result>');
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const client = new S3Client({
    endpoint: `http://127.0.0.1:${server.address().port}`,
    region: 'us-east-1',
    forcePathStyle: true,
    credentials: { accessKeyId: 'dummy', secretAccessKey: 'dummy' },
  });
  onTestFinished(() => {
    client.destroy();
    server.close();
  });
  const lines = Array.from({ length: 9000 }, (_, at) => `γ${String(at).padEnd(1000)}\n`);
  await new S3Store(client, 'bucket').put('table.csv', lines.values());
  expect(parts.length).toBe(2);
  expect(Buffer.concat(parts).equals(Buffer.from(lines.join('')))).toBe(true);
});
