// The state machine. It keeps to the JSONPath features that the local rehearsal interprets faithfully.
import { Duration } from 'aws-cdk-lib';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { LambdaInvoke } from 'aws-cdk-lib/aws-stepfunctions-tasks';
import type { Construct } from 'constructs';
import { RUN_ERRORS } from '../aws/bucket-layout.ts';
import type { FunctionName } from './functions.ts';
import type { Settings } from './settings.ts';

type Functions = Record<FunctionName, LambdaFunction>;

const WAIT_SECONDS = 30;
/** A task waits this much longer than its function, because the function's own timeout gives a clearer error. */
const TIMEOUT_GRACE_SECONDS = 30;
const BACKOFF = {
  interval: Duration.seconds(2),
  backoffRate: 2,
  maxDelay: Duration.seconds(60),
  jitterStrategy: sfn.JitterType.FULL,
};

/** The first rule that matches an error applies. Every step is idempotent, so anything but bad input can be tried again. */
const RETRIES: sfn.RetryProps[] = [
  { errors: ['InputError'], maxAttempts: 0 },
  // A busy account may throttle for as long as another job's chains run. These retries last about 16 hours, and
  // those of 8 chains take 4,800 events of a fit's history.
  { errors: ['Lambda.TooManyRequestsException'], maxAttempts: 200, ...BACKOFF, maxDelay: Duration.minutes(10) },
  {
    errors: [
      'Lambda.ServiceException',
      'Lambda.AWSLambdaException',
      'Lambda.SdkClientException',
      'Lambda.ClientExecutionTimeoutException',
      'Lambda.Unknown',
      'Sandbox.Timedout',
      'Runtime.ExitError',
      sfn.Errors.TIMEOUT,
    ],
    maxAttempts: 5,
    ...BACKOFF,
  },
  { errors: [sfn.Errors.TASKS_FAILED], maxAttempts: 4, ...BACKOFF },
];

/** The state's input is the function's event. By default, the function's answer is the state's output. */
function task(
  scope: Construct,
  name: string,
  lambdaFunction: LambdaFunction,
  paths: { outputPath: string } | { resultPath: string } = { outputPath: '$.Payload' },
): LambdaInvoke {
  const invoke = new LambdaInvoke(scope, name, {
    lambdaFunction,
    ...paths,
    retryOnServiceExceptions: false,
    taskTimeout: sfn.Timeout.duration(
      Duration.seconds((lambdaFunction.timeout?.toSeconds() ?? 0) + TIMEOUT_GRACE_SECONDS),
    ),
  });
  for (const retry of RETRIES) invoke.addRetry(retry);
  return invoke;
}

const nextIs = (value: string): sfn.Condition => sfn.Condition.stringEquals('$.next', value);
const KEEP_INPUT = { resultPath: '$.error' };

/** One fit, in an execution and a history of its own. It records every error that a state can catch. */
function fitStates(scope: Construct, functions: Functions, chainConcurrency: number): sfn.IChainable {
  // The Map gathers every fit's output into one payload, so each is kept to a few bytes.
  const ended = new sfn.Pass(scope, 'Fit ended', { result: sfn.Result.fromObject({}) });
  const failed = task(scope, 'Record fit failure', functions['record-failure']);
  failed.addCatch(ended).next(ended);

  const build = task(scope, 'Build container', functions.build);
  const check = task(scope, 'Check', functions.check);
  const reduce = task(scope, 'Reduce', functions.reduce);
  const chains = new sfn.Map(scope, 'Chains', {
    itemsPath: '$.chains',
    itemSelector: { 'fit.$': '$', 'chain.$': '$$.Map.Item.Value' },
    maxConcurrency: chainConcurrency,
    resultPath: sfn.JsonPath.DISCARD,
  }).itemProcessor(task(scope, 'Advance chain', functions.advance));
  const decide = new sfn.Choice(scope, 'What next?')
    .when(nextIs('advance'), chains)
    .when(nextIs('reduce'), reduce)
    .otherwise(ended);
  chains.addCatch(failed, KEEP_INPUT).next(check);
  for (const step of [build, check, reduce]) step.addCatch(failed, KEEP_INPUT).next(decide);
  return build;
}

