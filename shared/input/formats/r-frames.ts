// Turns R's data frames and matrices into sheets, so that they are read and checked as a CSV file is.

import { range } from '../../base/collections.ts';
import type { ColumnType, ColumnTypes } from '../../base/column-type.ts';
import { InputError } from '../../base/errors.ts';
import { spellNumber } from '../../base/text.ts';
import { quote } from '../../base/words.ts';
import {
  attribute,
  classesOf,
  dimensionNames,
  dimensionsOf,
  isNumbers,
  itemsOf,
  namesOf,
  type RValue,
  stringsOf,
} from '../../r/values.ts';
import type { Sheet } from './sheet.ts';

const ROWS_PER_BATCH = 1000;
const SECONDS_PER_DAY = 86_400;

interface Column {
  name: string;
  length: number;
  cell(row: number): string;
}

/** Dates are written as ISO 8601, without a time if they have none. */
export const spellDate = (date: Date): string =>
  Number.isNaN(date.getTime()) ? 'NA' : date.toISOString().replace(/(T00:00:00)?\.000Z$/, '');

function typeOf(value: RValue): ColumnType | undefined {
  const classes = classesOf(value);
  if (value.type === 'strings')
    return { kind: 'text', declared: true, ...(value.values.includes('NA') && { hasTextNA: true }) };
  if (classes.includes('factor')) {
    const levels = stringsOf(attribute(value, 'levels')).map((level) => level.trim());
    const ordered = classes.includes('ordered');
    return { kind: 'factor', declared: true, levels, ordered, ...(levels.includes('NA') && { hasTextNA: true }) };
  }
  if (classes.includes('Date')) return { kind: 'date', declared: true };
  if (classes.includes('POSIXct')) return { kind: 'date', declared: true, inSeconds: true };
  return value.type === 'integer' || value.type === 'double' ? { kind: 'number', declared: true } : undefined;
}

const declaredTypes = (frame: RValue): ColumnTypes => {
  const names = namesOf(frame);
  return Object.fromEntries(
    itemsOf(frame).flatMap((column, at) => {
      const type = typeOf(column);
      return type && names[at] ? [[names[at].trim(), type]] : [];
    }),
  );
};

function columnOf(name: string, value: RValue, source: string): Column {
  const missing = typeOf(value)?.hasTextNA ? '' : 'NA';
  if (value.type === 'strings')
    return { name, length: value.values.length, cell: (row) => value.values[row] ?? missing };
  if (!isNumbers(value))
    throw new InputError(`${source}: column ${quote(name)} holds neither numbers nor text. Remove it.`, {
      code: 'invalid_data',
    });
  const classes = classesOf(value);
  const levels = stringsOf(attribute(value, 'levels'));
  const spell = (number: number): string => {
    if (classes.includes('factor')) return levels[number - 1] ?? 'NA';
    if (classes.includes('Date') || classes.includes('POSIXct'))
      return spellDate(new Date(1000 * number * (classes.includes('Date') ? SECONDS_PER_DAY : 1)));
    return value.type === 'logical' ? (number ? 'TRUE' : 'FALSE') : spellNumber(number);
  };
  if (classes.includes('integer64'))
    throw new InputError(`${source}: column ${quote(name)} is integer64. Convert it with as.character.`, {
      code: 'invalid_data',
    });
  return { name, length: value.length, cell: (row) => (Number.isNaN(value.at(row)) ? missing : spell(value.at(row))) };
}

export const isTabular = (value: RValue | undefined): boolean =>
  classesOf(value).includes('data.frame') || dimensionsOf(value, 2) !== undefined;

function columnsOf(value: RValue, source: string): Column[] {
  const [rows, width] = dimensionsOf(value, 2) ?? [];
  const rowNames = isNumbers(value) ? dimensionNames(value, 0) : stringsOf(attribute(value, 'row.names'));
  const first = rowNames.length > 0 ? [columnOf('', { type: 'strings', values: rowNames }, source)] : [];
  if (!isNumbers(value))
    return [...first, ...itemsOf(value).map((column, at) => columnOf(namesOf(value)[at] ?? '', column, source))];
  const names = dimensionNames(value, 1).slice(0, width);
  return [
    ...first,
    ...names.map((name, k) =>
      columnOf(name, { type: value.type, length: rows, at: (row) => value.at(k * rows + row) }, source),
    ),
  ];
}

export function sheetOf(value: RValue, name: string | undefined, source: string): Sheet {
  async function* batches(): AsyncGenerator<string[][]> {
    const columns = columnsOf(value, source);
    const length = columns[0]?.length ?? 0;
    if (columns.some((column) => column.length !== length))
      throw new InputError(`${source}: its columns differ in length.`, { code: 'damaged_file' });
    yield [columns.map((column) => column.name)];
    for (let from = 0; from < length; from += ROWS_PER_BATCH) {
      yield range(Math.min(ROWS_PER_BATCH, length - from)).map((row) => columns.map(({ cell }) => cell(from + row)));
    }
  }
  const types = declaredTypes(value);
  return { source, name, types, decimal: 'point', startsWithHeader: true, batches: batches(), notices: [] };
}
