// A whole deployment on loopback: the synthesised definition, the bundled handlers and the real SDK.
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import * as z from 'zod';
import type { JobRequest } from '../aws/bucket-layout.ts';
import { S3Store } from '../aws/s3-store.ts';
import { BUCKET, type Deployment, REGION } from './deployment.ts';
import { type Execution, execute } from './execution.ts';
import { type LambdaFaults, type Lambdas, loopbackEnvironment, startLambdas } from './lambdas.ts';
import { type S3Call, type S3Faults, startS3 } from './s3-server.ts';
import { type SfnFaults, startSfn } from './sfn-server.ts';
import { type SnsServer, startSns } from './sns-server.ts';

export interface Rehearsal {
  store: S3Store;
  lambdas: Lambdas;
  s3Calls: S3Call[];
  executions: Map<string, Execution>;
  /** For `compass cloud`, or any other client. */
  environment: Record<string, string>;
  /** Passes an event to the trigger, and returns the executions that it stands for. */
  deliver(event: unknown): Promise<Execution[]>;
  /** Passes on the event that EventBridge sends when a run ends, with `detail` over its fields. StopExecution does so too. */
  announce(execution: Execution, detail?: object): Promise<void>;
  published: SnsServer['published'];
  close(): Promise<unknown>;
}

export const uploadEvent = ({ job, version, etag }: JobRequest): object => ({
  source: 'aws.s3',
  'detail-type': 'Object Created',
  detail: { bucket: { name: BUCKET }, object: { key: job, etag, 'version-id': version } },
});

// The SDK would warn, once per process, of its future plans for Node 20.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

export async function startRehearsal(
  deployment: Deployment,
  faults: S3Faults & LambdaFaults & SfnFaults = {},
): Promise<Rehearsal> {
  const s3 = await startS3(deployment.functions, faults);
  // A throttled task waits for real work to end, so its retries must not be spent at once.
  const retryMs = faults.lambdaQuota ? 500 : 1;
  const sfn = await startSfn(
    deployment,
    (name, input) => execute(deployment, lambdas.invoke, name, input, retryMs),
    faults,
    // As with EventBridge, the caller neither waits for the delivery nor hears of its failure.
    (execution) => void rehearsal.announce(execution).catch(() => {}),
  );
  const sns = await startSns();
  const endpoints = { s3: s3.endpoint, sfn: sfn.endpoint, sns: sns.endpoint };
  const lambdas = startLambdas(deployment.functions, endpoints, faults);
  const client = new S3Client({
    endpoint: s3.endpoint,
    region: REGION,
    credentials: { accessKeyId: 'user', secretAccessKey: 'rehearsal' },
  });
  await client.send(new CreateBucketCommand({ Bucket: BUCKET }));
  const rehearsal: Rehearsal = {
    store: new S3Store(client, BUCKET),
    lambdas,
    s3Calls: s3.calls,
    executions: sfn.executions,
    environment: loopbackEnvironment(endpoints, 'user'),
    async deliver(event) {
      const { runs } = z.object({ runs: z.array(z.string()) }).parse(await lambdas.invoke('trigger', event));
      return runs.flatMap((name) => sfn.executions.get(name) ?? []);
    },
    async announce(execution, detail = {}) {
      await execution.ended;
      const { name, status, input, error = null } = execution;
      await lambdas.invoke('ended', {
        source: 'aws.states',
        'detail-type': 'Step Functions Execution Status Change',
        detail: { stateMachineArn: deployment.stateMachineArn, name, status, input, error, ...detail },
      });
    },
    published: sns.published,
    async close() {
      await sfn.close();
      await lambdas.close();
      await sns.close();
      client.destroy();
      await s3.close();
    },
  };
  return rehearsal;
}
