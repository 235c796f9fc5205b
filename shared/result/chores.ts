// The heavy work on pooled draws, cut into chores that any thread can do. How it is cut depends only on the draws' shape,
// and answers are joined in order, so the number of threads never changes a result.
import { diagnoseScores, diagnoseSeries } from './diagnostics/quantities.ts';
import { sumResponses } from './response-sums.ts';

const CHORES = { diagnoseScores, diagnoseSeries, sumResponses };
export type ChoreName = keyof typeof CHORES;

export type Chore<Name extends ChoreName = ChoreName> = {
  [Each in Name]: { name: Each; input: Parameters<(typeof CHORES)[Each]>[0] };
}[Name];
type Answer<Name extends ChoreName> = ReturnType<(typeof CHORES)[Name]>;

export function doChore<Name extends ChoreName>({ name, input }: Chore<Name>): Answer<Name> {
  return (CHORES[name] as (input: unknown) => Answer<Name>)(input);
}

export interface Workers {
  threads: number;
  /** Calls `doChore` on some thread. */
  doChore(chore: Chore): Promise<unknown>;
}

/** Chores are made one by one, so that few copies of their inputs are held at once. */
export interface Work<Name extends ChoreName, Outcome> {
  chores: Iterable<Chore<Name>>;
  /** Called with each chore's answer, in order. */
  take(answer: Answer<Name>): void;
  finish(): Outcome;
}

export function workAlone<Name extends ChoreName, Outcome>(work: Work<Name, Outcome>): Outcome {
  for (const chore of work.chores) work.take(doChore(chore));
  return work.finish();
}

export async function shareWork<Name extends ChoreName, Outcome>(
  work: Work<Name, Outcome>,
  workers: Workers | undefined,
): Promise<Outcome> {
  if (!workers) return workAlone(work);
  const pending: Promise<unknown>[] = [];
  const takeOldest = async (): Promise<void> => work.take((await pending.shift()) as Answer<Name>);
  for (const chore of work.chores) {
    const answer = workers.doChore(chore as Chore);
    // A failure is thrown when its turn comes, and must not count as unhandled before then.
    answer.catch(() => {});
    if (pending.push(answer) > workers.threads + 1) await takeOldest();
  }
  while (pending.length > 0) await takeOldest();
  return work.finish();
}

/** A chore's share of the draws is about this large at most. */
const CHORE_BYTES = 2 << 20;
/** Even small work is cut into this many chores, so that several threads can share it. */
const FEWEST_CHORES = 6;

/** Cuts `count` items of `bytesEach` into runs, one for each chore. */
export function* runsOf(count: number, bytesEach: number): Generator<[from: number, to: number]> {
  const size = Math.ceil(Math.min(count / FEWEST_CHORES, CHORE_BYTES / bytesEach));
  for (let from = 0; from < count; from += size) yield [from, Math.min(count, from + size)];
}
