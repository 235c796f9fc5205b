// Turns a sheet into a table, by finding the header and leaving out the rows that are not data.

import type { ColumnTypes } from '../base/column-type.ts';
import { unguard } from '../base/csv.ts';
import { InputError, unknownName } from '../base/errors.ts';
import { claimHeap, SLOT_BYTES } from '../base/heap.ts';
import { LIMITS } from '../base/limits.ts';
import { type Notice, note, noticeText } from '../base/notices.ts';
import { option, words } from '../base/phrase.ts';
import { findName, fold, isMissingNumber } from '../base/text.ts';
import { plural, quote, quoteList, withCommas } from '../base/words.ts';
import { peek } from './file.ts';
import type { DecimalHint, Sheet } from './formats/sheet.ts';
import { isNumberLike } from './numbers.ts';

export interface TableHead {
  source: string;
  sheet?: string;
  decimal: DecimalHint;
  /** An unnamed column is "". */
  columns: string[];
  /** The types that the file declares, by column name. */
  types?: ColumnTypes;
  notices: Notice[];
}

export interface Rows {
  /** Every cell is trimmed, and every row is as wide as the header. */
  rows: string[][];
  /** Each row's number in the file, counted from 1 as in a spreadsheet. */
  rowNumbers: number[];
}

export type Table = TableHead & Rows;

export interface TableStream extends TableHead {
  batches: AsyncIterable<Rows>;
  /** Releases the file if the batches will not be read. */
  close(): Promise<unknown>;
}

export class EmptyTable extends InputError {}

const HEADER_SEARCH_ROWS = 60;

export function columnIndex(table: Pick<TableHead, 'source' | 'columns'>, optionName: string, name: string): number {
  const at = findName(table.columns, name);
  if (at < 0) {
    const error = unknownName(
      words`${table.source}: ${option(optionName)}`,
      'column',
      name,
      table.columns.filter(Boolean),
    );
    const whole = table.columns.find((column) => fold(column).startsWith(`${fold(name)} `));
    if (whole === undefined) throw error;
    throw new InputError(words`${error.phrase} Put a name with spaces in quotes: ${quote(whole)}.`, {
      code: error.code,
    });
  }
  if (table.columns.lastIndexOf(table.columns[at]) !== at) {
    throw new InputError(
      words`${table.source}: ${option(optionName)}: two columns are called ${quote(name)}. Rename one.`,
      { code: 'ambiguous' },
    );
  }
  return at;
}

export const cellAddress = (table: TableHead, rowNumber: number, column: number): string =>
  `${table.source}, row ${rowNumber}, column ${table.columns[column] ? quote(table.columns[column]) : column + 1}`;

function cleanCell(cell: string): string {
  const text = cell.trim();
  // Exporters write ="007" so that Excel keeps leading zeros. The CSV parser also leaves quotes that follow a space.
  const isWrapped =
    text.endsWith('"') && text.length > 1 && (text.startsWith('="') || (cell[0] === ' ' && text[0] === '"'));
  return isWrapped ? text.slice(text.indexOf('"') + 1, -1).trim() : unguard(text);
}

const countFilled = (row: string[]): number => row.reduce((count, cell) => count + (cell === '' ? 0 : 1), 0);

/** Finds the header row. Title rows above it fill fewer cells, allowing for the header's first cell being empty. */
function findHeader(rows: string[][]): number {
  const widest = Math.max(...rows.map(countFilled));
  const candidates = rows.flatMap((row, at) =>
    countFilled(row) >= Math.max(Math.min(2, widest), widest / 2) ? [at] : [],
  );
  const isTitle = (at: number, next: number | undefined): boolean => {
    if (next === undefined || rows[next].some(isNumberLike)) return false;
    const unnamedFirst = rows[at][0] === '' ? 1 : 0;
    return (
      countFilled(rows[at]) + unnamedFirst < countFilled(rows[next]) ||
      rows[at][0].startsWith('# ') ||
      (next > at + 1 && rows[at].some((cell) => /^\d|:$/.test(cell)))
    );
  };
  return candidates.find((at, place) => !isTitle(at, candidates[place + 1])) ?? 0;
}

