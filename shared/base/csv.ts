// Writing CSV that is safe to open in a spreadsheet, and undoing that on reading.

import { plainNumber } from './text.ts';

export type CsvCell = string | number | boolean | null | undefined;

/** A spreadsheet would run these as formulas. Apostrophes in front count too, so that guarding can be undone exactly. */
const FORMULA = /^'*[=+\-@\t\r]/;

const guard = (text: string): string => (FORMULA.test(text) && Number.isNaN(plainNumber(text)) ? `'${text}` : text);

export const unguard = (text: string): string =>
  text[0] === "'" && guard(text.slice(1)) === text ? text.slice(1) : text;

function spell(cell: CsvCell): string {
  if (typeof cell === 'string') return guard(cell);
  if (typeof cell === 'boolean') return cell ? 'TRUE' : 'FALSE';
  return cell === null || cell === undefined || Number.isNaN(cell) ? 'NA' : String(cell);
}

/** Users' columns give way to ours, so that `FS` is always the score. */
export function distinctFrom(reserved: readonly string[], columns: readonly string[]): string[] {
  const taken = new Set([...reserved, ...columns]);
  return columns.map((column) => {
    if (!reserved.includes(column)) return column;
    let renamed = `${column}_meta`;
    while (taken.has(renamed)) renamed += '_';
    taken.add(renamed);
    return renamed;
  });
}

// Spreadsheets in many locales split on semicolons or tabs, which could expose a formula inside a cell.
const NEEDS_QUOTES = /[",;\t\r\n\ufeff]|^ | $/;

function field(cell: CsvCell): string {
  const text = spell(cell);
  return typeof cell === 'string' && NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const csvFields = (cells: readonly CsvCell[]): string => cells.map(field).join(',');
export const csvLine = (cells: readonly CsvCell[]): string => `${csvFields(cells)}\n`;

export const toCsv = (header: readonly string[], rows: readonly (readonly CsvCell[])[]): string =>
  csvLine(header) + rows.map(csvLine).join('');
