// An Excel workbook of a fit or a job, with sheets that paste straight into Prism.

import { unzipSync, type Zippable, zipSync } from 'fflate';
import type { Cell, Sheet } from 'write-excel-file/universal';
import { utf8Bytes } from '../base/bytes.ts';
import { unique } from '../base/collections.ts';
import type { CsvCell } from '../base/csv.ts';
import { InputError } from '../base/errors.ts';
import { withCommas } from '../base/words.ts';
import type { FittedResult } from './schema.ts';
import { byIndividual, type TidyTable, tidyLayout } from './tables.ts';
import { WORKBOOK_MARK } from './workbook-mark.ts';

export interface WorkbookSheet {
  name: string;
  /** What the last sheet says that this one holds. */
  about: string;
  table: TidyTable;
  /** The metadata columns that hold quantities. All other metadata stay text. */
  numeric?: string[];
}

/** Excel's limits for one sheet. */
const MOST_ROWS = 1_048_576;
const MOST_COLUMNS = 16_384;
/** A number that the zip format assigns to nobody, so that every reader skips the field. */
const MARK_FIELD = 0x6963;

/** A row for each individual and a column for each tested subset. */
export function probabilitiesTable(result: FittedResult): TidyTable {
  return byIndividual(result, result.subsets.slice(0, -1), (i) => [result.fit.mean_gamma[i].slice(0, -1)]);
}

/** The net proportion of every subset, tested or not. */
export function netProportionsTable(result: FittedResult): TidyTable {
  const { unfiltered, counts_s, counts_u } = result.data;
  const subsets = unfiltered.subsets.slice(0, -1);
  return byIndividual(result, subsets, (i) => [
    subsets.map((_, k) => unfiltered.n_s[i][k] / counts_s[i] - unfiltered.n_u[i][k] / counts_u[i]),
  ]);
}

/** The metadata columns that are numbers in every fit that has them, and identify nobody. */
export function numericColumns(results: FittedResult[]): string[] {
  return unique(results.flatMap(({ data }) => data.meta_columns)).filter((name) =>
    results.every(
      ({ data, meta_types }) =>
        !data.meta_columns.includes(name) ||
        (meta_types?.[name]?.kind === 'number' && !data.individual_id.includes(name)),
    ),
  );
}

/** Excel reads `_x0041_` as the letter A, unless its first underscore is escaped in the same way. */
const literal = (text: string): string => text.replace(/_(?=x[\da-f]{4}_)/gi, '_x005F_');

function cellOf(value: CsvCell): Cell {
  if (typeof value === 'string') return value === '' ? null : { type: String, value: literal(value) };
  if (typeof value === 'number') return Number.isFinite(value) ? value : null;
  return value ?? null;
}

/** Only a spelling that the number gives back becomes a number, so that 007 keeps its zeros. */
const asNumber = (text: string): CsvCell => (/^-?(0|[1-9]\d{0,14})(\.\d+)?$/.test(text) ? Number(text) : text);

function sheetOf({ name, table, numeric = [] }: WorkbookSheet): Sheet<never> {
  const { shown, header } = tidyLayout(table);
  const rows = table.groups.flatMap(({ keys, meta, rows: own }) => {
    const labels = shown.map((column) => {
      const text = Object.hasOwn(meta, column) ? meta[column] : '';
      return numeric.includes(column) ? asNumber(text) : text;
    });
    return own().map((values) => [...keys, ...labels, ...values]);
  });
  if (rows.length >= MOST_ROWS || header.length > MOST_COLUMNS)
    throw new InputError(
      `The sheet ${name} would have ${withCommas(rows.length)} rows and ${withCommas(header.length)} columns, which Excel cannot hold. Export one fit at a time, or use the CSV files.`,
      { code: 'too_large' },
    );
  return {
    sheet: name,
    data: [
      header.map((title): Cell => ({ type: String, value: literal(title), fontWeight: 'bold' })),
      ...rows.map((row) => row.map(cellOf)),
    ],
    columns: header.map((title) => ({ width: Math.min(40, Math.max(12, title.length + 3)) })),
    stickyRowsCount: 1,
    stickyColumnsCount: table.keyColumns.length,
  };
}

/** Zips the parts again with our mark, and with a fixed date so that equal tables give equal bytes. */
function marked(workbook: Uint8Array): Uint8Array {
  const parts: Zippable = unzipSync(workbook);
  return zipSync(parts, { mtime: new Date(2000, 0, 1), extra: { [MARK_FIELD]: utf8Bytes(WORKBOOK_MARK) } });
}

/** The bytes of an .xlsx file. Its last sheet explains the others, and holds the `remarks`. */
export async function workbook(sheets: WorkbookSheet[], remarks: string[]): Promise<Uint8Array> {
  const { default: writeExcelFile } = await import('write-excel-file/universal');
  const notes = [...sheets.map(({ name, about }) => [name, about]), ...remarks.map((remark) => ['note', remark])];
  const about = { sheet: 'about', data: notes.map((row) => row.map(cellOf)), columns: [{ width: 16 }, { width: 120 }] };
  const blob = await writeExcelFile([...sheets.map(sheetOf), about]).toBlob();
  return marked(new Uint8Array(await blob.arrayBuffer()));
}
