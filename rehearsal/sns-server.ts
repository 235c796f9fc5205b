// Takes the real client's Publish calls on loopback, and keeps them.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export interface SnsServer {
  endpoint: string;
  /** The parameters of each call, such as `Subject` and `Message`. */
  published: Record<string, string>[];
  close(): Promise<unknown>;
}

export async function startSns(): Promise<SnsServer> {
  const published: Record<string, string>[] = [];
  const server = createServer(async (request, response) => {
    published.push(Object.fromEntries(new URLSearchParams(await text(request))));
    response
      .writeHead(200, { 'content-type': 'text/xml' })
      .end(`<PublishResponse><PublishResult><MessageId>${randomUUID()}</MessageId></PublishResult></PublishResponse>`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = (): Promise<unknown> => {
    server.closeAllConnections();
    return new Promise((done) => server.close(done));
  };
  return { endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, published, close };
}
