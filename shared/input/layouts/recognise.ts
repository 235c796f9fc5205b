// Works out one table's layout, and reads it. A new layout gets a file of its own and a place here.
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
/** Enough rows to tell a long table from cells, which are too many to hold. */
const ROWS_TO_JUDGE = 3000;

/** A table may stack its parents, with a column that names them. */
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

const under = (parent: string | undefined, containers: Container[]): Container[] =>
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
    return under(parent, containers).map(
      (container): Container => ({ ...container, layout: 'long', setAside: [...container.setAside, ...setAside] }),
    );
  });
}

/** Empty if the table is in no layout. `mayBeCells` allows the one layout that any table of numbers would fit. */
export async function readLayout(
  stream: TableStream,
  meta: Table | undefined,
  options: ReadOptions,
  mayBeCells: boolean,
  outline: boolean,
): Promise<Container[]> {
  const isSaidLong = options.subset_column !== undefined || options.count_column !== undefined;
  const found = findBlocks(isSaidLong ? [] : stream.columns, stream.source, options.markers);
  // With --markers of one name, a column of intensities has the name of a combination.
  if (found.blocks.some(({ positions, markers }) => markers.length > 1 || positions.size > 1 || !meta)) {
    // Collecting drops blank columns, which moves the others.
    const table = await collectTable(stream);
    const blocks = findBlocks(table.columns, table.source, options.markers);
    return byParent(table).flatMap(([parent, part]) => under(parent, wideContainers(part, blocks, meta, options)));
  }
  if (!meta || !mayBeCells) return longContainers(await collectTable(stream), meta, options);
  const [seen, batches] = await peek(
    stream.batches,
    (all) => all.reduce((count, { rows }) => count + rows.length, 0) >= ROWS_TO_JUDGE,
  );
  const again = { ...stream, batches, firstRows: seen.flatMap(({ rows }) => rows) };
  if (longShape({ ...stream, rows: again.firstRows }, options))
    return longContainers(await collectTable(again), meta, options);
  return [await cellContainer(again, meta, options, outline)];
}
