// One synthesis of a stack that embeds the construct with a key, a guarded topic and a notification of its own.
import { App, Stack, Validations } from 'aws-cdk-lib';
import { Key } from 'aws-cdk-lib/aws-kms';
import { EventType } from 'aws-cdk-lib/aws-s3';
import { SnsDestination } from 'aws-cdk-lib/aws-s3-notifications';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { AwsSolutionsChecks } from 'cdk-nag';
import { expect, test } from 'vitest';
import { CompassPipeline } from '../../infra/index.ts';
import { folder, ROOT, readJson } from '../support/index.ts';

test('a stack with a key passes cdk-nag, and grants what the key and the topic need', () => {
  const app = new App({ outdir: folder(), context: readJson(ROOT, 'cdk.json').context });
  const stack = new Stack(app, 'Lab');
  const encryptionKey = new Key(stack, 'Key', { enableKeyRotation: true });
  const { bucket } = new CompassPipeline(stack, 'Compass', {
    encryptionKey,
    alarmTopic: new Topic(stack, 'Alarms', { enforceSSL: true, masterKey: encryptionKey }),
    notifyEmail: 'lab@example.org',
    oldVersionExpiryDays: 30,
  });
  bucket.addEventNotification(
    EventType.OBJECT_REMOVED,
    new SnsDestination(new Topic(stack, 'Own', { enforceSSL: true })),
  );
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  const { Resources } = app.synth().getStackByName('Lab').template;
  expect(process.exitCode ?? 0).toBe(0);
  const all = (type) => Object.values(Resources).flatMap(({ Type, Properties }) => (Type === type ? [Properties] : []));

  expect(all('Custom::S3BucketNotifications')).toMatchObject([
    { NotificationConfiguration: { EventBridgeConfiguration: {}, TopicConfigurations: [{}] } },
  ]);
  const [{ BucketEncryption, LifecycleConfiguration }] = all('AWS::S3::Bucket');
  expect(BucketEncryption.ServerSideEncryptionConfiguration).toMatchObject([
    { BucketKeyEnabled: true, ServerSideEncryptionByDefault: { SSEAlgorithm: 'aws:kms' } },
  ]);
  const expiring = LifecycleConfiguration.Rules.filter(
    (rule) => rule.NoncurrentVersionExpiration?.NoncurrentDays === 30,
  );
  expect(expiring.map(({ Prefix }) => Prefix)).toEqual(['input/', 'results/']);
  expect(all('AWS::SNS::Subscription')).toMatchObject([{ Protocol: 'email', Endpoint: 'lab@example.org' }]);

  const actionsOf = (statements) => statements.flatMap(({ Action }) => Action);
  const forAlarms = ({ Statement }) =>
    actionsOf(Statement.filter(({ Principal }) => Principal.Service === 'cloudwatch.amazonaws.com'));
  expect(forAlarms(all('AWS::KMS::Key')[0].KeyPolicy)).toEqual(['kms:Decrypt', 'kms:GenerateDataKey*']);
  expect(all('AWS::SNS::TopicPolicy').flatMap(({ PolicyDocument }) => forAlarms(PolicyDocument))).toEqual([
    'sns:Publish',
  ]);

  const roles = all('AWS::IAM::Policy').map(({ PolicyDocument }) => actionsOf(PolicyDocument.Statement));
  const writers = roles.filter((actions) => actions.includes('s3:PutObject'));
  expect(writers.length).toBeGreaterThan(0);
  for (const actions of writers)
    expect(actions).toEqual(expect.arrayContaining(['kms:Decrypt', 'kms:GenerateDataKey']));
});
