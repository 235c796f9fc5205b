import { firstDuplicate } from '../base/collections.ts';
import { InputError } from '../base/errors.ts';
import { fold } from '../base/text.ts';
import { quote } from '../base/words.ts';
import type { ReadOptions } from './container.ts';
import { withPlainNumbers } from './plain-numbers.ts';
import type { Table } from './table.ts';

/** Extracts the given columns, and rewrites decimal commas as points so that expressions can read the numbers. */
export function metadataColumns(
  table: Table,
  columns: number[],
  options: ReadOptions,
): { columns: string[]; rows: string[][] } {
  const identifiers = [...(options.individual_id ?? []), options.sample_id ?? ''].map(fold);
  const rows = withPlainNumbers(
    table,
    columns.filter((at) => !identifiers.includes(fold(table.columns[at]))),
    options.decimal,
    false,
  );
  const twice = firstDuplicate(columns.map((at) => table.columns[at]).filter(Boolean));
  if (twice !== undefined)
    throw new InputError(`${table.source}: two columns are called ${quote(twice)}. Rename or remove one.`, {
      code: 'ambiguous',
    });
  return {
    columns: columns.map((at) => table.columns[at]),
    rows: rows.map((row) => columns.map((at) => row[at])),
  };
}
