// Joins a table of samples to a table of metadata. The columns that names suggest are checked against their values.

import { range, unique } from '../../base/collections.ts';
import { isSameValue } from '../../base/column-type.ts';
import { InputError } from '../../base/errors.ts';
import { type Notice, note, warning } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { findName, isMissing } from '../../base/text.ts';
import { plural, quote, quoteList } from '../../base/words.ts';
import { joinKey, keyColumn } from '../identifiers.ts';
import { isNumberLike } from '../numbers.ts';
import { columnIndex, type Table, type TableHead } from '../table.ts';
import { withColumns } from './descriptions.ts';

export interface Metadata extends Table {
  /** The samples' column and this table's column, if the user has chosen them. */
  on?: [samples: string, own: string];
}

/** The positions of the joining column among the samples' columns and among the metadata's. */
export type Join = [samples: number, meta: number];

type Samples = TableHead & { rows: string[][] };

interface Candidate {
  join: Join;
  /** The share of the samples' distinct values that the metadata have. */
  share: number;
  isSameName: boolean;
}

const SAMPLE_NAME = /^(sample|file|name)([ _.]?(id|name))?:?$/i;

/** FlowJo heads its first column "Sample:", or nothing. */
export const isFlowJoFirst = ({ columns }: Pick<TableHead, 'columns'>): boolean => /^(sample:)?$/i.test(columns[0]);

/** Whether a column's name says that each value is one sample, so that a repeated value is a mistake. */
export const namesSamples = (column: string): boolean => /^$|sample|file|^name|tube|well|fcs|^\$fil/i.test(column);

/** Maps each value of a column to its row's position. A repeated value is an error. */
export function indexRows(table: Table, column: number): Map<string, number> {
  const index = new Map<string, number>();
  table.rows.forEach((row, at) => {
    const earlier = index.get(row[column]);
    if (earlier !== undefined) {
      throw new InputError(
        `${table.source}, rows ${table.rowNumbers[earlier]} and ${table.rowNumbers[at]}: both have ${quote(row[column])} in column ` +
          `${quote(table.columns[column])}, which must identify one row.`,
        { code: 'invalid_data' },
      );
    }
    index.set(row[column], at);
  });
  return index;
}

const valuesIn = ({ rows }: Samples, at: number): string[] => unique(rows.map((row) => row[at]));

/** Every pair of columns with values in common, in which the metadata's column identifies a row. */
function candidates(samples: Samples, meta: Table, left: number[], right: number[]): Candidate[] {
  const plain = (cell: string): string => cell.replace(/(?<=^\d+)\.0+$/, '');
  const keys = right
    .map((at) => ({ at, values: new Set(valuesIn(meta, at).map(plain)) }))
    .filter(({ values }) => values.size === meta.rows.length);
  return left.flatMap((own) => {
    const values = valuesIn(samples, own)
      .filter((cell) => !isMissing(cell))
      .map(plain);
    return keys.flatMap(({ at, values: theirs }): Candidate[] => {
      const share = values.filter((value) => theirs.has(value)).length / values.length;
      const isSameName = meta.columns[at] !== '' && findName(samples.columns, meta.columns[at]) === own;
      return share > 0 ? [{ join: [own, at], share, isSameName }] : [];
    });
  });
}

/** The best of the candidates. Two that match equally well but pair different rows are refused. */
function best(samples: Samples, meta: Table, found: Candidate[]): Join | undefined {
  const [first, ...rest] = found.toSorted((a, b) => b.share - a.share || Number(b.isSameName) - Number(a.isSameName));
  if (!first) return undefined;
  const pairing = ({ join: [own, theirs] }: Candidate): string => {
    const index = indexRows(meta, theirs);
    return samples.rows.map((row) => index.get(row[own])).join();
  };
  const rival = rest.find(
    (other) =>
      other.share === first.share && other.isSameName === first.isSameName && pairing(other) !== pairing(first),
  );
  if (!rival) return first.join;
  const [one, other] = [first, rival].map(({ join }) =>
    option('meta_on', `${samples.columns[join[0]]}=${meta.columns[join[1]]}`),
  );
  throw new InputError(
    words`${samples.source} and ${meta.source} can be joined in two ways. Choose ${one} or ${other}.`,
    { code: 'ambiguous' },
  );
}

