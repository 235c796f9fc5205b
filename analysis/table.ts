// Reads the table for an analysis, joins a second table to it, and keeps a subset of the rows.

import { range, unique } from '../shared/base/collections.ts';
import { isMissingIn, isSameValue, typeIn } from '../shared/base/column-type.ts';
import { InputError } from '../shared/base/errors.ts';
import { warning } from '../shared/base/notices.ts';
import { option, words } from '../shared/base/phrase.ts';
import { findName, fold } from '../shared/base/text.ts';
import { plural, quote, quoteList } from '../shared/base/words.ts';
import { selectRows } from '../shared/expression/select.ts';
import { typeColumns } from '../shared/input/column-types.ts';
import type { InputFile } from '../shared/input/file.ts';
import type { FormatOptions } from '../shared/input/formats/sheet.ts';
import { joinKey, keyColumn } from '../shared/input/identifiers.ts';
import { indexRows } from '../shared/input/layouts/metadata.ts';
import { withPlainNumbers } from '../shared/input/plain-numbers.ts';
import { readTable } from '../shared/input/read-table.ts';
import { columnIndex, noteOn, type Table } from '../shared/input/table.ts';

export interface TableOptions extends FormatOptions {
  on?: string;
  subset?: string;
}

/** A table that remembers the rows from which its subset was picked. */
export interface SubsetTable extends Table {
  beforeSubset?: { rows: string[][]; picked: boolean[] };
}

const IDENTIFIER = /^(individual|subject|patient|participant|donor|ptid)([ _.]?id)?$/i;

export async function readPlain(file: InputFile, options: TableOptions): Promise<Table> {
  const table = await readTable(file, options, ({ columns }) => columns.length > 1);
  const measured = range(table.columns.length).filter(
    (at) => fold(table.columns[at]) !== fold(options.on ?? '\0') && !IDENTIFIER.test(table.columns[at]),
  );
  return { ...table, rows: withPlainNumbers(table, measured, options.decimal, true) };
}

/**
 * A left join, which keeps every row of the first table. If the tables disagree in a shared column, the second's copy
 * gets the suffix ".y", as in R's merge.
 */
function join(left: Table, right: Table, on: string | undefined): Table {
  const shared = right.columns.filter((name) => name !== '' && findName(left.columns, name) >= 0);
  const key = on ?? (shared.length === 1 ? shared[0] : undefined);
  if (key === undefined)
    throw new InputError(
      words`Name the column that joins ${left.source} and ${right.source} with ${option('on')}. They share: ${quoteList(shared)}.`,
      { code: 'missing_option' },
    );
  const [leftKey, rightKey] = [left, right].map((table) => columnIndex(table, 'on', key));
  const keyOf = joinKey(keyColumn(left, leftKey), keyColumn(right, rightKey));
  const index = new Map([...indexRows(right, rightKey)].map(([id, at]) => [keyOf(id), at]));
  const matches = left.rows.map((row) =>
    isMissingIn(typeIn(left.types, left.columns[leftKey]), row[leftKey])
      ? undefined
      : right.rows[index.get(keyOf(row[leftKey])) ?? -1],
  );
  const unmatched = unique(left.rows.flatMap((row, at) => (matches[at] ? [] : row[leftKey])));
  if (!matches.some(Boolean))
    throw new InputError(
      `No ${quote(key)} of ${left.source} (${quoteList(unmatched, 3)}) is in ${right.source} (${quoteList([...index.keys()], 3)}). Identifiers must be typed alike.`,
      { code: 'invalid_data', option: 'on' },
    );
  const notices = [...left.notices, ...right.notices];
  if (unmatched.length > 0)
    notices.push(
      warning(
        'unmatched_rows',
        `${right.source} has no row for ${quoteList(unmatched, 6)}, so its columns are missing there.`,
      ),
    );
  const types = new Map(Object.entries(left.types ?? {}));
  const added = range(right.columns.length).flatMap((at) => {
    const name = right.columns[at];
    const twin = findName(left.columns, name);
    const type = typeIn(right.types, name);
    if (name === '') return [];
    if (twin >= 0 && matches.every((match, row) => !match || isSameValue(match[at], left.rows[row][twin]))) {
      if (type?.levels && !type.hasTextNA && !types.get(left.columns[twin])?.declared)
        types.set(left.columns[twin], type);
      return [];
    }
    if (twin >= 0)
      notices.push(
        warning(
          'columns_differ',
          `the two tables differ in ${quote(name)}. The one from ${right.source} is called ${name}.y.`,
        ),
      );
    const joinedName = twin >= 0 ? `${name}.y` : name;
    if (type) types.set(joinedName, type);
    return [{ at, name: joinedName, missing: type?.hasTextNA ? '' : 'NA' }];
  });
  const rows = left.rows.map((row, r) => [...row, ...added.map(({ at, missing }) => matches[r]?.[at] ?? missing)]);
  return {
    ...left,
    columns: [...left.columns, ...added.map(({ name }) => name)],
    types: Object.fromEntries(types),
    rows,
    notices,
  };
}

export async function joinAndSubset(
  first: Table,
  second: InputFile | undefined,
  options: TableOptions,
): Promise<SubsetTable> {
  if (options.on !== undefined && !second)
    throw new InputError(
      words`${option('on')} names the column for a join. Add ${option('join')} with the second file.`,
      { code: 'missing_option', option: 'join' },
    );

  const joined = second ? join(first, await readPlain(second, { ...options, sheet: undefined }), options.on) : first;
  const table = {
    ...joined,
    types: typeColumns(
      joined,
      joined.columns.filter((name) => IDENTIFIER.test(name)),
    ),
  };
  if (options.subset === undefined) return table;
  const picked = selectRows('subset', options.subset, table, noteOn(table));
  return {
    ...table,
    beforeSubset: { rows: table.rows, picked },
    rows: table.rows.filter((_, at) => picked[at]),
    rowNumbers: table.rowNumbers.filter((_, at) => picked[at]),
  };
}

/** Warns if an individual has several rows, because regression and thresholds treat the rows as independent. */
export function warnOfRepeats({ columns, rows, notices }: Table): void {
  const at = columns.findIndex((name) => IDENTIFIER.test(name));
  const people = at < 0 ? rows.length : unique(rows.map((row) => row[at])).length;
  if (people === rows.length) return;
  const example = columns.includes('fit')
    ? words`, as in ${option('subset', `fit == ${JSON.stringify(rows[0][columns.indexOf('fit')])}`)}`
    : words` with ${option('subset')}`;
  notices.push(
    warning(
      'repeated_individuals',
      words`the ${plural(rows.length, 'row')} belong to only ${plural(people, 'individual')}, but are treated as independent, which overstates the evidence. Pick one row each${example}.`,
    ),
  );
}
