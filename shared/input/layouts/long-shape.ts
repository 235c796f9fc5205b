// Finds the columns that name each row's combination in a table whose header names none.

import { groupBy, range, unique } from '../../base/collections.ts';
import { InputError } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { option, words } from '../../base/phrase.ts';
import { findName, fold } from '../../base/text.ts';
import { quoteList } from '../../base/words.ts';
import type { ReadOptions } from '../container.ts';
import { findBlocks } from '../names/blocks.ts';
import { areLineage } from '../names/infer-markers.ts';
import { isNumberLike } from '../numbers.ts';
import { columnIndex, type Table } from '../table.ts';
import { PARENT_NAME } from './parents.ts';

/**
 * The position of the column that names each row's combination or, as SPICE writes it, of a column of signs per marker.
 * `statuses` are columns of signs that describe the sample and not its cells.
 */
export type LongShape = { subset: number } | { signs: number[]; statuses?: number[] };

type Cells = Pick<Table, 'source' | 'columns' | 'rows'>;

export const COUNT =
  /^((cell|event|cyto?)[ _.]?)?(counts?|num)$|^(n|cells|events|value|n[ _.]?cells|#\s?(cells|events))$/i;
export const STATISTIC = /^(freq|percent|pct|prop|mfi)|%/i;
export const SIGN = /^([+\-−–]|pos(itive)?|neg(ative)?)$/i;
export const isPositive = (cell: string): boolean => /^(\+|pos|1$|true)/i.test(cell);

/** Of the columns that hold combinations, finds the one of functions, as opposed to one that names parents. */
function subsetColumn({ source, columns, rows }: Cells, options: ReadOptions): number | undefined {
  const found = range(columns.length).flatMap((at) => {
    if (columns[at] === options.parent_column) return [];
    const names = unique(rows.map((row) => row[at]))
      .slice(0, LIMITS.columns)
      .filter((name) => !isNumberLike(name));
    if (!names.some((name) => /[&!+]|pos|not[ _.]/i.test(name))) return [];
    // At least two markers are needed, because a column of values such as IGRA+ and IGRA- is metadata.
    const block = findBlocks(names, source, options.markers).blocks.find(({ markers }) => markers.length > 1);
    return block ? [{ at, markers: block.markers }] : [];
  });
  const functional = found.filter(({ at, markers }) => !PARENT_NAME.test(columns[at]) && !areLineage(markers));
  if (unique(functional.map(({ markers }) => markers.map(fold).sort().join())).length > 1)
    throw new InputError(
      words`${source}: ${quoteList(functional.map(({ at }) => columns[at]))} each hold combinations. Choose one with ${option('subset_column')}.`,
      { code: 'ambiguous' },
    );
  return (functional[0] ?? found[0])?.at;
}

/** Groups rows by as many of the columns as leave several rows in a group, so that no group spans two samples. */
function withinSamples(rows: string[][], columns: number[]): string[][][] {
  const levels = new Map(columns.map((at) => [at, unique(rows.map((row) => row[at])).length]));
  return columns
    .toSorted((a, b) => (levels.get(a) ?? 0) - (levels.get(b) ?? 0))
    .reduce(
      (groups, at) => {
        const finer = groups.flatMap((group) => [...groupBy(group, (row) => fold(row[at])).values()]);
        return finer.length > rows.length / 2 ? groups : finer;
      },
      [rows],
    );
}

/** Tells markers from statuses such as HIV or IGRA. A marker's sign varies among the rows of one sample. */
function signColumns({ columns, rows }: Cells, options: ReadOptions): LongShape | undefined {
  const all = range(columns.length).filter((at) => rows.filter((row) => SIGN.test(row[at])).length > 0.8 * rows.length);
  if (all.length < 2) return undefined;
  const isFigure = (name: string): boolean => COUNT.test(name) || STATISTIC.test(name) || name === options.count_column;
  const groups = withinSamples(
    rows,
    range(columns.length).filter((at) => !all.includes(at) && !isFigure(columns[at])),
  );
  const varying = all.filter((at) =>
    groups.some((group) => group.some((row) => isPositive(row[at]) !== isPositive(group[0][at]))),
  );
  const isWord = (at: number): boolean => rows.some((row) => /^(pos|neg)/i.test(row[at]));
  const areSymbols = varying.filter((at) => !isWord(at)).length > 1;
  // A table that omits zeros never shows a plus for a marker that no cell has.
  const isNeverPositive = (at: number): boolean => !isWord(at) && !rows.some((row) => isPositive(row[at]));
  const signs = all.filter((at) => (varying.includes(at) ? !(areSymbols && isWord(at)) : isNeverPositive(at)));
  return varying.length === 0 ? undefined : { signs, statuses: all.filter((at) => !signs.includes(at)) };
}

/** Finds the columns that name each row's combination, or returns `undefined` if there are none. */
export function longShape(table: Cells, options: ReadOptions): LongShape | undefined {
  const { columns } = table;
  if (options.subset_column !== undefined)
    return { subset: columnIndex(table, 'subset_column', options.subset_column) };
  const subset = subsetColumn(table, options);
  if (subset !== undefined) return { subset };
  const chosen = options.markers?.map((marker) => findName(columns, marker));
  const hasCounts = options.count_column !== undefined || columns.some((name) => COUNT.test(name));
  return chosen && !chosen.includes(-1) && hasCounts ? { signs: chosen } : signColumns(table, options);
}
