// Gives every column of a table or container its type.
import { type ColumnType, type ColumnTypes, inferType, typeIn } from '../base/column-type.ts';
import type { Container } from './container.ts';

/** A declared type stands. Of the other columns, identifiers are text and the rest are inferred from their cells. */
export function typeColumns(
  { columns, rows, types }: { columns: readonly string[]; rows: readonly (readonly string[])[]; types?: ColumnTypes },
  identifiers: readonly (string | undefined)[],
): ColumnTypes {
  const typeOf = (name: string, at: number): ColumnType => {
    const known = typeIn(types, name);
    if (known?.declared) return known;
    return identifiers.includes(name) ? { kind: 'text' } : inferType(rows.map((row) => row[at]));
  };
  return Object.fromEntries(columns.map((name, at) => [name, typeOf(name, at)]));
}

/**
 * Types a container whose columns, samples and identifiers are final. The container's own `types` and those of the
 * tables in `from` supply what the files declared.
 */
export function withTypes(container: Container, ...from: ({ types?: ColumnTypes } | undefined)[]): Container {
  const { columns, samples, individualId, sampleId } = container;
  const declared = [container, ...from].flatMap((each) =>
    Object.entries(each?.types ?? {}).filter(([, type]) => type.declared),
  );
  const table = { columns, rows: samples.map(({ meta }) => meta), types: Object.fromEntries(declared) };
  return { ...container, types: typeColumns(table, [...individualId, sampleId]) };
}
