// A column's type. Cells are kept as they were typed, and the type says which are missing, equal or in order.
import { fold, isMissing, isMissingNumber, plainNumber } from './text.ts';

export interface ColumnType {
  kind: 'number' | 'date' | 'factor' | 'text';
  /** A factor's levels, with the baseline first. */
  levels?: string[];
  ordered?: boolean;
  /** The file states the type, as R's files do. Otherwise it was inferred from the cells. */
  declared?: boolean;
  /** "NA" is a value in this column, so only an empty cell is missing. */
  hasTextNA?: boolean;
  /** R counts this date in seconds, and not in days. */
  inSeconds?: boolean;
}

/** Types by the name of the column. */
export type ColumnTypes = Record<string, ColumnType>;

export const typeIn = (types: ColumnTypes | undefined, name: string): ColumnType | undefined =>
  types && Object.hasOwn(types, name) ? types[name] : undefined;

export const DAY_MS = 86_400_000;

const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)(?:[T ](\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?Z?)?$/i;
const MONTH = '(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\\.?';
const LOCAL_DATE = new RegExp(
  `^(\\d\\d?([-/])\\d\\d?\\2(\\d\\d){1,2}|\\d\\d?\\.\\d\\d?\\.\\d{4}|\\d\\d\\.\\d\\d\\.\\d\\d|\\d\\d?[-/ ]?${MONTH}[-/ ]?(\\d\\d){1,2}|${MONTH}[- ](\\d\\d?,? )?(\\d\\d){1,2})([ T:]\\d\\d?:\\d\\d.{0,10})?$`,
  'i',
);

/** The milliseconds since 1970 of a date that starts with its year, or NaN. Other orders differ between countries. */
export function timeOf(text: string): number {
  const found = YEAR_FIRST.exec(text);
  if (!found) return Number.NaN;
  const [year, , month, day, hours, minutes, seconds] = found.slice(1).map((part) => Number(part ?? 0));
  const midnight = Date.UTC(year, month - 1, day);
  if (new Date(midnight).getUTCMonth() !== month - 1) return Number.NaN;
  return midnight + 1000 * (3600 * hours + 60 * minutes + seconds);
}

export const isDateLike = (text: string): boolean => !Number.isNaN(timeOf(text)) || LOCAL_DATE.test(text);

/** A run of more than 15 digits is a code, because a number cannot hold it. */
const isNumber = (text: string): boolean => !Number.isNaN(plainNumber(text)) && !/^\d{16,}$/.test(text);

export function inferType(cells: readonly string[]): ColumnType {
  const present = cells.filter((cell) => !isMissingNumber(cell));
  if (present.length === 0) return { kind: 'text' };
  if (present.every(isNumber)) return { kind: 'number' };
  return { kind: present.every(isDateLike) ? 'date' : 'text' };
}

export function isMissingIn(type: ColumnType | undefined, cell: string): boolean {
  if (type?.hasTextNA) return cell === '';
  return type?.kind === 'number' || type?.kind === 'date' ? isMissingNumber(cell) : isMissing(cell);
}

/** What databases and spreadsheets write for an unknown group. Lower-case "null" is left alone, as it names a genotype. */
export const isMissingGroup = (type: ColumnType | undefined, cell: string): boolean =>
  !type?.declared && /^(NULL|NaN|[Nn]\/[Aa]|#NV|<NA>|\\N|\.)$/.test(cell);

/** Two cells of a column hold the same value if they have the same key. The key of a missing value is "". */
export function valueKey(type: ColumnType | undefined, cell: string): string {
  if (isMissingIn(type, cell)) return '';
  const value = type?.kind === 'number' ? plainNumber(cell) : type?.kind === 'date' ? timeOf(cell) : Number.NaN;
  return Number.isNaN(value) ? fold(cell) : String(value);
}

/** Whether two tables agree in a cell, allowing for the ways in which a number, a date or a missing value is spelled. */
export function isSameValue(a: string, b: string): boolean {
  if (a === b) return true;
  const type = inferType([a, b]);
  return valueKey(type, a) === valueKey(type, b);
}
