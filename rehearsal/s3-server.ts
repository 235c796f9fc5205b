// A local S3 server, made with fauxqs. Each function signs with its own name, so its calls can be checked against its role.
import { setTimeout } from 'node:timers/promises';
import { buildApp } from 'fauxqs';
import { escapeRegExp } from '../shared/base/text.ts';
import { BUCKET, type DeployedFunction, type Statement } from './deployment.ts';

export interface S3Call {
  caller: string;
  action: string;
  /** The key, or for a listing the prefix. */
  key: string;
  allowed: boolean;
}

export interface S3Faults {
  /** How long every call waits before it is served. */
  s3LatencyMs?: number;
  /** A status to answer with, in place of serving the call. */
  s3?: (call: S3Call) => number | undefined | Promise<number | undefined>;
}

export interface S3Server {
  endpoint: string;
  calls: S3Call[];
  close(): Promise<void>;
}

const matches = (pattern: string, text: string): boolean =>
  new RegExp(`^${pattern.split('*').map(escapeRegExp).join('.*')}$`, 's').test(text);

function grants({ Action, Resource, Condition }: Statement, action: string, key: string): boolean {
  const resource = action === 's3:ListBucket' ? `arn:aws:s3:::${BUCKET}` : `arn:aws:s3:::${BUCKET}/${key}`;
  const prefixes = Condition?.StringLike['s3:prefix'] ?? ['*'];
  return (
    Action.includes(action) &&
    Resource.some((pattern) => matches(pattern, resource)) &&
    prefixes.some((pattern) => matches(pattern, key))
  );
}

function actionOf(method: string, key: string, query: URLSearchParams): string {
  if (key === '') return method === 'GET' ? 's3:ListBucket' : 's3:CreateBucket';
  if (method === 'DELETE') return query.has('uploadId') ? 's3:AbortMultipartUpload' : 's3:DeleteObject';
  if (method === 'PUT' || method === 'POST') return 's3:PutObject';
  return query.has('versionId') ? 's3:GetObjectVersion' : 's3:GetObject';
}

export async function startS3(functions: DeployedFunction[], faults: S3Faults): Promise<S3Server> {
  const app = buildApp({ logger: false });
  const calls: S3Call[] = [];
  app.addHook('preHandler', async (request, reply) => {
    const { pathname, searchParams } = new URL(request.url, 'http://127.0.0.1');
    const objectKey = decodeURIComponent(pathname.slice(BUCKET.length + 2));
    const caller = /Credential=([^/]+)/.exec(request.headers.authorization ?? '')?.[1] ?? '';
    const action = actionOf(request.method, objectKey, searchParams);
    const key = searchParams.get('prefix') ?? objectKey;
    const role = functions.find(({ name }) => name === caller);
    const call = {
      caller,
      action,
      key,
      allowed: !role || role.statements.some((statement) => grants(statement, action, key)),
    };
    calls.push(call);
    if (faults.s3LatencyMs) await setTimeout(faults.s3LatencyMs);
    const status = call.allowed ? await faults.s3?.(call) : 403;
    if (status)
      return reply
        .code(status)
        .type('application/xml')
        .send(`<Error><Code>${status === 403 ? 'AccessDenied' : 'InternalError'}</Code></Error>`);
  });
  const endpoint = await app.listen({ host: '127.0.0.1', port: 0 });
  const close = async (): Promise<void> => {
    app.server.closeAllConnections();
    await app.close();
  };
  return { endpoint, calls, close };
}
