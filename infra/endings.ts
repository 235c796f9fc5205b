// Word when a run ends, however it ends.
import { Rule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import type { Function as Lambda } from 'aws-cdk-lib/aws-lambda';
import { SqsDestination } from 'aws-cdk-lib/aws-lambda-destinations';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';

export function announceEndings(
  scope: Construct,
  { stateMachineArn }: IStateMachine,
  ended: Lambda,
  topic: ITopic,
  deadLetterQueue: IQueue,
): void {
  ended.addEnvironment('TOPIC_ARN', topic.topicArn);
  topic.grantPublish(ended);
  ended.configureAsyncInvoke({ onFailure: new SqsDestination(deadLetterQueue) });
  const watched = {
    Endings: { stateMachineArn: [stateMachineArn], status: ['SUCCEEDED', 'FAILED', 'TIMED_OUT', 'ABORTED'] },
    FailedFits: { stateMachineArn: [{ prefix: `${stateMachineArn}/` }], status: ['FAILED'] },
  };
  for (const [id, detail] of Object.entries(watched)) {
    new Rule(scope, id, {
      eventPattern: { source: ['aws.states'], detailType: ['Step Functions Execution Status Change'], detail },
      targets: [new LambdaFunction(ended, { deadLetterQueue })],
    });
  }
}
