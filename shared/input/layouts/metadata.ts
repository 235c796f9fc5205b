// Gathers each sample's metadata from a table's descriptive columns, and from a metadata file if there is one.

import { range } from '../../base/collections.ts';
import { isSameValue } from '../../base/column-type.ts';
import { InputError } from '../../base/errors.ts';
import { note } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { findName } from '../../base/text.ts';
import { plural, quote, quoteList } from '../../base/words.ts';
import type { ReadOptions } from '../container.ts';
import { countReader } from '../counts.ts';
import { joinKey, keyColumn } from '../identifiers.ts';
import { metadataColumns } from '../metadata-columns.ts';
import { columnIndex, type Table, type TableHead } from '../table.ts';
import { parentCountColumn } from './totals.ts';

/** Finds the column that joins the data to the metadata, and returns its position in each table. */
export function joinColumns(data: TableHead, meta: TableHead, chosen: string | undefined): [number, number] {
  // FlowJo heads its first column "Sample:", or nothing.
  const flowJoFirst = (table: TableHead): boolean => /^(sample:)?$/i.test(table.columns[0]);
  const locate = (table: TableHead, name: string): number =>
    findName(table.columns, name) < 0 && flowJoFirst(table) ? 0 : columnIndex(table, 'sample_id', name);
  if (chosen !== undefined) return [locate(data, chosen), columnIndex(meta, 'sample_id', chosen)];
  const shared = meta.columns.filter((name) => name !== '' && findName(data.columns, name) >= 0);
  const named = (shared.length === 0 && flowJoFirst(data) ? meta.columns : shared).filter((name) =>
    /^(sample|file|name)([ _.]?(id|name))?:?$/i.test(name),
  );
  const [only, other] = shared.length === 1 ? shared : named;
  if (only !== undefined && other === undefined) return [locate(data, only), columnIndex(meta, 'sample_id', only)];
  throw new InputError(
    words`${data.source} and ${meta.source}: name the column that joins them with ${option('sample_id')}. They share: ${quoteList(shared)}.`,
    { code: 'missing_option' },
  );
}

/** Maps each value of a column to its row's position. A repeated value is an error. */
export function indexRows(table: Table, column: number): Map<string, number> {
  const index = new Map<string, number>();
  table.rows.forEach((row, at) => {
    const earlier = index.get(row[column]);
    if (earlier !== undefined) {
      throw new InputError(
        `${table.source}, rows ${table.rowNumbers[earlier]} and ${table.rowNumbers[at]}: both have ${quote(row[column])} in column ` +
          `${quote(table.columns[column])}, which must identify one row.`,
        { code: 'invalid_data' },
      );
    }
    index.set(row[column], at);
  });
  return index;
}

export interface Described {
  columns: string[];
  sampleId?: string;
  /** One entry for each row of the table. */
  rows: { id: string; meta: string[]; parentCount?: number }[];
}

/** Describes each row of a table that has one row per sample. If `wantsTotals` is set, parent counts are taken from `meta`. */
export function describeSamples(
  table: Table,
  own: number[],
  meta: Table | undefined,
  options: ReadOptions,
  wantsTotals: boolean,
): Described {
  const fromData = metadataColumns(table, own, options);
  if (!meta) {
    const key = options.sample_id === undefined ? undefined : columnIndex(table, 'sample_id', options.sample_id);
    if (key !== undefined) indexRows(table, key);
    const label = (row: string[]): string => row.filter(Boolean).slice(0, 3).join(', ');
    const id = (at: number): string =>
      key === undefined ? `row ${table.rowNumbers[at]} (${label(fromData.rows[at])})` : table.rows[at][key];
    return {
      columns: fromData.columns,
      sampleId: key === undefined ? undefined : table.columns[key],
      rows: fromData.rows.map((row, at) => ({ id: id(at), meta: row })),
    };
  }
  const [key, metaKey] = joinColumns(table, meta, options.sample_id);
  // When the join is by individual, several rows may match one row of metadata. A sample's identifier must be unique.
  const isByIndividual =
    options.sample_id === undefined && findName(options.individual_id ?? [], table.columns[key]) >= 0;
  const keyOf = joinKey(keyColumn(table, key), keyColumn(meta, metaKey));
  if (!isByIndividual) indexRows(table, key);
  const samples = new Set(table.rows.map((row) => keyOf(row[key])));
  const index = new Map([...indexRows(meta, metaKey)].map(([id, at]) => [keyOf(id), at]));
  const fromMeta = metadataColumns(meta, range(meta.columns.length), options);
  const extra = range(own.length).filter((j) => own[j] !== key && findName(fromMeta.columns, fromData.columns[j]) < 0);
  const totalsAt = wantsTotals && !isByIndividual ? parentCountColumn(meta, options.parent_count) : undefined;
  const readTotal = countReader(meta, totalsAt === undefined ? [] : [totalsAt], options.decimal);
  const unused = meta.rows.map((row) => row[metaKey]).filter((id) => !samples.has(keyOf(id)));
  if (unused.length > 0)
    table.notices.push(
      note(
        'unused_metadata',
        `${meta.source} lists ${plural(unused.length, 'sample')} that ${table.source} lacks: ${quoteList(unused, 5)}.`,
      ),
    );
  const rows = table.rows.map((row, at) => {
    const match = index.get(keyOf(row[key]));
    if (match === undefined) {
      throw new InputError(
        `${table.source}, row ${table.rowNumbers[at]}: sample ${quote(row[key])} is not in ${meta.source}. Add it there, or remove the row.`,
        { code: 'invalid_data' },
      );
    }
    fromData.columns.forEach((name, j) => {
      const other = name === '' ? undefined : fromMeta.rows[match][findName(fromMeta.columns, name)];
      if (other !== undefined && !isSameValue(other, fromData.rows[at][j])) {
        throw new InputError(
          `Sample ${quote(row[key])} has ${quote(name)} ${quote(fromData.rows[at][j])} in ${table.source} but ${quote(other)} in ${meta.source}. Correct one.`,
          { code: 'invalid_data' },
        );
      }
    });
    const parentCount = totalsAt === undefined ? undefined : readTotal(match, totalsAt);
    return { id: row[key], meta: [...fromMeta.rows[match], ...extra.map((j) => fromData.rows[at][j])], parentCount };
  });
  return {
    columns: [...fromMeta.columns, ...extra.map((j) => fromData.columns[j])],
    sampleId: isByIndividual ? undefined : meta.columns[metaKey],
    rows,
  };
}
