// Looks runs up. Step Functions may deny for a moment that a new run exists, and a stopped run is summarised late.
import { setTimeout } from 'node:timers/promises';
import { DescribeExecutionCommand, ExecutionDoesNotExist } from '@aws-sdk/client-sfn';
import { PREFIX, runOf } from '../../aws/bucket-layout.ts';
import { hasEnding } from '../../aws/ending.ts';
import { InputError } from '../../shared/base/errors.ts';
import { quote } from '../../shared/base/words.ts';
import type { Run } from '../../shared/pipeline/messages.ts';
import { plannedCount } from '../../shared/pipeline/steps/plan.ts';
import type { Cloud } from './discover.ts';

export interface FoundRun {
  status: string;
  error?: string;
  /** The execution's input, which another system may have got wrong. */
  input: unknown;
  stoppedAt?: number;
  run: Run;
}

/** A name of the form that `submit` prints is seldom a slip, so it is given longer to appear. */
const PATIENCE_MS = { generatedName: 20_000, otherName: 3000 };
const SUMMARY_MS = { least: 60_000, perFit: 200, most: 900_000 };
const LONGEST_PAUSE_MS = 2000;

export const arnOf = ({ stateMachineArn }: Cloud, name: string): string =>
  `${stateMachineArn.replace(':stateMachine:', ':execution:')}:${name}`;

/** Asks until there is an answer or the deadline has passed, and at least once. */
export async function poll<T>(deadline: number, ask: () => Promise<T | undefined>): Promise<T | undefined> {
  for (let pause = 100; ; pause = Math.min(LONGEST_PAUSE_MS, 2 * pause)) {
    const answer = await ask();
    if (answer !== undefined || Date.now() >= deadline) return answer;
    await setTimeout(Math.min(pause, deadline - Date.now()));
  }
}

async function describe(cloud: Cloud, name: string): Promise<FoundRun | undefined> {
  try {
    const answer = await cloud.sfn.send(new DescribeExecutionCommand({ executionArn: arnOf(cloud, name) }));
    const input: unknown = JSON.parse(answer.input ?? '{}');
    const { status = '', error, stopDate } = answer;
    return { status, error, input, stoppedAt: stopDate?.getTime(), run: runOf(input, name) };
  } catch (error) {
    if (error instanceof ExecutionDoesNotExist || (error as Error).name === 'InvalidArn') return undefined;
    throw error;
  }
}

export function lookUpRun(cloud: Cloud, name: string): Promise<FoundRun | undefined> {
  const patience = /-[0-9a-f]{20}$/.test(name) ? PATIENCE_MS.generatedName : PATIENCE_MS.otherName;
  return poll(Date.now() + patience, () => describe(cloud, name));
}

export async function findRun(cloud: Cloud, name: string): Promise<FoundRun> {
  const found = await lookUpRun(cloud, name);
  if (found) return found;
  throw new InputError(
    `There is no run ${quote(name)}. "compass cloud status" lists the latest; after 90 days, download or retry a run by its prefix under ${PREFIX.results}.`,
  );
}

/**
 * Waits for the summary of a run that was stopped from outside, but not past `deadline`.
 * Returns true if the summary is missing and may yet come.
 */
export async function awaitSummary(
  { store, settings }: Cloud,
  { status, stoppedAt = Date.now(), run }: FoundRun,
  deadline = Infinity,
): Promise<boolean> {
  // A deployment that publishes no settings is too old to summarise such runs.
  if (!settings || (status !== 'ABORTED' && status !== 'TIMED_OUT')) return false;
  const fits = await plannedCount(store, run);
  // A run that was stopped before it was planned has no fits to summarise.
  if (fits === undefined) return false;
  const due = stoppedAt + Math.min(SUMMARY_MS.most, SUMMARY_MS.least + SUMMARY_MS.perFit * fits);
  const written = await poll(Math.min(due, deadline), async () => (await hasEnding(store, run.out)) || undefined);
  return !written && Date.now() < due;
}
