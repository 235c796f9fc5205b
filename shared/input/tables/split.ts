// Makes columns from the parts of a name, by a pattern such as Sample={donor}_{stim}_*.fcs.

import { firstDuplicate, range, unique } from '../../base/collections.ts';
import { isSameValue } from '../../base/column-type.ts';
import { InputError } from '../../base/errors.ts';
import { note, warning } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { findName } from '../../base/text.ts';
import { quote, quoteList } from '../../base/words.ts';
import { cellAddress, columnIndex, type Table } from '../table.ts';
import { withColumns } from './descriptions.ts';

interface Split {
  column: string;
  pattern: string;
  /** The pattern in order: each piece is {field}, * or literal text. */
  pieces: string[];
  fields: string[];
}

const LONGEST_NAME = 1000;
const isField = (piece: string): boolean => piece[0] === '{';
const isLiteral = (piece: string): boolean => piece !== '*' && !isField(piece);

export function parseSplit(text: string): Split {
  const refuse = (why: string): never => {
    throw new InputError(words`${option('split')}: ${quote(text)} ${why}. Write it as Sample={donor}_{stim}_*.fcs.`, {
      code: 'invalid_option',
    });
  };
  const [, column, pattern] = /^([^={]*)=(.*)$/s.exec(text) ?? refuse('names no column');
  const pieces = pattern.trim().match(/\{[^{}]+\}|\*|[^{}*]+/g) ?? [];
  const fields = pieces.filter(isField).map((piece) => piece.slice(1, -1).trim());
  if (pieces.join('') !== pattern.trim() || fields.includes('')) refuse('has a stray or empty brace');
  if (fields.length === 0) refuse('makes no column');
  if (firstDuplicate(fields) !== undefined) refuse('makes a column twice');
  if (pieces.some((piece, at) => at > 0 && !isLiteral(piece) && !isLiteral(pieces[at - 1])))
    refuse('has two parts with nothing between them');
  return { column: column.trim(), pattern: pattern.trim(), pieces, fields };
}

/** Up to two different readings of a name, in which no field holds one of the `barred` characters. */
function readings(name: string, pieces: string[], barred: string[]): string[][] {
  const known = new Map<number, string[][]>();
  const from = (piece: number, at: number): string[][] => {
    const key = piece * (name.length + 1) + at;
    if (!known.has(key)) known.set(key, search(piece, at));
    return known.get(key) ?? [];
  };
  function search(piece: number, at: number): string[][] {
    if (piece === pieces.length) return at === name.length ? [[]] : [];
    const text = pieces[piece];
    if (isLiteral(text))
      return name.slice(at, at + text.length).toLowerCase() === text.toLowerCase()
        ? from(piece + 1, at + text.length)
        : [];
    const found = new Map<string, string[]>();
    for (let end = isField(text) ? at + 1 : at; end <= name.length && found.size < 2; end++) {
      if (isField(text) && barred.includes(name[end - 1])) break;
      for (const rest of from(piece + 1, end)) {
        const values = isField(text) ? [name.slice(at, end).trim(), ...rest] : rest;
        found.set(values.join('\0'), values);
      }
    }
    return [...found.values()].slice(0, 2);
  }
  return name.length > LONGEST_NAME ? [] : from(0, 0);
}

/** The single characters that stand between two parts. */
const separatorsOf = ({ pieces }: Split): string[] =>
  unique(pieces.slice(1, -1).filter((piece) => isLiteral(piece) && piece.length === 1));

/** A field holds a separator only if the name can be read in no other way. */
function fieldsIn(name: string, split: Split, where: string): string[] {
  const plain = readings(name, split.pieces, separatorsOf(split));
  const [only, another] = plain.length > 0 ? plain : readings(name, split.pieces, []);
  if (only && !another) return only;
  const why = only
    ? `fits ${quote(split.pattern)} in two ways: as ${quoteList(only)}, or as ${quoteList(another)}`
    : `does not fit ${quote(split.pattern)}`;
  throw new InputError(words`${where}: ${quote(name)} ${why}. Change the name, or the pattern of ${option('split')}.`, {
    code: only ? 'ambiguous' : 'invalid_data',
  });
}

/** The position of the column to split, or −1. FlowJo heads its column of samples "Sample:", or nothing. */
function splitPosition(columns: string[], { column }: Split): number {
  const at = findName(columns, column);
  return at < 0 && /^(sample:?)?$/i.test(column) ? columns.findIndex((name) => /^(sample:?)?$/i.test(name)) : at;
}

/** Adds the pattern's fields as columns. One that the table has already must agree with the names. */
export function splitColumn(table: Table, text: string): Table {
  const split = parseSplit(text);
  const found = splitPosition(table.columns, split);
  const at = found < 0 ? columnIndex(table, 'split', split.column) : found;
  const names = table.rows.map((row) => row[at]);
  const where = (row: number): string => cellAddress(table, table.rowNumbers[row], at);
  const values = names.map((name, row) => fieldsIn(name, split, where(row)));
  const existing = split.fields.map((field) => findName(table.columns, field));
  table.rows.forEach((cells, row) => {
    const odd = existing.findIndex((column, field) => column >= 0 && !isSameValue(cells[column], values[row][field]));
    if (odd < 0) return;
    throw new InputError(
      words`${where(row)}: ${quote(names[row])} gives ${quote(split.fields[odd])} as ${quote(values[row][odd])}, but the column of that name has ${quote(cells[existing[odd]])}. Correct one, or use another name in ${option('split')}.`,
      { code: 'invalid_data' },
    );
  });
  const fresh = range(existing.length).filter((field) => existing[field] < 0);
  if (fresh.length === 0) return table;
  const reading = (row: number): string =>
    `${quote(names[row])} as ${split.fields.map((field, j) => `${field} ${quote(values[row][j])}`).join(', ')}`;
  const separators = separatorsOf(split);
  const partsIn = (name: string): number => [...name].filter((letter) => separators.includes(letter)).length;
  const usual = partsIn(names[0]);
  const uneven = names.findIndex((name) => partsIn(name) !== usual);
  const notice =
    uneven < 0
      ? note('names_split', `${table.source}: names were split, such as ${reading(0)}.`)
      : warning(
          'uneven_names',
          `${table.source}: the names differ in their number of parts. Check the reading of ${reading(0)}, and of ${reading(uneven)}.`,
        );
  return withColumns(
    { ...table, notices: [...table.notices, notice] },
    fresh.map((field) => split.fields[field]),
    (row) => fresh.map((field) => values[row][field]),
  );
}

/** Makes those splits whose column the table has. The others may belong to a table that is joined later. */
export const splitWherePossible = (table: Table, splits: string[]): Table =>
  splits.reduce(
    (soFar, text) => (splitPosition(soFar.columns, parseSplit(text)) < 0 ? soFar : splitColumn(soFar, text)),
    table,
  );
