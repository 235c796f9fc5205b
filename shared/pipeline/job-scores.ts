// The one table of scores that covers all of a job's fits.

import { unique } from '../base/collections.ts';
import { InputError } from '../base/errors.ts';
import type { Store } from '../base/store.ts';
import { readResult } from '../result/files.ts';
import { type FittedResult, isFitted } from '../result/schema.ts';
import { scoresTable, type TidyTable, tidyCsv } from '../result/tables.ts';
import type { JobSummary } from './summary.ts';

export interface ScoredFit {
  fit: JobSummary['fits'][number];
  scores?: TidyTable;
}

const constant =
  <T>(value: T): (() => T) =>
  () =>
    value;

/** The scores with their rows already made, so that the table does not keep its whole result in memory. */
export function detachedScores(result: FittedResult): TidyTable {
  const table = scoresTable(result);
  return { ...table, groups: table.groups.map((group) => ({ ...group, rows: constant(group.rows()) })) };
}

export function jobScores(entries: ScoredFit[]): Iterable<string> {
  const groups = entries.flatMap(({ fit, scores }) =>
    (scores?.groups ?? []).map(({ keys, meta, rows }) => ({
      keys: [fit.name, ...keys],
      meta: { ...meta, ...fit.labels },
      rows: () => rows().map((values) => [...values, fit.converged]),
    })),
  );
  const metaColumns = unique([
    ...entries.flatMap(({ fit }) => Object.keys(fit.labels)),
    ...entries.flatMap(({ scores }) => scores?.metaColumns ?? []),
  ]);
  const columns = [...(entries.find(({ scores }) => scores)?.scores?.columns ?? []), 'converged'];
  return tidyCsv({ keyColumns: ['fit', 'individual'], metaColumns, columns, groups });
}

/** The table of a finished job, made again from its stored results. */
export async function storedJobScores(store: Store, { fits }: JobSummary): Promise<Iterable<string>> {
  const entries: ScoredFit[] = [];
  for (const fit of fits) {
    const result = fit.converged === null ? undefined : await readResult(store, fit.folder);
    if (fit.converged !== null && !result) throw new InputError(`${store.describe(fit.folder)} has no result.json.`);
    entries.push({ fit, scores: result && isFitted(result) ? detachedScores(result) : undefined });
  }
  return jobScores(entries);
}
