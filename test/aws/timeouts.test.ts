import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { ListStateMachinesCommand } from '@aws-sdk/client-sfn';
import { expect, onTestFinished, test } from 'vitest';
import { s3Client, sfnClient } from '../../aws/clients.ts';
import { openPinned } from '../../aws/s3-inputs.ts';
import { S3Store } from '../../aws/s3-store.ts';
import { textOf } from '../../shared/base/bytes.ts';

const SHORT = { connectionTimeout: 1000, socketTimeout: 80 };
const TIMED_OUT = { name: 'TimeoutError' };

async function connect(respond) {
  const server = createServer(respond).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const config = {
    endpoint: `http://127.0.0.1:${server.address().port}`,
    region: 'us-east-1',
    credentials: { accessKeyId: 'dummy', secretAccessKey: 'dummy' },
    maxAttempts: 1,
  };
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  const store = new S3Store(s3Client({ ...config, forcePathStyle: true }, SHORT), 'bucket');
  return { store, sfn: sfnClient(config, SHORT) };
}

const stall = (response, headers) => response.writeHead(200, { 'content-length': 10, ...headers }).write('half');

test('every kind of request to a silent socket is abandoned', async () => {
  const { store, sfn } = await connect(() => {});
  const requests = [store.get('a'), store.put('a', 'b'), store.list(''), sfn.send(new ListStateMachinesCommand())];
  await Promise.all(requests.map((request) => expect(request).rejects.toMatchObject(TIMED_OUT)));
});

// The SDK reads a body that has a checksum through a stream of its own, and S3 sends one for every object of ours.
test.each([{}, { 'x-amz-checksum-crc32': 'AAAAAA==' }])('a stalled body is abandoned: %o', async (headers) => {
  const { store } = await connect(({ method }, response) =>
    method === 'HEAD' ? response.end() : stall(response, headers),
  );
  const file = await openPinned(store, { path: 'a', name: 'a', version: 'version:1' });
  const reads = [store.get('a'), store.list(''), buffer(file.open())];
  await Promise.all(reads.map((read) => expect(read).rejects.toMatchObject(TIMED_OUT)));
});

test('a body that stalls once is fetched again', async () => {
  let requests = 0;
  const { store } = await connect((_, response) => (requests++ === 0 ? stall(response) : response.end('whole')));
  expect(textOf(await store.get('a'))).toBe('whole');
});
