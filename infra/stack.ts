import { CfnOutput, Stack, type StackProps } from 'aws-cdk-lib';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Topic } from 'aws-cdk-lib/aws-sns';
import type { Construct } from 'constructs';
import { readContext } from './context.ts';
import { CompassPipeline } from './pipeline.ts';

/** The pipeline alone, with its settings taken from the CDK's context: `cdk deploy -c fitConcurrency=50`. */
export class CompassStack extends Stack {
  constructor(scope: Construct, id: string, props?: StackProps) {
    super(scope, id, props);
    const {
      stackName: _,
      alarmTopicArn,
      notifyTopicArn,
      encryptionKeyArn,
      ...settings
    } = readContext(this.node.getAllContext());
    const { bucket, stateMachine, notifyTopic } = new CompassPipeline(this, 'Pipeline', {
      ...settings,
      alarmTopic: alarmTopicArn ? Topic.fromTopicArn(this, 'AlarmTopic', alarmTopicArn) : undefined,
      notifyTopic: notifyTopicArn ? Topic.fromTopicArn(this, 'NotifyTopic', notifyTopicArn) : undefined,
      encryptionKey: encryptionKeyArn ? Key.fromKeyArn(this, 'Key', encryptionKeyArn) : undefined,
    });
    new CfnOutput(this, 'BucketName', { value: bucket.bucketName });
    new CfnOutput(this, 'StateMachineArn', { value: stateMachine.stateMachineArn });
    new CfnOutput(this, 'NotifyTopicArn', { value: notifyTopic.topicArn });
  }
}
