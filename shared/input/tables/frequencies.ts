// Finds the columns of frequencies in a wide or long table, and their parent counts, and turns them into counts.

import { range, unique } from '../../base/collections.ts';
import { InputError } from '../../base/errors.ts';
import { option, words } from '../../base/phrase.ts';
import { findName } from '../../base/text.ts';
import { quoteList } from '../../base/words.ts';
import type { ReadOptions } from '../container.ts';
import { longShape } from '../layouts/long-shape.ts';
import { findBlocks } from '../names/blocks.ts';
import { gateKey, isParent, splitName } from '../names/column-name.ts';
import { columnIndex, type Table } from '../table.ts';
import { withoutColumns } from './descriptions.ts';
import { findJoin, matchRows } from './join.ts';
import { type FrequencyColumn, toCounts } from './rounding.ts';

const TOTAL = /^(parent|total)[ _.]?(count|cells|events)s?$|^total$|^n_?(sub|parent)$/i;
const FREQUENCY = /^(freq|percent|pct|prop|fraction|value$)|%/i;

/** Whether a name's statistic is a frequency of the gate's own parent, and not of some other ancestor. */
function isOfParent(name: string): boolean {
  const { gate, statistic } = splitName(name);
  const [, suffix] = /[,|\s]\s*((?:freq|percent|%|\(%).*)$/i.exec(name) ?? [];
  if (statistic !== 'other' || suffix === undefined) return false;
  const base = suffix.replace(/^(freq\w*\.?|percent\w*|%)\s*(of\b)?|\(%\)/gi, '').trim();
  return base === '' || /^parent$/i.test(base) || isParent(gate.slice(0, Math.max(0, gate.lastIndexOf('/'))), base);
}

/** Each row's parent count as it was written, from the table or from the metadata. */
function totalsOf(
  table: Table,
  own: number | undefined,
  meta: Table | undefined,
  options: ReadOptions,
): FrequencyColumn['totals'] {
  const { parent_count: chosen } = options;
  const find = ({ columns }: Table): number => {
    const named = range(columns.length).filter((at) => TOTAL.test(columns[at]));
    return chosen === undefined ? (named.length === 1 ? named[0] : -1) : findName(columns, chosen);
  };
  const at = chosen === undefined && own !== undefined ? own : find(table);
  if (at >= 0) return { table, column: at, rowOf: (row) => row };
  if (meta && find(meta) >= 0) {
    const matches = matchRows(table, meta, findJoin(table, meta, options.sample_id));
    return { table: meta, column: find(meta), rowOf: (row) => matches[row] };
  }
  if (chosen !== undefined) columnIndex(table, 'parent_count', chosen);
  throw new InputError(
    words`${table.source}: frequencies give counts only with each sample's number of parent cells. Name that column with ${option('parent_count')}. Found: ${quoteList(table.columns)}.`,
    { code: 'missing_option' },
  );
}

/** The all-negative frequency is left out, because the parent count gives that count without rounding. */
function wideCounts(table: Table, meta: Table | undefined, options: ReadOptions): Table | undefined {
  const parts = table.columns.map(splitName);
  const counted = new Set(parts.filter(({ statistic }) => statistic !== 'other').map(({ gate }) => gateKey(gate)));
  const names = table.columns.map((name, at) =>
    isOfParent(name) && !counted.has(gateKey(parts[at].gate)) ? parts[at].gate : name,
  );
  const { blocks } = findBlocks(names, table.source, options.markers);
  if (blocks.length === 0) return undefined;
  const columns = blocks.flatMap(({ positions, parentPosition }) => {
    const own =
      parentPosition !== undefined && parts[parentPosition].statistic !== 'other' ? parentPosition : undefined;
    const totals = totalsOf(table, own, meta, options);
    return [...positions].filter(([mask]) => mask !== 0).map(([, column]) => ({ column, totals }));
  });
  if (columns.some(({ column }) => parts[column].statistic === 'count'))
    throw new InputError(words`${table.source}: it has counts, which are exact. Remove ${option('frequencies')}.`, {
      code: 'invalid_option',
    });
  const converted = new Set(columns.map(({ column }) => column));
  const renamed = table.columns.map((name, at) => (converted.has(at) ? names[at] : name));
  return withoutColumns(
    { ...toCounts(table, columns, options), columns: renamed },
    blocks.map(({ positions }) => positions.get(0)),
  );
}

/** Keeps the rows of positive combinations. Any other gate's frequency has another parent, or is not needed. */
function positiveRows(table: Table, options: ReadOptions): Table | undefined {
  const shape = longShape(table, options);
  if (!shape) return undefined;
  const names = 'subset' in shape ? unique(table.rows.map((row) => row[shape.subset])) : [];
  const { blocks } = findBlocks(names, table.source, options.markers);
  const wanted = new Set(
    blocks.flatMap(({ positions }) => [...positions].filter(([mask]) => mask !== 0).map(([, at]) => names[at])),
  );
  const isPositive = (row: string[]): boolean =>
    'subset' in shape
      ? wanted.has(row[shape.subset])
      : !shape.signs.every((at) => /^([-−–0]|neg(ative)?|false)$/i.test(row[at]));
  const kept = range(table.rows.length).filter((row) => isPositive(table.rows[row]));
  if (kept.length === 0) return undefined;
  return { ...table, rows: kept.map((row) => table.rows[row]), rowNumbers: kept.map((row) => table.rowNumbers[row]) };
}

/** Returns a table of counts, and the options with which to read it. */
export function countsFromFrequencies(
  table: Table,
  meta: Table | undefined,
  options: ReadOptions,
): [Table, ReadOptions] {
  const wide =
    options.count_column === undefined && options.subset_column === undefined && wideCounts(table, meta, options);
  if (wide) return [wide, options];
  const long = positiveRows(table, options);
  if (!long) return [table, options];
  const named = table.columns.filter((name) => FREQUENCY.test(name));
  const count_column = options.count_column ?? (named.length === 1 ? named[0] : undefined);
  if (count_column === undefined)
    throw new InputError(
      words`${table.source}: name its column of frequencies with ${option('count_column')}. Found: ${quoteList(table.columns)}.`,
      { code: 'missing_option' },
    );
  const totals = totalsOf(long, undefined, meta, options);
  const counts = toCounts(long, [{ column: columnIndex(long, 'count_column', count_column), totals }], options);
  return [counts, { ...options, count_column, parent_count: totals.table.columns[totals.column] }];
}
