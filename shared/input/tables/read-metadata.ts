// Reads the files and sheets of metadata, and joins to each other those that refer to each other.

import { listOf, range } from '../../base/collections.ts';
import { InputError, unknownName, unlessBadInput } from '../../base/errors.ts';
import { option, words } from '../../base/phrase.ts';
import { findName } from '../../base/text.ts';
import { quote, quoteList } from '../../base/words.ts';
import type { ReadOptions } from '../container.ts';
import type { InputFile } from '../file.ts';
import { openFile } from '../formats/open.ts';
import { metadataColumns } from '../metadata-columns.ts';
import { findBlocks } from '../names/blocks.ts';
import { collectTable, openTable, type Table, type TableHead } from '../table.ts';
import { type Join, joinTable, type Metadata, possibleJoin } from './join.ts';

export const hasCombinations = ({ columns, source }: TableHead): boolean =>
  findBlocks(columns, source).blocks.length > 0;

/** The sheets that `meta_sheet` names. If the file has none of them, its only sheet that could be metadata. */
async function tablesIn(file: InputFile, isData: boolean, options: ReadOptions, seen: string[]): Promise<Table[]> {
  const { sheets } = await openFile(file, { ...options, sheet: undefined });
  if (sheets.length === 0) throw new InputError(`${file.name}: it holds no table.`, { code: 'unreadable_file' });
  const names = sheets.map(({ name = '' }) => name);
  seen.push(...names.filter(Boolean));
  const chosen = listOf(options.meta_sheet).flatMap((name) => sheets[findName(names, name)] ?? []);
  if (chosen.length > 0) return Promise.all(chosen.map(async (sheet) => collectTable(await openTable(sheet))));
  const streams = await Promise.all(sheets.map(openTable));
  const isCounts = (head: TableHead): boolean =>
    (isData && options.sheet !== undefined && findName([head.sheet ?? ''], options.sheet) === 0) ||
    hasCombinations(head);
  const [only, another] =
    streams.length > 1 ? streams.filter((head) => head.columns.length > 1 && !isCounts(head)) : streams;
  if (only && !another) return [await collectTable(only)];
  const misspelt = listOf(options.meta_sheet).find((name) => findName(seen, name) < 0);
  if (misspelt !== undefined)
    throw unknownName(words`${file.name}: ${option('meta_sheet')}`, 'sheet or object', misspelt, names);
  throw new InputError(
    words`${file.name}: it is unclear which of ${quoteList(names)} holds the metadata. Choose with ${option('meta_sheet')}.`,
    { code: 'ambiguous' },
  );
}

/** Tables with the same columns describe different batches, so their rows are put together. */
function stackAlike(tables: Table[]): Table[] {
  const stacked: Table[] = [];
  for (const table of tables) {
    const orderIn = ({ columns }: Table): number[] => columns.map((name) => findName(table.columns, name));
    const at = stacked.findIndex(
      (other) => other.columns.length === table.columns.length && !orderIn(other).includes(-1),
    );
    if (at < 0) {
      stacked.push(table);
      continue;
    }
    const [first, order] = [stacked[at], orderIn(stacked[at])];
    const known = new Set(first.rows.map((row) => row.join('\0')));
    const rows = table.rows.map((row) => order.map((column) => row[column]));
    const fresh = range(rows.length).filter((row) => !known.has(rows[row].join('\0')));
    stacked[at] = {
      ...first,
      source: `${first.source} and ${table.source}`,
      notices: [...first.notices, ...table.notices],
      rows: [...first.rows, ...fresh.map((row) => rows[row])],
      rowNumbers: [...first.rowNumbers, ...fresh.map((row) => table.rowNumbers[row])],
    };
  }
  return stacked;
}

/** Gives each `meta_on` to the last table that has its column and no other yet, since earlier tables are joined to. */
function withChosenJoins(tables: Table[], chosen: string[]): Metadata[] {
  const all: Metadata[] = [...tables];
  for (const text of chosen.toReversed()) {
    const [left, right = left, surplus] = text.split('=').map((side) => side.trim());
    if (surplus !== undefined)
      throw new InputError(words`${option('meta_on')}: write ${quote(text)} as COLUMN, or as COLUMN=COLUMN.`, {
        code: 'invalid_option',
      });
    const free = all.filter(({ on }) => !on);
    const having = free.filter(({ columns }) => findName(columns, right) >= 0);
    const isKey = ({ columns, rows }: Table): boolean =>
      new Set(rows.map((row) => row[findName(columns, right)])).size === rows.length;
    const table = having.findLast(isKey) ?? having.at(-1);
    if (!table)
      throw unknownName(
        option('meta_on'),
        'metadata column',
        right,
        free.flatMap(({ columns }) => columns),
      );
    all[all.indexOf(table)] = { ...table, on: [left, right] };
  }
  return all;
}

const sharedColumns = (from: Table, to: Table): number[] =>
  range(from.columns.length).filter((at) => from.columns[at] !== '' && findName(to.columns, from.columns[at]) >= 0);

/** The join by which one of the columns `among` refers to the rows of another table, if there is exactly one. */
function reference(from: Table, to: Metadata, among: number[]): Join | undefined {
  try {
    return possibleJoin(from, to, among);
  } catch (error) {
    return unlessBadInput(error);
  }
}

/** A table of tubes takes in the table of donors that it refers to, whichever of them was given first. */
function absorb(tables: Metadata[]): Metadata[] {
  for (const from of tables) {
    for (const to of tables.filter((other) => other !== from)) {
      const join = reference(from, to, sharedColumns(from, to));
      if (!join) continue;
      const joined = { ...joinTable(from, to, join), on: from.on };
      return absorb(tables.filter((table) => table !== to).map((table) => (table === from ? joined : table)));
    }
  }
  return tables;
}

/** The first table is for the layout to join to the data. The others are joined to the samples afterwards. */
export async function readMetadata(files: InputFile[], data: InputFile[], options: ReadOptions): Promise<Metadata[]> {
  const wanted = listOf(options.meta_sheet);
  const given = files.length === 0 && wanted.length > 0 ? data : files;
  const [tables, seen]: [Table[], string[]] = [[], []];
  for (const file of new Map(given.map((each) => [each.name, each])).values())
    tables.push(
      ...(await tablesIn(
        file,
        data.some(({ name }) => name === file.name),
        options,
        seen,
      )),
    );
  const unknown = wanted.find((name) => !seen.some((sheet) => findName([sheet], name) === 0));
  if (unknown !== undefined) throw unknownName(option('meta_sheet'), 'sheet or object', unknown, seen);
  // Each file has its own decimal mark, so numbers are made plain before files are mixed.
  const plain = (table: Table): Table => ({
    ...table,
    ...metadataColumns(table, range(table.columns.length), options),
  });
  const all = absorb(
    withChosenJoins(tables.length > 1 ? stackAlike(tables.map(plain)) : tables, listOf(options.meta_on)),
  );
  const hasSamples = ({ columns }: Table): number =>
    Number(options.sample_id !== undefined && findName(columns, options.sample_id) >= 0);
  const refersTo = (from: Table, to: Metadata): number =>
    Number(reference(from, to, range(from.columns.length)) !== undefined);
  return all.toSorted((a, b) => hasSamples(b) - hasSamples(a) || refersTo(b, a) - refersTo(a, b));
}