export async function openTable(sheet: Sheet): Promise<TableStream> {
  const { source, notices } = sheet;
  const [seen, whole] = await peek(sheet.batches, (batches) => batches.flat().length >= HEADER_SEARCH_ROWS);
  const first = seen
    .flat()
    .slice(0, HEADER_SEARCH_ROWS)
    .map((row) => row.map(cleanCell));
  const close = (): Promise<unknown> => whole.return(undefined);
  const headerAt = sheet.startsWithHeader ? 0 : findHeader(first);
  const header = (first[headerAt] ?? []).map((name) => name.replace(/\s*\n\s*/g, ' ').replaceAll('\u00a0', ' '));
  if (countFilled(header) === 0 || header.length > LIMITS.columns) {
    await close();
    if (countFilled(header) === 0) throw new InputError(`${source}: it is empty.`, { code: 'invalid_data' });
    throw new InputError(`${source}: it has more than the limit of ${withCommas(LIMITS.columns)} columns.`, {
      code: 'too_large',
    });
  }
  const body = first.slice(headerAt + 1).filter((row) => countFilled(row) > 1);
  // R's write.table gives the column of row names no cell in the header.
  const lacksFirst = body.length > 0 && body.every((row) => row.length === header.length + 1 && row.at(-1) !== '');
  const columns = lacksFirst ? ['', ...header] : header;
  const titles = first.slice(0, headerAt).filter((row) => countFilled(row) > 0).length;
  if (titles > 0)
    notices.push(
      note(
        'title_rows',
        `${source}: row ${headerAt + 1} was taken as the header, below ${plural(titles, 'title row')}.`,
      ),
    );

  async function* batches(): AsyncGenerator<Rows> {
    let rowNumber = 0;
    for await (const batch of whole) {
      const kept: Rows = { rows: [], rowNumbers: [] };
      for (const raw of batch) {
        if (++rowNumber <= headerAt + 1) continue;
        const row = raw.map(cleanCell);
        while (row.length > columns.length && row.at(-1) === '') row.pop();
        if (row.length > columns.length) {
          throw new InputError(
            `${source}, row ${rowNumber}: it has ${row.length} cells but the header has ${columns.length}. Quote any text or number that holds the separator.`,
            { code: 'invalid_data' },
          );
        }
        // Skip blank rows, the Ctrl-Z that ends a DOS file, and the headers that concatenated exports repeat.
        if (row.every((cell) => cell === '' || cell === '\x1a')) continue;
        while (row.length < columns.length) row.push('');
        if (row.every((cell, at) => cell === columns[at])) continue;
        kept.rows.push(row);
        kept.rowNumbers.push(rowNumber);
      }
      yield kept;
    }
  }
  const { name, decimal, types } = sheet;
  return { source, sheet: name, decimal, columns, types, notices, batches: batches(), close };
}

const SUMMARY = /^(mean|average|totals?|sum|median|grand total):?$/;
const SPREAD = /^(sd|s\.d\.|std\.? ?dev\.?|stdev|standard deviation|sem|cv|min|max):?$/;

/** Finds each Mean row that has an SD row below it. Those are FlowJo's, whatever a user has filled in beside them. */
function meanAndSpreadRows({ rows, columns }: Table): Set<number> {
  const found = columns.flatMap((_, column) => {
    const pairs = rows.flatMap((row, at) =>
      /^mean$/i.test(row[column]) && SPREAD.test(fold(rows[at + 1]?.[column] ?? '')) ? [at, at + 1] : [],
    );
    // A column that is mostly such labels names a statistic in every row.
    return pairs.length <= rows.length / 2 ? pairs : [];
  });
  return new Set(found);
}

