// Turns a column of metadata into groups.
import { type ColumnType, inferType, isMissingGroup, valueKey } from '../base/column-type.ts';

export interface Grouping {
  /** The groups' names, in order. An effect is the second group's value less the first's. */
  levels: string[];
  /** Each individual's group, or `null` if it is unknown. */
  labels: (string | null)[];
}

const padded = (text: string): string => text.replace(/\d+/g, (digits) => digits.padStart(20, '0'));

/** Cells that spell one value in different ways form one group. The order is a factor's own, or else increasing. */
export function groupingOf(cells: readonly string[], type: ColumnType = inferType(cells)): Grouping {
  const keys = cells.map((cell) =>
    isMissingGroup(type, cell) || valueKey(type, cell) === '' ? '' : type.levels ? cell : valueKey(type, cell),
  );
  const names = new Map<string, string>();
  for (const [i, key] of keys.entries()) if (key !== '' && !names.has(key)) names.set(key, cells[i]);
  const position = (key: string): number =>
    type.levels ? type.levels.indexOf(key) : type.kind === 'text' ? 0 : Number(key);
  const ordered = [...names].sort(([a], [b]) => position(a) - position(b) || (padded(a) < padded(b) ? -1 : 1));
  return { levels: ordered.map(([, name]) => name), labels: keys.map((key) => names.get(key) ?? null) };
}
