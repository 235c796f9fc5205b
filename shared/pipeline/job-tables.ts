// Stacks one table of each of a job's fits.
import { unique } from '../base/collections.ts';
import type { CsvCell } from '../base/csv.ts';
import type { GroupComparison } from '../inference/comparison.ts';
import { COMPARISON_COLUMNS, comparisonRows } from '../inference/tables.ts';
import type { TidyTable } from '../result/tables.ts';

export interface LabelledFit {
  name: string;
  labels: Record<string, string>;
}

/** Every row gets its fit's name and labels. A column that a fit lacks, such as a filtered subset, is missing there. */
export function stacked(parts: { fit: LabelledFit; table: TidyTable }[]): TidyTable {
  const columns = unique(parts.flatMap(({ table }) => table.columns));
  const groups = parts.flatMap(({ fit, table }) => {
    const positions = new Map(table.columns.map((name, at) => [name, at]));
    const aligned = (values: CsvCell[]): CsvCell[] => columns.map((name) => values[positions.get(name) ?? -1]);
    return table.groups.map(({ keys, meta, rows }) => ({
      keys: [fit.name, ...keys],
      meta: { ...meta, ...fit.labels },
      rows: () => rows().map(aligned),
    }));
  });
  const metaColumns = unique([
    ...parts.flatMap(({ fit }) => Object.keys(fit.labels)),
    ...parts.flatMap(({ table }) => table.metaColumns),
  ]);
  return { keyColumns: ['fit', ...parts[0].table.keyColumns], metaColumns, columns, groups };
}

/** A table for each comparison, adjusted across all of them. */
export function comparisonTables(comparisons: GroupComparison[]): TidyTable[] {
  const [key, ...columns] = COMPARISON_COLUMNS;
  return comparisonRows(comparisons).map((rows) => ({
    keyColumns: [key],
    metaColumns: [],
    columns,
    groups: rows.map(([outcome, ...values]) => ({ keys: [outcome], meta: {}, rows: () => [values] })),
  }));
}
