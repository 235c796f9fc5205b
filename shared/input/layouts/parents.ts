// Splits a table that stacks several parent populations, such as CD4 and CD8, by the column that names them.

import { groupBy, range, unique } from '../../base/collections.ts';
import { note, noted, noticesOf } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { findName, fold, isMissing } from '../../base/text.ts';
import { quote } from '../../base/words.ts';
import type { Container, ReadOptions } from '../container.ts';
import type { Block } from '../names/blocks.ts';
import { gateKey, isParent } from '../names/column-name.ts';
import { isNumberLike } from '../numbers.ts';
import { columnIndex, type Table } from '../table.ts';
import { isTurnedOff } from './totals.ts';

export const PARENT_NAME = /^(parent([ _.]?(pop|population|name|gate))?|lineage|(t[ _.]?)?cell[ _.]?(type|subset))$/i;
const T_CELLS = /(^|\/)(cd[348][ab]?[+-]?_?)+(t_?(cells?)?)?$/;

/** Whether a column has many values and no individual has two of them, as with the identifier of a child's parent. */
function describesIndividuals({ columns, rows }: Table, at: number, options: ReadOptions): boolean {
  const id = findName(columns, options.individual_id?.[0] ?? '\0');
  const values = (group: string[][]): number => unique(group.map((row) => fold(row[at]))).length;
  return id >= 0 && values(rows) > 2 && [...groupBy(rows, (row) => row[id]).values()].every((own) => values(own) === 1);
}

function parentColumn(table: Table, blocks: Block[], options: ReadOptions, naming: number[]): number {
  const { parent, parent_column: chosen } = options;
  if (chosen !== undefined) return isTurnedOff(table, chosen) ? -1 : columnIndex(table, 'parent_column', chosen);
  const text = range(table.columns.length).filter((at) => !naming.includes(at) && !isNumberLike(table.rows[0][at]));
  const named = text.find((at) => PARENT_NAME.test(table.columns[at]) && !describesIndividuals(table, at, options));
  if (named !== undefined) return named;
  if (parent === undefined || fold(table.sheet ?? '') === fold(parent)) return -1;
  if (blocks.some((block) => isParent(block.parent, parent))) return -1;
  return text.find((at) => unique(table.rows.map((row) => row[at])).some((cell) => isParent(cell, parent))) ?? -1;
}

/** Marks a metadata column that holds T cell populations under some other name, so that they are never summed. */
function withStackedParents(container: Container): Container {
  const { columns, samples, source } = container;
  const parentColumn = columns.find((_, at) => {
    const values = unique(samples.map(({ meta }) => meta[at])).filter((value) => !isMissing(value));
    return unique(values.map(gateKey).filter((value) => T_CELLS.test(value))).length > 1;
  });
  if (!parentColumn) return container;
  const stacked = note(
    'parents_stacked',
    words`${source}: ${quote(parentColumn)} holds several parent populations. Choose one with ${option('parent')}, or fit each with ${option('parent_column', parentColumn)}.`,
  );
  return { ...container, parentColumn, ...noted([...noticesOf(container), stacked]) };
}

/** Reads each parent's rows with `read`. `blocks` are those that the names show, and `naming` the columns that hold the names. */
export function byParent(
  table: Table,
  { blocks, naming }: { blocks: Block[]; naming: number[] },
  options: ReadOptions,
  read: (part: Table) => Container[],
): Container[] {
  const column = parentColumn(table, blocks, options, naming);
  if (column < 0) return options.parent_column === undefined ? read(table).map(withStackedParents) : read(table);
  const parts = [...groupBy(range(table.rows.length), (row) => fold(table.rows[row][column])).values()];
  const parentOf = ([first]: number[]): string => table.rows[first][column];
  const wanted = parts.filter((rows) => options.parent !== undefined && isParent(parentOf(rows), options.parent));
  return (wanted.length > 0 ? wanted : parts).flatMap((rows) => {
    const containers = read({
      ...table,
      rows: rows.map((row) => table.rows[row]),
      rowNumbers: rows.map((row) => table.rowNumbers[row]),
    });
    return containers.length > 1
      ? containers
      : containers.map((one) => ({ ...one, parent: parentOf(rows) || one.parent }));
  });
}