/** The join that the columns' names alone suggest. */
function byNames(samples: Samples, meta: Table, own: number[]): Join | undefined {
  const shared = meta.columns.filter((name) => name !== '' && own.includes(findName(samples.columns, name)));
  const named = (shared.length === 0 && isFlowJoFirst(samples) ? meta.columns : shared).filter((name) =>
    SAMPLE_NAME.test(name),
  );
  const [only, other] = shared.length === 1 ? shared : named;
  if (only === undefined || other !== undefined) return undefined;
  return [Math.max(0, findName(samples.columns, only)), columnIndex(meta, 'sample_id', only)];
}

/** Numbers match by chance, as row numbers and visits do, so they join only columns that share a name or were chosen. */
function guessJoin(samples: Samples, meta: Table, own: number[]): Join | undefined {
  const found = candidates(samples, meta, own, range(meta.columns.length));
  const named = byNames(samples, meta, own);
  const isNamed = ({ join }: Candidate): boolean => String(join) === String(named);
  if (found.some((each) => isNamed(each) && each.share === 1)) return named;
  const isTelling = ({ join, share }: Candidate): boolean =>
    share > 0.5 && !valuesIn(samples, join[0]).every(isNumberLike);
  return best(
    samples,
    meta,
    found.filter((each) => each.isSameName || isNamed(each) || isTelling(each)),
  );
}

/** A chosen column that only one table has is matched with the other table's column that holds its values. */
function chosenJoin(samples: Samples, meta: Table, own: number[], chosen: string): Join {
  const [left, right] = [samples, meta].map((table) =>
    findName(table.columns, chosen) < 0 ? undefined : columnIndex(table, 'sample_id', chosen),
  );
  if (left !== undefined && right !== undefined) return [left, right];
  if (left === undefined && right === undefined) columnIndex(meta, 'sample_id', chosen);
  const found = candidates(
    samples,
    meta,
    left === undefined ? own : [left],
    right === undefined ? range(meta.columns.length) : [right],
  );
  const join = best(samples, meta, found) ?? (right === undefined ? guessJoin(samples, meta, own) : undefined);
  if (join) return join;
  if (right !== undefined && isFlowJoFirst(samples)) return [0, right];
  const [having, lacking] = right === undefined ? [samples, meta] : [meta, samples];
  throw new InputError(
    words`${lacking.source} has no column ${quote(chosen)}, and none with the values that ${having.source} has there, such as ${quoteList(valuesIn(having, left ?? right ?? 0), 2)}. Name both columns with ${option('meta_on')}. Found: ${quoteList(lacking.columns)}.`,
    { code: 'unknown_name' },
  );
}

/** Finds the join, or returns `undefined` if nothing in the values supports one. `own` are the columns that may join. */
export function possibleJoin(samples: Samples, meta: Metadata, own = range(samples.columns.length)): Join | undefined {
  if (!meta.on) return guessJoin(samples, meta, own);
  const left = findName(samples.columns, meta.on[0]);
  return left < 0 ? undefined : [left, columnIndex(meta, 'meta_on', meta.on[1])];
}

