import { Annotations, ArnFormat, Duration, Names, Stack, Tags, Validations } from 'aws-cdk-lib';
import type { Alarm } from 'aws-cdk-lib/aws-cloudwatch';
import { Rule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { type IGrantable, Policy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { Function as Lambda } from 'aws-cdk-lib/aws-lambda';
import { SqsDestination } from 'aws-cdk-lib/aws-lambda-destinations';
import type { Bucket, IBucket } from 'aws-cdk-lib/aws-s3';
import { type ITopic, Topic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import { DefinitionBody, LogLevel, StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { PREFIX, TAGS } from '../aws/bucket-layout.ts';
import { NEW_ACCOUNT_MOST_MB } from '../aws/quotas.ts';
import { createAlarms } from './alarms.ts';
import { createBucket } from './bucket.ts';
import { defineStates } from './definition.ts';
import { announceEndings } from './endings.ts';
import { createFunctions, createLogGroup, grantPrefixes } from './functions.ts';
import { type PipelineSettings, resolveSettings } from './settings.ts';

/** Only job files reach the trigger. A rule cannot join a prefix to a suffix except by a wildcard, which heeds case. */
const JOB_KEYS = ['json', 'JSON', 'Json'].map((ending) => ({ wildcard: `${PREFIX.input}*.${ending}` }));

export interface CompassPipelineProps extends PipelineSettings {
  /** Where the alarms are sent. @default - they show only in CloudWatch */
  readonly alarmTopic?: ITopic;
  /** Where the bucket's access logs go. @default - none are kept */
  readonly accessLogsBucket?: IBucket;
  /** Where word goes when a run ends. @default - a new topic */
  readonly notifyTopic?: ITopic;
  /** A customer-managed key for the bucket and the new topic. @default - S3 manages the bucket's keys */
  readonly encryptionKey?: IKey;
}

/** A bucket in which every uploaded job file is run by Step Functions and Lambda. */
export class CompassPipeline extends Construct {
  readonly bucket: Bucket;
  readonly stateMachine: StateMachine;
  /** Events that could not start a job, or announce its end. */
  readonly deadLetterQueue: Queue;
  readonly alarms: Alarm[];
  /** Gets a message whenever a run ends. */
  readonly notifyTopic: ITopic;

  constructor(
    scope: Construct,
    id: string,
    { alarmTopic, accessLogsBucket, notifyTopic, encryptionKey, ...given }: CompassPipelineProps = {},
  ) {
    super(scope, id);
    const settings = resolveSettings(given);
    if (Math.max(settings.chainMemoryMb, settings.reduceMemoryMb) > NEW_ACCOUNT_MOST_MB) {
      Annotations.of(this).addWarningV2(
        'compass-ics:memory-quota',
        `A new account may refuse functions of over ${NEW_ACCOUNT_MOST_MB} MB. If this deployment fails, ask AWS Support to raise Lambda's memory quota.`,
      );
    }
    this.bucket = createBucket(this, settings, accessLogsBucket, encryptionKey);
    const functions = createFunctions(this, this.bucket, settings);

    // Under /aws/vendedlogs, one entry of CloudWatch's size-limited resource policy covers every such group.
    const logs = createLogGroup(this, `/aws/vendedlogs/states/${Names.uniqueResourceName(this, { separator: '-' })}`);
    this.stateMachine = new StateMachine(this, 'CompassJobs', {
      definitionBody: DefinitionBody.fromChainable(defineStates(new Construct(this, 'States'), functions, settings)),
      timeout: Duration.days(settings.workExpiryDays - 1),
      logs: { destination: logs, level: LogLevel.ALL, includeExecutionData: false },
      tracingEnabled: true,
    });
    const tags = {
      [TAGS.bucket]: this.bucket.bucketName,
      [TAGS.maxJobCostUsd]: settings.maxJobCostUsd,
      [TAGS.chainMemoryMb]: settings.chainMemoryMb,
      [TAGS.reduceMemoryMb]: settings.reduceMemoryMb,
      [TAGS.concurrency]: settings.fitConcurrency * settings.chainConcurrency,
    };
    for (const [key, value] of Object.entries(tags))
      Tags.of(this.stateMachine).add(key, String(value), {
        includeResourceTypes: ['AWS::StepFunctions::StateMachine'],
      });
    Tags.of(this.stateMachine).add(TAGS.stack, Stack.of(this).stackName);
    Validations.of(this.stateMachine).acknowledge({
      id: 'AwsSolutions-IAM5',
      reason:
        "Log delivery and X-Ray take no resource; the other wildcards are this machine's own child executions and its functions' versions.",
    });

    this.deadLetterQueue = new Queue(this, 'DeadLetters', {
      encryption: QueueEncryption.SQS_MANAGED,
      enforceSSL: true,
      retentionPeriod: Duration.days(14),
    });
    this.startOnUpload(functions.trigger);
    this.allowStoppingFits();
    this.notifyTopic = notifyTopic ?? new Topic(this, 'Notify', { enforceSSL: true, masterKey: encryptionKey });
    if (settings.notifyEmail) this.notifyTopic.addSubscription(new EmailSubscription(settings.notifyEmail));
    announceEndings(this, this.stateMachine, functions.ended, this.notifyTopic, this.deadLetterQueue);
    this.alarms = createAlarms(this, this.stateMachine, this.deadLetterQueue, alarmTopic);
  }

  /** Lets someone use every `compass cloud` command on this deployment. */
  grantUse(grantee: IGrantable): void {
    const { stateMachineArn } = this.stateMachine;
    const allow = (actions: string[], resource: string): void => {
      grantee.grantPrincipal.addToPrincipalPolicy(
        new PolicyStatement({ actions: actions.map((action) => `states:${action}`), resources: [resource] }),
      );
    };
    grantPrefixes(grantee, this.bucket, { reads: Object.values(PREFIX), writes: [PREFIX.input] });
    allow(['ListStateMachines'], '*');
    allow(['ListTagsForResource', 'StartExecution', 'ListExecutions'], stateMachineArn);
    allow(['DescribeExecution', 'StopExecution'], this.executionArn(':*'));
  }

  private executionArn(suffix: string): string {
    return Stack.of(this).formatArn({
      service: 'states',
      resource: 'execution',
      resourceName: this.stateMachine.stateMachineName + suffix,
      arnFormat: ArnFormat.COLON_RESOURCE_NAME,
    });
  }

  /** A fit's execution is named "MACHINE/MAP:ID", which the CDK's own grant on "MACHINE:*" does not match. */
  private allowStoppingFits(): void {
    const actions = ['states:DescribeExecution', 'states:StopExecution'];
    new Policy(this.stateMachine, 'StopFits', {
      roles: [this.stateMachine.role],
      statements: [new PolicyStatement({ actions, resources: [this.executionArn('/*')] })],
    });
  }

  private startOnUpload(trigger: Lambda): void {
    const { deadLetterQueue } = this;
    trigger.addEnvironment('STATE_MACHINE_ARN', this.stateMachine.stateMachineArn);
    this.stateMachine.grantStartExecution(trigger);
    // The queue takes both what EventBridge cannot deliver and what the trigger cannot handle.
    trigger.configureAsyncInvoke({ onFailure: new SqsDestination(deadLetterQueue) });
    new Rule(this, 'Uploads', {
      eventPattern: {
        source: ['aws.s3'],
        detailType: ['Object Created'],
        detail: { bucket: { name: [this.bucket.bucketName] }, object: { key: JOB_KEYS } },
      },
      targets: [new LambdaFunction(trigger, { deadLetterQueue })],
    });
    Validations.of(deadLetterQueue).acknowledge({
      id: 'AwsSolutions-SQS3',
      reason: 'This is itself the dead-letter queue.',
    });
  }
}
