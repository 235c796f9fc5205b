// Reads the long layout, which has a row for each sample and combination, by turning it into a wide table.

import { groupBy, range, unique } from '../../base/collections.ts';
import { InputError } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { note } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { findName, fold } from '../../base/text.ts';
import { plural, quote, quoteList } from '../../base/words.ts';
import type { ReadOptions, SetAside } from '../container.ts';
import { type CountTable, countOrFault } from '../counts.ts';
import { type Blocks, checkMarkers, findBlocks } from '../names/blocks.ts';
import { splitName } from '../names/column-name.ts';
import { subsetName } from '../subsets.ts';
import { cellAddress, columnIndex, type Table } from '../table.ts';
import { COUNT, isPositive, type LongShape, SIGN, STATISTIC } from './long-shape.ts';
import { parentCountColumn } from './totals.ts';

export const namingColumns = (shape: LongShape): number[] => ('subset' in shape ? [shape.subset] : shape.signs);

function countColumn(table: Table, unassigned: number[], chosen: string | undefined): number {
  if (chosen !== undefined) return columnIndex(table, 'count_column', chosen);
  const [only, another] = unassigned.filter((at) => COUNT.test(table.columns[at]));
  if (only !== undefined && another === undefined) return only;
  throw new InputError(
    words`${table.source}: this is a long table, so name its column of counts with ${option('count_column')}. Counts of cells are needed, not percentages. Found: ${quoteList(unassigned.map((at) => table.columns[at]))}.`,
    { code: 'missing_option' },
  );
}

function signedNames(table: Table, signs: number[]): string[] {
  const markers = signs.map((at) => table.columns[at]);
  checkMarkers(markers, table.source);
  return table.rows.map((row, at) => {
    const odd = signs.find((column) => !SIGN.test(row[column]) && !/^([01]|true|false)$/i.test(row[column]));
    if (odd !== undefined)
      throw new InputError(
        `${cellAddress(table, table.rowNumbers[at], odd)}: ${quote(row[odd])} is neither + nor -. Remove rows that leave a marker open.`,
        { code: 'invalid_data' },
      );
    return subsetName(
      signs.reduce((mask, column, bit) => mask | (Number(isPositive(row[column])) << bit), 0),
      markers,
    );
  });
}

/**
 * Finds the fewest columns that identify a sample, that is, that tell apart the rows of each combination.
 * Columns with few distinct values are tried first, so that a measurement is not mistaken for an identifier.
 */
function sampleColumns(table: Table, names: string[], candidates: number[]): number[] {
  const keyOf =
    (columns: number[]) =>
    (row: number): string =>
      `${names[row]}\0${columns.map((at) => fold(table.rows[row][at])).join('\0')}`;
  const rows = range(names.length);
  const distinct = (columns: number[]): number => unique(rows.map(keyOf(columns))).length;
  const levels = new Map(candidates.map((at) => [at, unique(table.rows.map((row) => row[at])).length]));
  const key: number[] = [];
  let distinctSoFar = distinct([]);
  for (const at of candidates
    .filter((each) => levels.get(each) !== rows.length || distinctSoFar === 1)
    .sort((a, b) => (levels.get(a) ?? 0) - (levels.get(b) ?? 0))) {
    const better = distinctSoFar < rows.length ? distinct([...key, at]) : distinctSoFar;
    if (better > distinctSoFar) key.push(at);
    distinctSoFar = better;
  }
  const repeated = [...groupBy(rows, keyOf(key)).values()].find((group) => group.length > 1);
  if (repeated) {
    const [first, second] = repeated.map((row) => table.rowNumbers[row]);
    throw new InputError(
      `${table.source}, rows ${first} and ${second}: both count ${quote(names[repeated[0]])} in the same sample. Remove one, or add a column that tells replicates apart.`,
      { code: 'invalid_data' },
    );
  }
  return key.reduce(
    (kept, at) =>
      distinct(kept.filter((other) => other !== at)) === rows.length ? kept.filter((other) => other !== at) : kept,
    key,
  );
}

