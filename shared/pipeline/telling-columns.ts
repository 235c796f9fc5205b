// Finds the keywords of a workspace's samples that may describe the study's design.
import { unique } from '../base/collections.ts';
import type { Container } from '../input/container.ts';
import { descriptionsOf, withDescriptions, withoutColumns } from '../input/tables/descriptions.ts';

/** Keywords such as the time of acquisition say nothing of the study's design. */
const INCIDENTAL = /^\$(FIL|TOT|[BE]TIM|DATE|VOL|ABRT|LOST|LAST_MODIFIED)$|^(GUID|EXPORT TIME)$/i;

export function varying({
  columns,
  rows,
}: {
  columns: string[];
  rows: string[][];
}): { name: string; values: string[] }[] {
  const all = columns.map((name, at) => ({ name, values: unique(rows.map((row) => row[at])) }));
  return all.filter(({ values }) => values.length > 1);
}

export function forGuessing(container: Container): Container {
  const table = descriptionsOf(container);
  const telling = new Set([...varying(table).map(({ name }) => name), ...container.individualId]);
  const dropped = table.columns.flatMap((name, at) => (telling.has(name) && !INCIDENTAL.test(name) ? [] : at));
  return withDescriptions(container, withoutColumns(table, dropped));
}
