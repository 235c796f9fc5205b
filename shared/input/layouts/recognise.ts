// Works out one table's layout, and reads it. A new layout gets a file of its own and a branch in `readLayout`.
import { groupBy, range } from '../../base/collections.ts';
import { fold } from '../../base/text.ts';
import type { Container, ReadOptions } from '../container.ts';
import { peek } from '../file.ts';
import { findBlocks } from '../names/blocks.ts';
import { isNumberLike } from '../numbers.ts';
import { collectTable, type Table, type TableStream } from '../table.ts';
import { cellContainer } from './cells.ts';
import { longShape, widen } from './long.ts';
import { wideContainers } from './wide.ts';

const PARENT_NAME = /^(parent([ _.]?(pop|population|name|gate))?|lineage|(t[ _.]?)?cell[ _.]?(type|subset))$/i;
/** The rows that are previewed to tell a long table from a cell-level file, which may be too large to hold whole. */
const PREVIEW_ROWS = 3000;

/** Splits a table by the column that names each row's parent population, if it has one. */
function byParent(table: Table, except?: number): [string | undefined, Table][] {
  const column = table.columns.findIndex(
    (name, at) => at !== except && PARENT_NAME.test(name) && !isNumberLike(table.rows[0][at]),
  );
  if (column < 0) return [[undefined, table]];
  return [...groupBy(range(table.rows.length), (row) => fold(table.rows[row][column])).values()].map((rows) => [
    table.rows[rows[0]][column],
    { ...table, rows: rows.map((row) => table.rows[row]), rowNumbers: rows.map((row) => table.rowNumbers[row]) },
  ]);
}

const withParent = (parent: string | undefined, containers: Container[]): Container[] =>
  containers.map((container) => ({
    ...container,
    parent: containers.length > 1 ? container.parent : parent || container.parent,
  }));

function longContainers(table: Table, meta: Table | undefined, options: ReadOptions): Container[] {
  const shape = longShape(table, options);
  if (!shape) return [];
  return byParent(table, 'subset' in shape ? shape.subset : undefined).flatMap(([parent, part]) => {
    const { wide, found, setAside } = widen(part, shape, options);
    const containers = found.blocks.length === 0 ? [] : wideContainers(wide, found, meta, options);
    return withParent(parent, containers).map(
      (container): Container => ({ ...container, layout: 'long', setAside: [...container.setAside, ...setAside] }),
    );
  });
}

/** Returns no containers if no layout fits. Any table of numbers could be cells, so that layout needs `mayBeCells`. */
export async function readLayout(
  stream: TableStream,
  meta: Table | undefined,
  options: ReadOptions,
  mayBeCells: boolean,
  outline: boolean,
): Promise<Container[]> {
  const isDeclaredLong = options.subset_column !== undefined || options.count_column !== undefined;
  const found = findBlocks(isDeclaredLong ? [] : stream.columns, stream.source, options.markers);
  // If only one marker is chosen, its column of intensities looks like a combination, so that alone does not prove a wide table.
  if (found.blocks.some(({ positions, markers }) => markers.length > 1 || positions.size > 1 || !meta)) {
    // Collecting the table drops blank columns and so shifts the others, so the blocks are found again.
    const table = await collectTable(stream);
    const blocks = findBlocks(table.columns, table.source, options.markers);
    return byParent(table).flatMap(([parent, part]) => withParent(parent, wideContainers(part, blocks, meta, options)));
  }
  if (!meta || !mayBeCells) return longContainers(await collectTable(stream), meta, options);
  const [seen, batches] = await peek(
    stream.batches,
    (all) => all.reduce((count, { rows }) => count + rows.length, 0) >= PREVIEW_ROWS,
  );
  const again = { ...stream, batches, firstRows: seen.flatMap(({ rows }) => rows) };
  if (longShape({ ...stream, rows: again.firstRows }, options))
    return longContainers(await collectTable(again), meta, options);
  return [await cellContainer(again, meta, options, outline)];
}
