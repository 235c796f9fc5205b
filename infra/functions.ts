// The Lambda functions, each with a role that reaches only the prefixes it needs.
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { Duration, RemovalPolicy, Validations } from 'aws-cdk-lib';
import { type IGrantable, PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Architecture, Code, Function as LambdaFunction, LoggingFormat, Runtime } from 'aws-cdk-lib/aws-lambda';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { GATED_PREFIX, PREFIX } from '../aws/bucket-layout.ts';
import type { Settings } from './settings.ts';

export type FunctionName =
  | 'trigger'
  | 'claim'
  | 'ended'
  | 'plan'
  | 'gate'
  | 'build'
  | 'advance'
  | 'check'
  | 'reduce'
  | 'summarise'
  | 'record-failure';

interface Access {
  reads: string[];
  writes: string[];
}

const { input, work, results } = PREFIX;
const FIT_WORK = `${work}*/fits/`;
const OUTCOMES = `${work}*/outcomes/`;

const ACCESS: Record<FunctionName, Access> = {
  trigger: { reads: [input], writes: [] },
  claim: { reads: [results], writes: [] },
  ended: { reads: [work, results], writes: [OUTCOMES, results] },
  plan: { reads: [input, work, results], writes: [work, results] },
  gate: { reads: [input, `${work}*/gating/`, GATED_PREFIX], writes: [GATED_PREFIX] },
  // It reads results to extend a finished fit, and gates a file again if its counts have expired.
  build: { reads: [input, work, results], writes: [FIT_WORK, OUTCOMES, GATED_PREFIX] },
  advance: { reads: [FIT_WORK], writes: [FIT_WORK] },
  check: { reads: [FIT_WORK], writes: [FIT_WORK, OUTCOMES] },
  reduce: { reads: [FIT_WORK], writes: [results, OUTCOMES] },
  summarise: { reads: [work, results], writes: [results] },
  'record-failure': { reads: [OUTCOMES], writes: [OUTCOMES, results] },
};

export function grantPrefixes(grantee: IGrantable, bucket: IBucket, { reads, writes }: Access): void {
  const under = (prefixes: string[]): string[] => prefixes.map((prefix) => bucket.arnForObjects(`${prefix}*`));
  const statements = [
    { actions: ['s3:GetObject'], resources: under(reads) },
    { actions: ['s3:GetObjectVersion'], resources: under(reads.filter((prefix) => prefix === input)) },
    { actions: ['s3:PutObject', 's3:AbortMultipartUpload'], resources: under(writes) },
    {
      actions: ['s3:ListBucket'],
      resources: [bucket.bucketArn],
      conditions: { StringLike: { 's3:prefix': reads.map((prefix) => `${prefix}*`) } },
    },
  ];
  for (const statement of statements.filter(({ resources }) => resources.length > 0))
    grantee.grantPrincipal.addToPrincipalPolicy(new PolicyStatement(statement));
  bucket.encryptionKey?.grant(grantee, 'kms:Decrypt', ...(writes.length > 0 ? ['kms:GenerateDataKey'] : []));
}

/** Logs hold no participant data, and are of no use once the stack is gone. */
export const createLogGroup = (scope: Construct, logGroupName?: string): LogGroup =>
  new LogGroup(scope, 'Logs', {
    logGroupName,
    retention: RetentionDays.THREE_MONTHS,
    removalPolicy: RemovalPolicy.DESTROY,
  });

export function createFunctions(
  scope: Construct,
  bucket: IBucket,
  settings: Settings,
): Record<FunctionName, LambdaFunction> {
  // The build bundles the handlers with esbuild, so an app that embeds this needs neither it nor Docker.
  const code = Code.fromAsset(dirname(createRequire(import.meta.url).resolve('#functions')));
  const create = (name: FunctionName, memorySize: number, seconds: number): LambdaFunction => {
    const group = new Construct(scope, name);
    const logGroup = createLogGroup(group);
    const role = new Role(group, 'Role', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
    logGroup.grantWrite(role);
    grantPrefixes(role, bucket, ACCESS[name]);
    Validations.of(role).acknowledge({
      id: 'AwsSolutions-IAM5',
      reason: 'Keys are made at run time, so each grant is a wildcard under one prefix of one bucket.',
    });
    Validations.of(group).acknowledge({
      id: 'AwsSolutions-L1',
      reason: 'The runtime is pinned to a supported LTS release, so that a CDK upgrade cannot change it.',
    });
    return new LambdaFunction(group, 'Function', {
      description: `compass-ics: ${name}`,
      runtime: Runtime.NODEJS_24_X,
      architecture: Architecture.ARM_64,
      handler: `${name}.handler`,
      code,
      role,
      logGroup,
      loggingFormat: LoggingFormat.JSON,
      memorySize,
      timeout: Duration.seconds(seconds),
      environment: {
        BUCKET: bucket.bucketName,
        REDUCE_MEMORY_MB: String(settings.reduceMemoryMb),
        CHAIN_MEMORY_MB: String(settings.chainMemoryMb),
        MAX_JOB_COST_USD: String(settings.maxJobCostUsd),
      },
    });
  };
  const large = (name: FunctionName): LambdaFunction => create(name, settings.reduceMemoryMb, 900);
  return {
    trigger: create('trigger', 512, 60),
    claim: create('claim', 512, 60),
    ended: large('ended'),
    plan: large('plan'),
    gate: create('gate', settings.chainMemoryMb, 900),
    build: large('build'),
    advance: create('advance', settings.chainMemoryMb, settings.chainTimeoutSeconds),
    check: large('check'),
    reduce: large('reduce'),
    summarise: large('summarise'),
    'record-failure': create('record-failure', 512, 60),
  };
}