interface Widened {
  wide: CountTable;
  found: Blocks;
  setAside: SetAside[];
}

/** Finds the blocks among the columns from `first` on. Those came from the column of combinations, so none is metadata. */
function blocksAmong(wide: Table, first: number, hasTotals: boolean, markers: string[] | undefined): Blocks {
  const names = wide.columns.map((name, at) => (at < first ? '' : name));
  const { blocks, setAside } = findBlocks(names, wide.source, markers);
  const used = new Set(blocks.flatMap(({ positions, parentPosition }) => [...positions.values(), parentPosition]));
  const couldLoseCells =
    !hasTotals &&
    blocks.some((block) => block.parentPosition === undefined && block.positions.size < 2 ** block.markers.length);
  for (const at of range(names.length).filter((each) => each >= first && !used.has(each) && !setAside.has(each))) {
    if (couldLoseCells)
      throw new InputError(
        `${wide.source}: ${quote(names[at])} is not a combination of ${quoteList(blocks[0].markers)}. Correct or remove its rows.`,
        { code: 'invalid_data' },
      );
    setAside.set(at, 'not a combination');
  }
  return { blocks, setAside };
}

/** Names each row's combination. Names that differ only in case or outer spaces get the first spelling. */
function combinationNames(table: Table, shape: LongShape): string[] {
  const typed = 'subset' in shape ? table.rows.map((row) => row[shape.subset]) : signedNames(table, shape.signs);
  const spellings = new Map<string, string>();
  return typed.map((name, row) => {
    if (name === '') {
      const address = cellAddress(table, table.rowNumbers[row], namingColumns(shape)[0]);
      throw new InputError(`${address}: the combination is not named.`, { code: 'invalid_data' });
    }
    if (!spellings.has(fold(name))) spellings.set(fold(name), name);
    return spellings.get(fold(name)) ?? name;
  });
}

interface Grouping {
  /** The name of each row's combination. */
  names: string[];
  /** The positions of each sample's rows. */
  samples: number[][];
  /** The positions of the metadata columns, which are constant within every sample. */
  kept: number[];
  countAt: number;
  totalsAt: number | undefined;
}

/** Makes one row for each sample: its metadata, its parent count if there is one, and a count for each combination. */
function pivot(table: Table, { names, samples, kept, countAt, totalsAt }: Grouping, options: ReadOptions): CountTable {
  const { source, columns, rows } = table;
  const combinations = unique(names);
  if (samples.length * combinations.length > LIMITS.cells)
    throw new InputError(`${source}: its samples and combinations make more counts than the limit.`, {
      code: 'too_large',
    });
  const totalsColumns = totalsAt === undefined ? [] : [totalsAt];
  const read = countOrFault(table, [countAt, ...totalsColumns], options.decimal);
  const counts = rows.map((_, row) => read(row, countAt));
  // A table with no zeros at all has simply left them out. In one that has them, a missing row is a missing count.
  const omitsZeros = !counts.includes(0);
  const faults: Map<number, string>[] = [];
  const wideRows = samples.map((sample) => {
    const found = new Map(sample.map((row) => [names[row], counts[row]]));
    const metadata = kept.map((at) => rows[sample[0]][at]);
    const where = `${source}, the sample of row ${table.rowNumbers[sample[0]]} (${metadata.slice(0, 3).join(', ')})`;
    const given = totalsAt === undefined ? [] : unique(sample.map((row) => read(row, totalsAt)));
    const totals = given.filter((total) => typeof total === 'number');
    if (totals.length > 1)
      throw new InputError(
        `${where}: it has several parent counts (${totals.slice(0, 3).join(', ')}). A column called parent would tell their populations apart.`,
        { code: 'invalid_data' },
      );
    const absent = (name: string): number | string =>
      omitsZeros ? 0 : `${where}: it has no row for ${quote(name)}. Add one, with 0 if there were no cells.`;
    const figures = [
      ...totalsColumns.map(() => given.find((total) => typeof total === 'string') ?? totals[0]),
      ...combinations.map((name) => found.get(name) ?? absent(name)),
    ];
    faults.push(new Map(figures.flatMap((each, at) => (typeof each === 'string' ? [[kept.length + at, each]] : []))));
    return [...metadata, ...figures.map((each) => (typeof each === 'string' ? '' : String(each)))];
  });
  const absent = samples.length * combinations.length - rows.length;
  const absentNote = note('absent_rows', `${source} lists no zeros, so ${plural(absent, 'absent row')} counted as 0.`);
  return {
    ...table,
    faultAt: (row, column) => faults[row].get(column),
    notices: absent > 0 && omitsZeros ? [...table.notices, absentNote] : table.notices,
    columns: [...[...kept, ...totalsColumns].map((at) => columns[at]), ...combinations],
    rows: wideRows,
    rowNumbers: samples.map(([first]) => table.rowNumbers[first]),
  };
}