/** Goes on to `next` only if no earlier run of this name left results. Neither failure writes to the bucket. */
function claimName(scope: Construct, functions: Functions, next: sfn.IChainable): sfn.IChainable {
  const taken = new sfn.Fail(scope, 'Name taken', {
    error: RUN_ERRORS.nameTaken,
    cause: 'An earlier run of this name has results, which are untouched. Start the job under another name.',
  });
  const unchecked = new sfn.Fail(scope, 'Not started', { error: RUN_ERRORS.notStarted, causePath: '$.Cause' });
  return task(scope, 'Claim name', functions.claim)
    .addCatch(unchecked)
    .next(new sfn.Choice(scope, 'Name free?').when(nextIs('taken'), taken).otherwise(next));
}

export function defineStates(scope: Construct, functions: Functions, settings: Settings): sfn.IChainable {
  const fail = (name: string, error: string): sfn.Fail =>
    new sfn.Fail(scope, name, {
      error,
      cause: "The reasons are in error.txt or summary.json, under the run's results prefix.",
    });
  const badJob = fail('Bad job', 'InputError');
  const broken = fail('Job failed', 'JobFailed');
  const failed = task(scope, 'Record job failure', functions['record-failure']);
  failed.addCatch(broken).next(broken);

  const summarise = task(scope, 'Summarise', functions.summarise);
  summarise
    .addCatch(failed, KEEP_INPUT)
    .next(
      new sfn.Choice(scope, 'How did it end?')
        .when(sfn.Condition.numberGreaterThan('$.failed', 0), broken)
        .when(sfn.Condition.numberEquals('$.finished', 0), badJob)
        .otherwise(new sfn.Succeed(scope, 'Finished')),
    );

  const fits = new sfn.DistributedMap(scope, 'Fits', {
    itemsPath: '$.fits',
    itemSelector: { 'run.$': '$.run', 'index.$': '$$.Map.Item.Value' },
    maxConcurrency: settings.fitConcurrency,
    // Otherwise one fit's uncatchable error, such as a full history, would stop all the others.
    toleratedFailurePercentage: 100,
    mapExecutionType: sfn.StateMachineType.STANDARD,
    resultPath: sfn.JsonPath.DISCARD,
  }).itemProcessor(fitStates(scope, functions, settings.chainConcurrency));
  // Even if the Map itself breaks, its error is kept and the fits that did finish are summarised.
  const mapFailed = task(scope, 'Record map failure', functions['record-failure'], {
    resultPath: sfn.JsonPath.DISCARD,
  });
  mapFailed.addCatch(summarise, KEEP_INPUT).next(summarise);
  fits.addCatch(mapFailed, KEEP_INPUT).next(summarise);

  const plan = task(scope, 'Plan', functions.plan);
  const wait = new sfn.Wait(scope, 'Wait for data', {
    time: sfn.WaitTime.duration(Duration.seconds(WAIT_SECONDS)),
  }).next(plan);
  // Each batch has a history of its own. One that runs out of retries fails the job, and the counts so far are kept.
  const gating = new sfn.DistributedMap(scope, 'Gating', {
    itemsPath: '$.batches',
    itemSelector: { 'run.$': '$.run', 'batch.$': '$$.Map.Item.Value' },
    maxConcurrency: settings.fitConcurrency * settings.chainConcurrency,
    mapExecutionType: sfn.StateMachineType.STANDARD,
    resultPath: sfn.JsonPath.DISCARD,
  }).itemProcessor(task(scope, 'Gate files', functions.gate));
  gating.addCatch(failed, KEEP_INPUT).next(plan);
  plan
    .addCatch(failed, KEEP_INPUT)
    .next(
      new sfn.Choice(scope, 'Ready?')
        .when(nextIs('fit'), fits)
        .when(nextIs('gate'), gating)
        .when(nextIs('wait'), wait)
        .otherwise(badJob),
    );

  const waitsLeft = (60 * settings.dataWaitMinutes) / WAIT_SECONDS;
  return new sfn.Pass(scope, 'Start', {
    parameters: { 'request.$': '$', 'execution.$': '$$.Execution.Name', waitsLeft },
  }).next(claimName(scope, functions, plan));
}
