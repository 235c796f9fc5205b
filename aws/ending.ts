import { describeJob, describeTrouble, exitStatus } from '../node/terminal/closing-summary.ts';
import { EXIT } from '../node/terminal/exit.ts';
import { tell } from '../node/terminal/print.ts';
import { textOf } from '../shared/base/bytes.ts';
import type { Store } from '../shared/base/store.ts';
import { readSummary, SUMMARY_FILE } from '../shared/pipeline/summary.ts';
import { ERROR_FILE, RUN_ERRORS } from './bucket-layout.ts';

/** Whether a run has written its summary, or the reason why it has none. */
export const hasEnding = async (store: Store, prefix: string): Promise<boolean> =>
  ((await store.get(prefix + SUMMARY_FILE)) ?? (await store.get(prefix + ERROR_FILE))) !== undefined;

/** Says how a run ended, and returns the status that `compass run` would have. */
export async function reportEnding(
  store: Store,
  prefix: string,
  status: string,
  error?: string,
  say: (text: string) => void = tell,
): Promise<number> {
  if (error === RUN_ERRORS.nameTaken)
    say('An earlier run had this name, so nothing was run. This is how that one ended.');
  const summary = await readSummary(store, prefix);
  const isStopped = status === 'ABORTED' || status === 'TIMED_OUT';
  if (isStopped) say(`The run ${status === 'ABORTED' ? 'was cancelled' : 'timed out'} (${status}).`);
  if (summary) {
    say([...describeJob(summary), ...describeTrouble(summary)].join('\n'));
    return exitStatus(summary);
  }
  const reason = await store.get(prefix + ERROR_FILE);
  if (reason) say(textOf(reason).trim());
  else say(isStopped ? 'It has no summary.' : `The run ended as ${status}, before its summary was written.`);
  return error === 'InputError' ? EXIT.badInput : EXIT.failed;
}