/** Marks the rows that are not samples: FlowJo's Mean and SD rows, and totals and footnotes at the table's end. */
function closingRows(table: Table): boolean[] {
  const { rows, columns } = table;
  // A column that was filled to the bottom with one value says nothing about what a row is.
  const isFilled = columns.map((_, at) => rows.length > 2 && rows.every((row) => row[at] === rows[0][at]));
  const label = (row: string[]): string => row.find((cell, at) => cell !== '' && !isFilled[at]) ?? '';
  const onlyFigures = (row: string[]): boolean =>
    row.filter((cell, at) => !isFilled[at] && !isMissingNumber(cell) && !isNumberLike(cell)).length === 1;
  const paired = meanAndSpreadRows(table);
  const isSummary = (at: number): boolean =>
    at < rows.length && SUMMARY.test(fold(label(rows[at]))) && onlyFigures(rows[at]);
  const isSpread = (at: number): boolean =>
    at < rows.length && SPREAD.test(fold(label(rows[at]))) && onlyFigures(rows[at]);
  const isFootnote = (at: number): boolean =>
    columns.length > 2 && countFilled(rows[at]) === 1 && /^[#*`]|\S \S+ \S|: /.test(label(rows[at]));
  let end = rows.length;
  while (end > 0 && (isSummary(end - 1) || isSpread(end - 1) || isFootnote(end - 1))) end--;
  // A row labelled SD is a summary only if it follows another summary. Otherwise it may be a person with those initials.
  while (isSpread(end)) end++;
  return rows.map(
    (_, at) =>
      at >= end ||
      paired.has(at) ||
      (isSummary(at) && isSpread(at + 1)) ||
      (at > 0 && isSpread(at) && isSummary(at - 1)),
  );
}

/** Estimates the heap bytes of a row. One-character strings are shared, and a longer string takes three more slots. */
export const rowBytes = (row: string[]): number =>
  SLOT_BYTES * row.reduce((slots, cell) => slots + (cell.length > 1 ? 4 : 1), 10);

/** Reads a whole table into memory, without its closing rows and blank columns. */
export async function collectTable(stream: TableStream): Promise<Table> {
  const { source, sheet, decimal, columns, types, notices } = stream;
  const all: Table = { source, sheet, decimal, columns, types, notices, rows: [], rowNumbers: [] };
  let bytes = 0;
  for await (const { rows, rowNumbers } of stream.batches) {
    rows.forEach((row, at) => {
      bytes += rowBytes(row);
      all.rows.push(row);
      all.rowNumbers.push(rowNumbers[at]);
    });
    if (all.rows.length > LIMITS.rows || all.rows.length * columns.length > LIMITS.cells) {
      throw new InputError(
        `${source}: it is past the limit for a table of ${withCommas(LIMITS.rows)} rows or ${withCommas(LIMITS.cells)} cells.`,
        { code: 'too_large' },
      );
    }
    claimHeap(bytes, `${source}: its first ${plural(all.rows.length, 'row')}`, 'Split the file');
  }
  const closing = closingRows(all);
  const labels = all.rows.filter((_, at) => closing[at]).map((row) => row.find(Boolean) ?? '');
  if (labels.length > 0)
    notices.push(note('closing_rows', `${source}: left out the closing rows ${quoteList(labels)}.`));
  const rows = all.rows.filter((_, at) => !closing[at]);
  if (rows.length === 0) throw new EmptyTable(`${source}: it has a header but no rows.`, { code: 'invalid_data' });
  const used = columns.map((name, at) => name !== '' || rows.some((row) => row[at] !== ''));
  const narrow = (row: string[]): string[] => row.filter((_, at) => used[at]);
  return {
    ...all,
    columns: narrow(columns),
    rows: used.includes(false) ? rows.map(narrow) : rows,
    rowNumbers: all.rowNumbers.filter((_, at) => !closing[at]),
  };
}

/** Returns a function that adds a notice to the table, unless the table already has one with the same text. */
export function noteOn({ notices }: Pick<TableHead, 'notices'>): (notice: Notice) => void {
  const known = new Set<string>();
  return (notice) => {
    const text = noticeText(notice);
    if (known.has(text)) return;
    known.add(text);
    if (!notices.some((other) => noticeText(other) === text)) notices.push(notice);
  };
}
