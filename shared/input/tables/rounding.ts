// Turns rounded frequencies into the nearest counts, and says how many of those the rounding leaves uncertain.

import { InputError, unlessBadInput } from '../../base/errors.ts';
import { type Notice, note, warning } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { plural, quote, withCommas } from '../../base/words.ts';
import type { ReadOptions } from '../container.ts';
import { countReader } from '../counts.ts';
import { gatherEvidence, parseNumber } from '../numbers.ts';
import { cellAddress, type Table } from '../table.ts';

export interface FrequencyColumn {
  column: number;
  /** Where the parent counts are. `rowOf` gives the row there for a row of frequencies. */
  totals: { table: Table; column: number; rowOf(row: number): number | undefined };
}

interface Entry {
  row: number;
  column: number;
  value: number;
  total: number;
}

/** Programs that hold frequencies in single precision print more digits than are right. */
const RELATIVE_NOISE = 2e-7;
/** If more than this share of the frequencies fit no whole count, the unit or the parent count is wrong. */
const MOST_MISFITS = 0.25;

/** A cell that is no number, or has no parent count, stays out. The layout reports it if a fit needs that row. */
function entriesOf(table: Table, columns: FrequencyColumn[], options: ReadOptions): Entry[] {
  const bare = (cell: string): string => cell.replace(/\s*%$/, '');
  const { point, comma, either } = gatherEvidence(
    table.rows.flatMap((row) => columns.map(({ column }) => bare(row[column]))),
  );
  // No frequency reaches a thousand, so any mark in one is a decimal mark.
  const decimal = options.decimal ?? ((point ?? comma ?? either ?? '').includes(',') ? 'comma' : 'point');
  return columns.flatMap(({ column, totals }) => {
    const read = countReader(totals.table, [totals.column], options.decimal);
    return table.rows.flatMap((cells, row) => {
      const [value, at] = [parseNumber(bare(cells[column]), decimal), totals.rowOf(row)];
      if (Number.isNaN(value) || at === undefined) return [];
      try {
        return { row, column, value, total: read(at, totals.column) };
      } catch (error) {
        return unlessBadInput(error) ?? [];
      }
    });
  });
}

/** Exports drop final zeros, so a value is taken to be as precise as the table's most decimals and figures allow. */
function halfStepIn(entries: Entry[]): (value: number) => number {
  let [figures, decimals] = [1, 0];
  for (const { value } of entries) {
    const [digits, exponent] = Number(value.toPrecision(12)).toExponential().split('e');
    const own = digits.replace('.', '').length;
    figures = Math.max(figures, own);
    decimals = Math.max(decimals, own - 1 - Number(exponent));
  }
  return (value) =>
    Math.max(10 ** -decimals, 10 ** (Math.floor(Math.log10(value)) + 1 - figures)) / 2 + value * RELATIVE_NOISE;
}

function refuseWrongUnit(table: Table, entries: Entry[], whole: number): void {
  const hasSign = ({ row, column }: Entry): boolean =>
    table.rows[row][column].endsWith('%') || table.columns[column].endsWith('(%)');
  const odd = entries.find((entry) => entry.value < 0 || entry.value > whole || (whole === 1 && hasSign(entry)));
  if (!odd) return;
  const where = `${cellAddress(table, table.rowNumbers[odd.row], odd.column)}: ${quote(table.rows[odd.row][odd.column])}`;
  throw new InputError(
    odd.value < 0
      ? `${where} is negative. Raw frequencies are needed, without background subtraction.`
      : words`${where} is not a ${whole === 1 ? 'fraction' : 'percentage'}. Check ${option('frequencies')}.`,
    { code: 'invalid_data' },
  );
}

function roundingNotices(table: Table, entries: Entry[], whole: number): Notice[] {
  const halfStep = halfStepIn(entries);
  const misfits: Entry[] = [];
  let [uncertain, widest] = [0, 0];
  for (const entry of entries) {
    const [cells, slack] = [entry.value, halfStep(entry.value)].map((share) => (share * entry.total) / whole);
    const [least, most] = [Math.max(0, Math.ceil(cells - slack)), Math.floor(cells + slack)];
    if (most < least) misfits.push(entry);
    if (most <= least) continue;
    uncertain++;
    widest = Math.max(widest, most - Math.round(cells), Math.round(cells) - least);
  }
  const made = `${table.source}: counts were made from frequencies. Rounding leaves ${withCommas(uncertain)} of ${plural(entries.length, 'count')} uncertain`;
  const notices = [
    uncertain === 0
      ? note('counts_from_frequencies', `${made}.`)
      : warning('counts_from_frequencies', `${made}, by up to ${plural(widest, 'cell')}.`),
  ];
  if (misfits.length === 0) return notices;
  const [{ row, column, total }] = misfits;
  const doubt = words`${cellAddress(table, table.rowNumbers[row], column)}: no whole number of ${withCommas(total)} cells gives ${quote(table.rows[row][column])}, and ${withCommas(misfits.length)} of the frequencies are like that. Check ${option('frequencies')} and ${option('parent_count')}.`;
  if (misfits.length > MOST_MISFITS * entries.filter(({ value }) => value > 0).length)
    throw new InputError(doubt, { code: 'invalid_data' });
  return [...notices, warning('frequencies_fit_no_count', doubt)];
}

export function toCounts(table: Table, columns: FrequencyColumn[], options: ReadOptions): Table {
  const whole = options.frequencies === 'percent' ? 100 : 1;
  const entries = entriesOf(table, columns, options);
  refuseWrongUnit(table, entries, whole);
  const rows = table.rows.map((row) => [...row]);
  for (const { row, column, value, total } of entries) rows[row][column] = String(Math.round((value * total) / whole));
  return { ...table, rows, notices: [...table.notices, ...roundingNotices(table, entries, whole)] };
}
