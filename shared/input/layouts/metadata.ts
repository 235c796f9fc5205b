// Gathers each sample's metadata from a table's descriptive columns, and from a metadata file if there is one.

import { listOf, range, unique } from '../../base/collections.ts';
import { isSameValue } from '../../base/column-type.ts';
import { InputError } from '../../base/errors.ts';
import { note } from '../../base/notices.ts';
import { findName } from '../../base/text.ts';
import { plural, quote, quoteList } from '../../base/words.ts';
import type { ReadOptions } from '../container.ts';
import { metadataColumns } from '../metadata-columns.ts';
import { columnIndex, noteOn, type Table, type TableHead } from '../table.ts';
import { findJoin, indexRows, isFlowJoFirst, type Join, joinNotes, matchRows, namesSamples } from '../tables/join.ts';
import { splitWherePossible } from '../tables/split.ts';
import { withSource } from '../tables/stack.ts';

export { indexRows };

/** Finds the columns that join a stream of cells to the metadata, from its first rows. */
export function joinColumns(
  cells: TableHead & { firstRows: string[][] },
  meta: Table,
  chosen: string | undefined,
): Join {
  const join = findJoin({ ...cells, rows: cells.firstRows }, meta, chosen);
  joinNotes(cells, meta, join, chosen).forEach(noteOn(cells));
  return join;
}

export interface Described {
  columns: string[];
  sampleId?: string;
  /** One entry for each row of the table. `metaRow` is its row of the metadata, unless samples share those. */
  rows: { id: string; meta: string[]; metaRow?: number }[];
}

/** The table's descriptive columns, with the batch's name and the parts of split names, any of which may be joined on. */
function descriptions(table: Table, own: number[], meta: Table | undefined, options: ReadOptions): Table {
  const chosen = {
    ...table,
    columns: own.map((at) => table.columns[at]),
    rows: table.rows.map((row) => own.map((at) => row[at])),
  };
  const labelled = options.batch === undefined ? chosen : withSource(chosen, options.batch, meta);
  const described = splitWherePossible(labelled, listOf(options.split));
  described.notices.forEach(noteOn(table));
  return { ...described, notices: table.notices };
}

function describeAlone(table: Table, options: ReadOptions): Described {
  const { columns, rows } = metadataColumns(table, range(table.columns.length), options);
  const key = options.sample_id === undefined ? undefined : columnIndex(table, 'sample_id', options.sample_id);
  if (key !== undefined) indexRows(table, key);
  const label = (row: string[]): string => row.filter(Boolean).slice(0, 3).join(', ');
  const id = (at: number): string =>
    key === undefined ? `row ${table.rowNumbers[at]} (${label(rows[at])})` : table.rows[at][key];
  return {
    columns,
    sampleId: key === undefined ? undefined : table.columns[key],
    rows: rows.map((row, at) => ({ id: id(at), meta: row })),
  };
}

/** Whether several samples may share a row of metadata, as an individual's do. A sample's identifier must be unique. */
function isSharedJoin(table: Table, meta: Table, [key, metaKey]: Join, options: ReadOptions): boolean {
  const names = [table.columns[key], meta.columns[metaKey]];
  if (options.sample_id !== undefined && findName(unique(names), options.sample_id) >= 0) return false;
  if (names.some((name) => findName(options.individual_id ?? [], name) >= 0)) return true;
  const distinct = unique(table.rows.map((row) => row[key])).length;
  if (options.batch !== undefined && table.rows[0][key] === options.batch) return distinct < table.rows.length;
  return !names.some(namesSamples) && distinct <= 0.75 * table.rows.length;
}

function describeJoined(table: Table, meta: Table, options: ReadOptions): Described {
  const join = findJoin(table, meta, options.sample_id);
  const [key, metaKey] = join;
  const isShared = isSharedJoin(table, meta, join, options);
  if (!isShared) indexRows(table, key);
  const matches = matchRows(table, meta, join);
  const [fromData, fromMeta] = [table, meta].map((each) => metadataColumns(each, range(each.columns.length), options));
  const inMeta = fromData.columns.map((name) => findName(fromMeta.columns, name));
  const extra = range(inMeta.length).filter(
    (at) => inMeta[at] < 0 && !(at === key && key === 0 && isFlowJoFirst(table)),
  );
  const used = new Set(matches);
  const unused = meta.rows.filter((_, at) => !used.has(at)).map((row) => row[metaKey]);
  const notices = joinNotes(table, meta, join, options.sample_id);
  if (unused.length > 0)
    notices.push(
      note(
        'unused_metadata',
        `${meta.source} lists ${plural(unused.length, 'sample')} that ${table.source} lacks: ${quoteList(unused, 5)}.`,
      ),
    );
  notices.forEach(noteOn(table));
  const rows = table.rows.map((row, at) => {
    const match = matches[at];
    if (match === undefined) {
      throw new InputError(
        `${table.source}, row ${table.rowNumbers[at]}: sample ${quote(row[key])} is not in ${meta.source}. Add it there, or remove the row.`,
        { code: 'invalid_data' },
      );
    }
    fromData.columns.forEach((name, j) => {
      const other = name === '' || j === key ? undefined : fromMeta.rows[match][inMeta[j]];
      if (other !== undefined && !isSameValue(other, fromData.rows[at][j])) {
        throw new InputError(
          `Sample ${quote(row[key])} has ${quote(name)} ${quote(fromData.rows[at][j])} in ${table.source} but ${quote(other)} in ${meta.source}. Correct one.`,
          { code: 'invalid_data' },
        );
      }
    });
    const metaRow = isShared ? undefined : match;
    return { id: row[key], meta: [...fromMeta.rows[match], ...extra.map((j) => fromData.rows[at][j])], metaRow };
  });
  return {
    columns: [...fromMeta.columns, ...extra.map((j) => fromData.columns[j])],
    sampleId: isShared ? undefined : meta.columns[metaKey],
    rows,
  };
}

/** Describes each row of a table that has one row per sample. */
export function describeSamples(table: Table, own: number[], meta: Table | undefined, options: ReadOptions): Described {
  const described = descriptions(table, own, meta, options);
  return meta ? describeJoined(described, meta, options) : describeAlone(described, options);
}
