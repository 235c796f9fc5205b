import { Stack } from 'aws-cdk-lib';
import { type Alarm, type Metric, TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';

/**
 * A topic with a policy of its own, as `enforceSSL` gives it, loses the default one that admits the account's alarms.
 * The policy of an imported topic or key cannot be changed from here.
 */
function admitAlarms(scope: Construct, topic: ITopic): void {
  const allow = (actions: string[], resource: string): PolicyStatement =>
    new PolicyStatement({
      principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
      actions,
      resources: [resource],
      conditions: { StringEquals: { 'aws:SourceAccount': Stack.of(scope).account } },
    });
  topic.addToResourcePolicy(allow(['sns:Publish'], topic.topicArn));
  topic.masterKey?.addToResourcePolicy(allow(['kms:Decrypt', 'kms:GenerateDataKey*'], '*'));
}

export function createAlarms(
  scope: Construct,
  stateMachine: IStateMachine,
  deadLetters: IQueue,
  topic: ITopic | undefined,
): Alarm[] {
  if (topic) admitAlarms(scope, topic);
  const watched: [string, Metric, string][] = [
    [
      'FailedAlarm',
      stateMachine.metricFailed(),
      'A job was invalid, or a fit ran out of retries. `compass cloud status` lists the runs.',
    ],
    ['TimedOutAlarm', stateMachine.metricTimedOut(), 'A job ran until its working files were about to expire.'],
    [
      'DeadLetterAlarm',
      deadLetters.metricApproximateNumberOfMessagesVisible(),
      'An upload did not start its job, or the end of a run was not announced. The event is in the dead-letter queue.',
    ],
  ];
  return watched.map(([id, metric, alarmDescription]) => {
    const alarm = metric.createAlarm(scope, id, {
      alarmDescription,
      threshold: 1,
      evaluationPeriods: 1,
      treatMissingData: TreatMissingData.NOT_BREACHING,
    });
    if (topic) alarm.addAlarmAction(new SnsAction(topic));
    return alarm;
  });
}