/** As `possibleJoin`, but it takes the user's `sample_id` into account, and explains a failure. */
export function findJoin(samples: Samples, meta: Metadata, chosen?: string, own = range(samples.columns.length)): Join {
  if (meta.on) {
    const isFirst = findName(samples.columns, meta.on[0]) < 0 && isFlowJoFirst(samples) && SAMPLE_NAME.test(meta.on[0]);
    return [isFirst ? 0 : columnIndex(samples, 'meta_on', meta.on[0]), columnIndex(meta, 'meta_on', meta.on[1])];
  }
  if (chosen !== undefined) return chosenJoin(samples, meta, own, chosen);
  // If the values support no join, the one that the names suggest leads to a message about the first row that fails.
  const join = guessJoin(samples, meta, own) ?? byNames(samples, meta, own);
  if (join) return join;
  const shared = meta.columns.filter((name) => name !== '' && findName(samples.columns, name) >= 0);
  throw new InputError(
    words`${samples.source} and ${meta.source}: name the column that joins them with ${option('sample_id')}, or one of each with ${option('meta_on')}. It must identify a row of ${meta.source}. They share: ${quoteList(shared)}.`,
    { code: 'missing_option' },
  );
}

/** States a join that the user did not spell out. */
export function joinNotes(samples: TableHead, meta: Metadata, [own, theirs]: Join, chosen?: string): Notice[] {
  const names = [samples.columns[own], meta.columns[theirs]];
  if (meta.on || (chosen !== undefined && names.every((name) => findName([name], chosen) === 0))) return [];
  const [left, right] = names.map((name) => (name === '' ? 'the unnamed column' : quote(name)));
  const how = left === right ? left : `its ${right}, which matches ${left}`;
  return [
    note(
      'join_guessed',
      words`${meta.source} was joined by ${how}. To choose other columns, use ${option('meta_on')}.`,
    ),
  ];
}

/** For each sample, the position of its row in the metadata, if it has one. */
export function matchRows(samples: Table, meta: Table, [own, theirs]: Join): (number | undefined)[] {
  const keyOf = joinKey(keyColumn(samples, own), keyColumn(meta, theirs));
  const index = new Map([...indexRows(meta, theirs)].map(([id, at]) => [keyOf(id), at]));
  return samples.rows.map((row) => index.get(keyOf(row[own])));
}

/** Adds the metadata's columns to any table of samples. A sample that the metadata lack gets empty cells, with a warning. */
export function joinTable(samples: Table, meta: Metadata, join: Join = findJoin(samples, meta)): Table {
  const [own, theirs] = join;
  const matches = matchRows(samples, meta, join);
  const lacking = unique(samples.rows.filter((_, row) => matches[row] === undefined).map((row) => row[own]));
  const absence = `${meta.source} has no row for ${plural(lacking.length, 'value')} of ${quote(samples.columns[own])}: ${quoteList(lacking, 5)}.`;
  if (matches.every((match) => match === undefined)) throw new InputError(absence, { code: 'invalid_data' });
  const positions = meta.columns.map((name) => findName(samples.columns, name));
  const shared = range(positions.length).filter((at) => at !== theirs && positions[at] >= 0 && meta.columns[at] !== '');
  matches.forEach((match, row) => {
    const cells = samples.rows[row];
    const odd = shared.find((at) => match !== undefined && !isSameValue(meta.rows[match][at], cells[positions[at]]));
    if (odd === undefined || match === undefined) return;
    throw new InputError(
      `${quote(cells[own])} has ${quote(meta.columns[odd])} ${quote(cells[positions[odd]])} in ${samples.source} but ${quote(meta.rows[match][odd])} in ${meta.source}. Correct one, or rename a column.`,
      { code: 'invalid_data' },
    );
  });
  const fresh = range(positions.length).filter((at) => positions[at] < 0 && meta.columns[at] !== '');
  const notices = [...samples.notices, ...meta.notices, ...joinNotes(samples, meta, join)];
  if (lacking.length > 0) notices.push(warning('missing_metadata', `${absence} Its columns are empty for them.`));
  return withColumns(
    { ...samples, types: { ...meta.types, ...samples.types }, notices },
    fresh.map((at) => meta.columns[at]),
    (row) => fresh.map((at) => meta.rows[matches[row] ?? -1]?.[at] ?? ''),
  );
}