/** Leaves out the rows of frequencies and intensities, which their name or a column of statistics gives away. */
function countRows(table: Table, shape: LongShape): [Table, SetAside[]] {
  const { columns, rows } = table;
  const valuesIn = (at: number): string[] => unique(rows.map((row) => row[at]));
  const isOther = (name: string): boolean => splitName(`gate | ${name}`).statistic === 'other' || STATISTIC.test(name);
  const statistic = range(columns.length).find((at) => {
    const others = valuesIn(at).filter((name) => !COUNT.test(name));
    return others.length > 0 && others.every(isOther) && rows.some((row) => COUNT.test(row[at]));
  });
  const at = statistic ?? ('subset' in shape ? shape.subset : undefined);
  if (at === undefined) return [table, []];
  const dropped = new Set(
    valuesIn(at).filter((name) => (at === statistic ? isOther(name) : splitName(name).statistic === 'other')),
  );
  const kept = range(rows.length).filter((row) => !dropped.has(rows[row][at]));
  if (kept.length === 0) return [table, []];
  return [
    { ...table, rows: kept.map((row) => rows[row]), rowNumbers: kept.map((row) => table.rowNumbers[row]) },
    [...dropped].map((column) => ({ column, reason: 'not a count' })),
  ];
}

/** Turns a long table into a wide one, and finds the combinations among the new columns. */
export function widen(whole: Table, shape: LongShape, options: ReadOptions): Widened {
  const [table, notCounts] = countRows(whole, shape);
  const { columns, rows } = table;
  const totalsAt =
    options.parent_count !== undefined && findName(columns, options.parent_count) < 0
      ? undefined
      : parentCountColumn(table, options.parent_count);
  const unassigned = range(columns.length).filter((at) => !namingColumns(shape).includes(at) && at !== totalsAt);
  const countAt = countColumn(table, unassigned, options.count_column);
  const names = combinationNames(table, shape);
  const others = unassigned.filter((at) => at !== countAt);
  const candidates = others.filter((at) => !STATISTIC.test(columns[at]));
  const key = sampleColumns(table, names, candidates);
  const samples = [...groupBy(range(rows.length), (row) => key.map((at) => fold(rows[row][at])).join('\0')).values()];
  const kept = others.filter((at) =>
    samples.every((sample) => sample.every((row) => fold(rows[row][at]) === fold(rows[sample[0]][at]))),
  );
  const wide = pivot(table, { names, samples, kept, countAt, totalsAt }, options);
  const hasTotals = totalsAt !== undefined;
  const markers = 'signs' in shape ? shape.signs.map((at) => columns[at]) : options.markers;
  return {
    wide,
    found: blocksAmong(wide, kept.length + Number(hasTotals), hasTotals, markers),
    setAside: others
      .filter((at) => !kept.includes(at))
      .map((at) => ({ column: columns[at], reason: 'varies within a sample' }))
      .concat(notCounts),
  };
}
