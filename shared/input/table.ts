// From a sheet to a table: finds the header, and leaves out what is not data.

import { unguard } from '../base/csv.ts';
import { InputError, unknownName } from '../base/errors.ts';
import { claimHeap, SLOT_BYTES } from '../base/heap.ts';
import { LIMITS } from '../base/limits.ts';
import { type Notice, note, noticeText } from '../base/notices.ts';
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
  notices: Notice[];
}

export interface Rows {
  /** Trimmed, and as wide as the header. */
  rows: string[][];
  /** As a spreadsheet would number them. */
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

export function columnIndex(table: Pick<TableHead, 'source' | 'columns'>, option: string, name: string): number {
  const at = findName(table.columns, name);
  if (at < 0) throw unknownName(`${table.source}: ${option}`, 'column', name, table.columns.filter(Boolean));
  if (table.columns.lastIndexOf(table.columns[at]) !== at) {
    throw new InputError(`${table.source}: ${option}: two columns are called ${quote(name)}. Rename one.`);
  }
  return at;
}

export const cellAddress = (table: TableHead, rowNumber: number, column: number): string =>
  `${table.source}, row ${rowNumber}, column ${table.columns[column] ? quote(table.columns[column]) : column + 1}`;

function cleanCell(cell: string): string {
  const text = cell.trim();
  // ="007" is how exporters stop Excel from eating zeros; a space before a quote hides it from the CSV parser.
  const isWrapped =
    text.endsWith('"') && text.length > 1 && (text.startsWith('="') || (cell[0] === ' ' && text[0] === '"'));
  return isWrapped ? text.slice(text.indexOf('"') + 1, -1).trim() : unguard(text);
}

const filled = (row: string[]): number => row.reduce((count, cell) => count + (cell === '' ? 0 : 1), 0);

/** Titles fill fewer cells than the header, whose first cell alone may be empty. */
function findHeader(rows: string[][]): number {
  const widest = Math.max(...rows.map(filled));
  const candidates = rows.flatMap((row, at) => (filled(row) >= Math.max(Math.min(2, widest), widest / 2) ? [at] : []));
  const isTitle = (at: number, next: number | undefined): boolean => {
    if (next === undefined || rows[next].some(isNumberLike)) return false;
    const unnamedFirst = rows[at][0] === '' ? 1 : 0;
    return (
      filled(rows[at]) + unnamedFirst < filled(rows[next]) ||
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
  const headerAt = sheet.headed ? 0 : findHeader(first);
  const header = (first[headerAt] ?? []).map((name) => name.replace(/\s*\n\s*/g, ' ').replaceAll('\u00a0', ' '));
  if (filled(header) === 0 || header.length > LIMITS.columns) {
    await close();
    throw new InputError(
      filled(header) === 0
        ? `${source}: it is empty.`
        : `${source}: it has more than the limit of ${withCommas(LIMITS.columns)} columns.`,
    );
  }
  const body = first.slice(headerAt + 1).filter((row) => filled(row) > 1);
  // R's write.table gives the column of row names no cell in the header.
  const lacksFirst = body.length > 0 && body.every((row) => row.length === header.length + 1 && row.at(-1) !== '');
  const columns = lacksFirst ? ['', ...header] : header;
  const titles = first.slice(0, headerAt).filter((row) => filled(row) > 0).length;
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
          );
        }
        // Joined exports repeat their header, and DOS closed a file with Ctrl-Z.
        if (row.every((cell) => cell === '' || cell === '\x1a')) continue;
        while (row.length < columns.length) row.push('');
        if (row.every((cell, at) => cell === columns[at])) continue;
        kept.rows.push(row);
        kept.rowNumbers.push(rowNumber);
      }
      yield kept;
    }
  }
  return { source, sheet: sheet.name, decimal: sheet.decimal, columns, notices, batches: batches(), close };
}

const SUMMARY = /^(mean|average|totals?|sum|median|grand total):?$/;
const SPREAD = /^(sd|s\.d\.|std\.? ?dev\.?|stdev|standard deviation|sem|cv|min|max):?$/;

/** FlowJo closes a table with Mean and SD rows, and people add totals and footnotes. */
function closingRows(table: Table): boolean[] {
  const { rows, columns } = table;
  const label = (row: string[]): string => row.find((cell) => cell !== '') ?? '';
  const onlyFigures = (row: string[]): boolean =>
    row.filter((cell) => !isMissingNumber(cell) && !isNumberLike(cell)).length === 1;
  const isSummary = (at: number): boolean =>
    at < rows.length && SUMMARY.test(fold(label(rows[at]))) && onlyFigures(rows[at]);
  const isSpread = (at: number): boolean =>
    at < rows.length && SPREAD.test(fold(label(rows[at]))) && onlyFigures(rows[at]);
  const isFootnote = (at: number): boolean =>
    columns.length > 2 && filled(rows[at]) === 1 && /^[#*`]|\S \S+ \S|: /.test(label(rows[at]));
  let end = rows.length;
  while (end > 0 && (isSummary(end - 1) || isSpread(end - 1) || isFootnote(end - 1))) end--;
  // Somebody's initials may be SD, but not straight after a mean.
  while (isSpread(end)) end++;
  return rows.map(
    (_, at) => at >= end || (isSummary(at) && isSpread(at + 1)) || (at > 0 && isSpread(at) && isSummary(at - 1)),
  );
}

/** The heap that a row takes. Texts of one character are shared, and a longer one takes three places more. */
export const rowBytes = (row: string[]): number =>
  SLOT_BYTES * row.reduce((slots, cell) => slots + (cell.length > 1 ? 4 : 1), 10);

/** Reads a whole table into memory, without its closing rows and blank columns. */
export async function collectTable(stream: TableStream): Promise<Table> {
  const { source, sheet, decimal, columns, notices } = stream;
  const all: Table = { source, sheet, decimal, columns, notices, rows: [], rowNumbers: [] };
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
      );
    }
    claimHeap(bytes, `${source}: its first ${plural(all.rows.length, 'row')}`, 'Split the file');
  }
  const closing = closingRows(all);
  const labels = all.rows.filter((_, at) => closing[at]).map((row) => row.find(Boolean) ?? '');
  if (labels.length > 0)
    notices.push(note('closing_rows', `${source}: left out the closing rows ${quoteList(labels)}.`));
  const rows = all.rows.filter((_, at) => !closing[at]);
  if (rows.length === 0) throw new EmptyTable(`${source}: it has a header but no rows.`);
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
