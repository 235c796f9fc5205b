// Identifiers stay as they were typed. This file matches them between tables, and catches what spreadsheets do to them.
import { groupBy, unique } from '../base/collections.ts';
import { inferType, timeOf } from '../base/column-type.ts';
import { InputError } from '../base/errors.ts';
import { type Notice, warning } from '../base/notices.ts';
import { plainNumber } from '../base/text.ts';
import { quote, quoteList } from '../base/words.ts';

/** The cells of one column, with the names that messages use for it. */
export interface KeyColumn {
  source: string;
  column: string;
  cells: readonly string[];
}

/** Spreadsheets write a capital E and a signed exponent of two digits, which "1E3" and R's "1e+05" lack. */
const ROUNDED = /^\d(?:[.,](\d+))?E\+(\d\d)$/;
const MADE_A_DATE = /^(\d\d?-(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec))$/;
const MEND = 'Format the column as text, and fill it again from the original.';

function refuseRounded({ source, column, cells }: KeyColumn): void {
  const rounded = cells.find((cell) => {
    const [, decimals = '', exponent] = ROUNDED.exec(cell) ?? [];
    return Number(exponent) > decimals.length;
  });
  if (rounded === undefined) return;
  throw new InputError(
    `${source}, column ${quote(column)}: a spreadsheet has rounded an identifier to ${quote(rounded)}, so different ones may now be alike. ${MEND}`,
    { code: 'invalid_data' },
  );
}

/** What is left of an identifier once a spreadsheet has taken it for a number. */
function asSpreadsheetNumber(cell: string): string {
  if (/^\d+$/.test(cell)) return cell.replace(/^0+(?=\d)/, '');
  return Number.isNaN(plainNumber(cell)) ? cell : String(plainNumber(cell));
}

/** Refuses identifiers that have lost digits, and returns warnings about those that may have been changed. */
export function checkIdentifiers(identifiers: KeyColumn): Notice[] {
  refuseRounded(identifiers);
  const cells = unique(identifiers.cells);
  const twins = [...groupBy(cells, asSpreadsheetNumber).values()].find((same) => same.length > 1);
  const dates = cells.filter((cell) => MADE_A_DATE.test(cell));
  const long = cells.filter((cell) => /^[1-9]\d{15,}$/.test(cell));
  const problems = [
    twins && `${quoteList(twins)} are taken to differ, but a spreadsheet may have made one from the other`,
    dates.length > 0 && `a spreadsheet may have turned identifiers into the dates ${quoteList(dates, 3)}`,
    long.length > 1 &&
      long.every((cell) => /^0+$/.test(cell.slice(15))) &&
      `a spreadsheet may have cut ${quoteList(long, 3)} to 15 digits`,
  ];
  return problems.flatMap((problem) =>
    problem
      ? warning('damaged_identifiers', `${identifiers.source}, column ${quote(identifiers.column)}: ${problem}.`)
      : [],
  );
}

function keyByType(left: KeyColumn, right: KeyColumn): (cell: string) => string {
  const { kind } = inferType([...left.cells, ...right.cells]);
  const key = (cell: string): string => {
    if (kind === 'date') return Number.isNaN(timeOf(cell)) ? cell : String(timeOf(cell));
    if (kind !== 'number') return cell;
    // R writes 100000 as 1e+05, and other programs write 2 as 2.0.
    return /^\d(\.\d+)?e\+\d\d$/.test(cell) ? String(Number(cell)) : cell.replace(/(?<=\d)\.0+$/, '');
  };
  const keepsApart = ({ cells }: KeyColumn): boolean => unique(cells.map(key)).length === unique(cells).length;
  return keepsApart(left) && keepsApart(right) ? key : (cell) => cell;
}

/**
 * Returns the function that gives a cell of either column its key for a join. Numbers and dates match by value, and
 * text as it was typed. An identifier that fails to match only because a spreadsheet changed it is an error.
 */
export function joinKey(left: KeyColumn, right: KeyColumn): (cell: string) => string {
  refuseRounded(left);
  refuseRounded(right);
  const key = keyByType(left, right);
  const unmatched = (own: KeyColumn, other: KeyColumn): string[] => {
    const keys = new Set(other.cells.map(key));
    return own.cells.filter((cell) => !keys.has(key(cell)));
  };
  const spare = new Map(unmatched(right, left).map((cell) => [asSpreadsheetNumber(cell), cell]));
  for (const cell of unmatched(left, right)) {
    const twin = spare.get(asSpreadsheetNumber(cell));
    if (twin === undefined) continue;
    throw new InputError(
      `${left.source} has ${quote(cell)} in column ${quote(left.column)}, where ${right.source} has ${quote(twin)}. A spreadsheet may have dropped zeros. Identifiers must be typed alike. ${MEND}`,
      { code: 'invalid_data' },
    );
  }
  return key;
}

export const keyColumn = (
  { source, columns, rows }: { source: string; columns: readonly string[]; rows: readonly (readonly string[])[] },
  at: number,
): KeyColumn => ({ source, column: columns[at], cells: rows.map((row) => row[at]) });
