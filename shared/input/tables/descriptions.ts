// Moves between a container's metadata and a table, so that joining and splitting work on samples of any origin.

import { noted, noticesOf } from '../../base/notices.ts';
import type { Container } from '../container.ts';
import type { Table } from '../table.ts';

/** A table with a row for each sample. */
export const descriptionsOf = (container: Container): Table => ({
  source: container.source,
  decimal: 'point',
  columns: container.columns,
  types: container.types,
  notices: noticesOf(container),
  rows: container.samples.map(({ meta }) => meta),
  rowNumbers: container.samples.map((_, at) => at + 1),
});

/** Gives the samples the rows of a table that `descriptionsOf` made, and that has since gained columns. */
export const withDescriptions = (container: Container, { columns, types, rows, notices }: Table): Container => ({
  ...container,
  columns,
  types,
  samples: container.samples.map((sample, at) => (sample.meta === rows[at] ? sample : { ...sample, meta: rows[at] })),
  ...noted(notices),
});

export const withColumns = (table: Table, names: string[], cellsOf: (row: number) => string[]): Table => ({
  ...table,
  columns: [...table.columns, ...names],
  rows: table.rows.map((row, at) => [...row, ...cellsOf(at)]),
});

export function withoutColumns(table: Table, dropped: (number | undefined)[]): Table {
  const keep = (row: string[]): string[] => row.filter((_, at) => !dropped.includes(at));
  return { ...table, columns: keep(table.columns), rows: table.rows.map(keep) };
}
