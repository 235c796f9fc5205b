// Reads the entries of a table that must be counts, and explains why an entry is not one.

import { InputError } from '../base/errors.ts';
import { isMissingNumber } from '../base/text.ts';
import { quote } from '../base/words.ts';
import type { Sample } from './container.ts';
import { type Decimal, gatherEvidence, parseNumber, provenDecimal } from './numbers.ts';
import { cellAddress, type Table } from './table.ts';

/** This is far above any real count, yet low enough for the log-gamma of a sum of counts to stay precise. */
const LARGEST_COUNT = 1e10;

function countDecimal(table: Table, columns: readonly number[]): Decimal {
  const marked = table.rows.filter((row) => columns.some((at) => row[at].includes('.') || row[at].includes(',')));
  const evidence = gatherEvidence(marked.flatMap((row) => columns.map((at) => row[at])));
  const proven = provenDecimal(evidence);
  if (proven || evidence.either === undefined) return proven ?? (table.decimal === 'comma' ? 'comma' : 'point');
  // Only cells such as 1.234 or 1,234 are left. A count is whole, so the mark groups thousands, unless the
  // file's own style says that it is a decimal mark, or the same column writes its thousands without it.
  const grouping: Decimal = evidence.either.includes(',') ? 'point' : 'comma';
  const hasPlainThousands = columns.some(
    (at) => table.rows.some((row) => row[at] === evidence.either) && table.rows.some((row) => /^\d{4,}$/.test(row[at])),
  );
  if (table.decimal === 'point' || (table.decimal === 'comma' && hasPlainThousands)) return table.decimal;
  return hasPlainThousands && grouping === 'comma' ? 'point' : grouping;
}

function whyNotACount(cell: string, value: number): string {
  if (isMissingNumber(cell))
    return `the count is ${cell === '' ? 'empty' : quote(cell)}. Write 0 if there were no cells, or remove the row`;
  if (cell.endsWith('%') || (value > 0 && !Number.isInteger(value))) {
    return `${quote(cell)} is not a whole number. Counts of cells are needed, not percentages or frequencies: export the Count statistic`;
  }
  if (value < 0) return `the count ${quote(cell)} is negative. Raw counts are needed, without background subtraction`;
  return Number.isNaN(value)
    ? `${quote(cell)} is not a count. Write a whole number`
    : `${quote(cell)} is too large to be a count of cells`;
}

/** A table made from another. `faultAt` explains a bad count by its place in the user's file. */
export type CountTable = Table & { faultAt?(row: number, column: number): string | undefined };

/**
 * Returns a function that gives a count, or else the sentence that says why the cell is not one.
 * The decimal mark is inferred from all of `columns`, unless it is chosen.
 */
export function countOrFault(
  table: CountTable,
  columns: readonly number[],
  chosen?: Decimal,
): (row: number, column: number) => number | string {
  const decimal = chosen ?? countDecimal(table, columns);
  return (row, column) => {
    const cell = table.rows[row][column];
    const value = cell === '0' ? 0 : parseNumber(cell, decimal);
    if (Number.isInteger(value) && value >= 0 && value <= LARGEST_COUNT) return value + 0;
    return (
      table.faultAt?.(row, column) ??
      `${cellAddress(table, table.rowNumbers[row], column)}: ${whyNotACount(cell, value)}.`
    );
  };
}

/** Like `countOrFault`, for tables of which every row is needed. */
export function countReader(
  table: Table,
  columns: readonly number[],
  chosen?: Decimal,
): (row: number, column: number) => number {
  const read = countOrFault(table, columns, chosen);
  return (row, column) => {
    const count = read(row, column);
    if (typeof count === 'string') throw new InputError(count, { code: 'invalid_data' });
    return count;
  };
}

/** Refuses the first of these samples whose row could not be counted. */
export function refuseUncounted(samples: readonly Sample[]): void {
  const fault = samples.find(({ uncounted }) => uncounted !== undefined)?.uncounted;
  if (fault !== undefined) throw new InputError(fault, { code: 'invalid_data' });
}
