// How each fit ended, kept for the job's summary.

import * as z from 'zod';
import { InputError, messageOf, noticeOfError } from '../base/errors.ts';
import { noticeSchema } from '../base/schemas.ts';
import { getJson, type Store } from '../base/store.ts';
import { isFitted, type StoredResult } from '../result/schema.ts';
import { type FitRef, WORK_FORMAT_VERSION } from './messages.ts';

export const outcomeSchema = z.object({
  /** `criteria_not_met` has results too. `bad_input` is the user's to mend, and `failed` is ours or the machine's. */
  state: z.enum(['done', 'criteria_not_met', 'bad_input', 'failed']),
  reason: z.string().nullable(),
  converged: z.boolean().nullable(),
  /** For `bad_input`, the reason as data. */
  problem: noticeSchema.optional(),
});

export type Outcome = z.infer<typeof outcomeSchema>;

export const hasResult = ({ state }: Outcome): boolean => state === 'done' || state === 'criteria_not_met';

export function outcomeOf(result: StoredResult): Outcome {
  if (!isFitted(result)) return { state: 'done', reason: null, converged: null };
  const { converged, criteria_met, unmet_criteria } = result.diagnostics;
  return criteria_met === false
    ? { state: 'criteria_not_met', reason: unmet_criteria.join(' '), converged }
    : { state: 'done', reason: null, converged };
}

export const outcomeOfFailure = (error: unknown): Outcome => ({
  state: error instanceof InputError ? 'bad_input' : 'failed',
  reason: messageOf(error),
  converged: null,
  ...(error instanceof InputError && { problem: noticeOfError(error) }),
});

export const outcomesPrefix = (work: string): string => `${work}outcomes/`;
const keyOf = ({ run, index }: FitRef): string => `${outcomesPrefix(run.work)}${index}.json`;

export const saveOutcome = (store: Store, fit: FitRef, outcome: Outcome): Promise<void> =>
  store.put(keyOf(fit), JSON.stringify({ format_version: WORK_FORMAT_VERSION, ...outcome }));

export const loadOutcome = (store: Store, fit: FitRef): Promise<Outcome | undefined> =>
  getJson(store, keyOf(fit), outcomeSchema, WORK_FORMAT_VERSION);
