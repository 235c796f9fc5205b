import validate from 'asl-validator';
import { expect, test } from 'vitest';
import { allStates } from '../../rehearsal/execution.ts';
import { assembly, deployment } from '../support/cloud.ts';
import { readJson } from '../support/index.ts';

const CAUGHT_BY = { 'Advance chain': 'Chains', 'Gate files': 'Gating' };
const { Resources } = readJson(assembly, 'Compass.template.json');
const ofType = (type) => Object.values(Resources).filter(({ Type }) => Type === `AWS::${type}`);
const states = allStates(deployment.definition);

test('the definition is valid, and uses nothing that the interpreter ignores or gets wrong', () => {
  expect(validate(deployment.definition).errorsText()).toBe('');
  expect(JSON.stringify(deployment.definition)).not.toMatch(
    /JSONata|ItemBatcher|ItemReader|"Assign"|\$\$\.State|\$\$\.Execution\.Input/,
  );
});

test('fits are a Distributed Map and chains an inline one', () => {
  const { Fits, Chains } = Object.fromEntries(states);
  expect(Fits).toMatchObject({
    MaxConcurrency: 1,
    // The interpreter ignores this field, so only the template can show it.
    ToleratedFailurePercentage: 100,
    ResultPath: null,
    ItemProcessor: { ProcessorConfig: { Mode: 'DISTRIBUTED', ExecutionType: 'STANDARD' } },
  });
  expect(Chains).toMatchObject({ MaxConcurrency: 8, ItemProcessor: { ProcessorConfig: { Mode: 'INLINE' } } });
});

test.each(states.filter(([, { Type }]) => Type === 'Task'))(
  '%s has a timeout, retries with jitter, and a catch',
  (name, state) => {
    expect(state.TimeoutSeconds).toBeGreaterThan(
      deployment.functions.find(({ arn }) => arn === state.Parameters.FunctionName).timeoutSeconds,
    );
    expect(state.Retry[0]).toEqual({ ErrorEquals: ['InputError'], MaxAttempts: 0 });
    const jittered = state.Retry.filter(({ JitterStrategy }) => JitterStrategy === 'FULL').flatMap(
      ({ ErrorEquals }) => ErrorEquals,
    );
    expect(jittered).toEqual(
      expect.arrayContaining([
        'Lambda.TooManyRequestsException',
        'Sandbox.Timedout',
        'Lambda.Unknown',
        'Runtime.ExitError',
        'States.Timeout',
      ]),
    );
    expect((name in CAUGHT_BY ? Object.fromEntries(states)[CAUGHT_BY[name]] : state).Catch[0].ErrorEquals).toEqual([
      'States.ALL',
    ]);
  },
);

test('the bucket is private, encrypted, versioned and TLS-only, outlives the stack, and expires only working files', () => {
  const [bucket] = ofType('S3::Bucket');
  expect(bucket).toMatchObject({
    DeletionPolicy: 'Retain',
    Properties: {
      VersioningConfiguration: { Status: 'Enabled' },
      BucketEncryption: {
        ServerSideEncryptionConfiguration: [{ ServerSideEncryptionByDefault: { SSEAlgorithm: 'AES256' } }],
      },
      PublicAccessBlockConfiguration: {
        BlockPublicAcls: true,
        BlockPublicPolicy: true,
        IgnorePublicAcls: true,
        RestrictPublicBuckets: true,
      },
    },
  });
  expect(bucket.Properties.LifecycleConfiguration.Rules.map(({ Prefix }) => Prefix)).toEqual(['work/', undefined]);
  expect(
    bucket.Properties.LifecycleConfiguration.Rules.filter((rule) => rule.ExpirationInDays).map(({ Prefix }) => Prefix),
  ).toEqual(['work/']);
  expect(ofType('S3::BucketPolicy')[0].Properties.PolicyDocument.Statement).toMatchObject([
    { Effect: 'Deny', Condition: { Bool: { 'aws:SecureTransport': 'false' } } },
  ]);
});

test('each function has its own role, and none can write input or delete anything', () => {
  expect(new Set(ofType('Lambda::Function').map(({ Properties }) => JSON.stringify(Properties.Role))).size).toBe(
    ofType('Lambda::Function').length,
  );
  const statements = deployment.functions.flatMap((each) => each.statements);
  expect(statements.flatMap(({ Action }) => Action).filter((action) => /\*|Delete/.test(action))).toEqual([]);
  const written = statements
    .filter(({ Action }) => Action.includes('s3:PutObject'))
    .flatMap(({ Resource }) => Resource);
  expect(written.length).toBeGreaterThan(0);
  for (const resource of written) expect(resource).toMatch(/\/(work|results)\//);
});

test('only job files under input/ reach the trigger, and its failures reach the queue and an alarm', () => {
  const [{ Properties: rule }] = ofType('Events::Rule');
  expect(rule.EventPattern.detail.object.key).toEqual(
    ['json', 'JSON', 'Json'].map((ending) => ({ wildcard: `input/*.${ending}` })),
  );
  expect(ofType('Lambda::EventInvokeConfig')[0].Properties.DestinationConfig.OnFailure.Destination).toEqual(
    rule.Targets[0].DeadLetterConfig.Arn,
  );
  expect(ofType('CloudWatch::Alarm').map(({ Properties }) => Properties.MetricName)).toEqual([
    'ExecutionsFailed',
    'ExecutionsTimedOut',
    'ApproximateNumberOfMessagesVisible',
  ]);
});

test('every way that a run can end reaches the function that announces it', () => {
  const [, endings, fits] = ofType('Events::Rule').map(({ Properties }) => Properties);
  expect(endings.EventPattern.detail.status).toEqual(['SUCCEEDED', 'FAILED', 'TIMED_OUT', 'ABORTED']);
  for (const { Targets } of [endings, fits])
    expect(Resources[Targets[0].Arn['Fn::GetAtt'][0]].Properties.Handler).toBe('ended.handler');
});

test("the state machine's tags and the plan's environment give the cost cap and sizes", () => {
  expect(Object.fromEntries(deployment.tags.map(({ key, value }) => [key, value]))).toMatchObject({
    'compass-ics:max-job-cost-usd': '100',
    'compass-ics:chain-memory-mb': '1769',
    'compass-ics:reduce-memory-mb': '3008',
    'compass-ics:concurrency': '8',
  });
  const { environment } = deployment.functions.find(({ name }) => name === 'plan');
  expect(environment).toMatchObject({ MAX_JOB_COST_USD: '100', CHAIN_MEMORY_MB: '1769' });
});
