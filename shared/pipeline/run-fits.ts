// What a job on one machine does around its fits, whether it runs in a terminal or in a browser.
import pLimit from 'p-limit';
import type { Store } from '../base/store.ts';
import type { PlannedFit } from './expand.ts';
import type { Run } from './messages.ts';
import { outcomeOfFailure, saveOutcome } from './outcome.ts';
import { type Gates, type GateTask, gateAhead } from './steps/gate.ts';
import { savePlan } from './steps/plan.ts';
import { summariseJob } from './steps/summarise.ts';
import type { JobSummary } from './summary.ts';

/** Every file is waited for, so that nothing is still writing when an error is reported. */
export async function gateAll(gates: Gates, tasks: GateTask[]): Promise<void> {
  const limit = pLimit(gates.threads);
  const failures: unknown[] = [];
  await limit.map(tasks, async (task) => {
    if (failures.length === 0) await gateAhead(gates, task).catch((error: unknown) => failures.push(error));
  });
  if (failures.length > 0) throw failures[0];
}

/** One more fit than the threads need keeps them busy while another is being checked and written. */
export const fitsAtOnce = (threads: number): number => 1 + Math.ceil(threads / 4);

/** Records why fits failed, by their places in the plan, and writes the job's summary. */
export async function finishJob(
  store: Store,
  run: Run,
  plan: PlannedFit[],
  failures: Map<number, unknown>,
): Promise<JobSummary> {
  for (const [index, error] of failures) await saveOutcome(store, { run, index }, outcomeOfFailure(error));
  await savePlan(store, run, plan);
  return summariseJob(store, run);
}
