// Works out one table's layout, and reads it. A new layout gets a file of its own and a branch in `readLayout`.
import { unique } from '../../base/collections.ts';
import { InputError } from '../../base/errors.ts';
import { note } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { quoteList } from '../../base/words.ts';
import type { Container, ReadOptions } from '../container.ts';
import { peek } from '../file.ts';
import { findBlocks } from '../names/blocks.ts';
import { collectTable, type Table, type TableStream } from '../table.ts';
import { cellContainer } from './cells.ts';
import { namingColumns, widen } from './long.ts';
import { longShape } from './long-shape.ts';
import { byParent } from './parents.ts';
import { transposedContainers } from './transposed.ts';
import { wideContainers } from './wide.ts';

/** The rows that are previewed to tell a long table from a cell-level file, which may be too large to hold whole. */
const PREVIEW_ROWS = 3000;

/** Reads a table whose rows are combinations: a long one, or one with a column for each sample. */
function longContainers(table: Table, meta: Table | undefined, options: ReadOptions): Container[] {
  const shape = longShape(table, options);
  if (!shape) return [];
  const { source, columns, rows, notices } = table;
  if ('signs' in shape && shape.statuses?.length)
    notices.push(
      note(
        'status_columns',
        words`${source}: ${quoteList(shape.statuses.map((at) => columns[at]))} was taken to describe samples, and not as a marker. If that is wrong, list the markers with ${option('markers')}.`,
      ),
    );
  const names = 'subset' in shape && options.parent !== undefined ? unique(rows.map((row) => row[shape.subset])) : [];
  const { blocks } = findBlocks(names, source, options.markers);
  return byParent(table, { blocks, naming: namingColumns(shape) }, options, (part) => {
    const transposed = 'subset' in shape && transposedContainers(part, shape.subset, meta, options);
    if (transposed) return transposed;
    if (options.samples_in === 'columns') return [];
    const { wide, found, setAside } = widen(part, shape, options);
    return (found.blocks.length === 0 ? [] : wideContainers(wide, found, meta, options)).map(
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
  if (options.samples_in === 'columns') {
    const containers = longContainers(await collectTable(stream), meta, options);
    if (containers.length > 0 || !mayBeCells) return containers;
    throw new InputError(
      words`${stream.source}: ${option('samples_in', 'columns')} needs a column that names combinations, and a column of counts for each sample.`,
      { code: 'invalid_option' },
    );
  }
  const isDeclaredLong = options.subset_column !== undefined || options.count_column !== undefined;
  const found = findBlocks(isDeclaredLong ? [] : stream.columns, stream.source, options.markers);
  // If only one marker is chosen, its column of intensities looks like a combination, so that alone does not prove a wide table.
  if (found.blocks.some(({ positions, markers }) => markers.length > 1 || positions.size > 1 || !meta)) {
    // Collecting the table drops blank columns and so shifts the others, so the blocks are found again.
    const table = await collectTable(stream);
    const blocks = findBlocks(table.columns, table.source, options.markers);
    return byParent(table, { blocks: blocks.blocks, naming: [] }, options, (part) =>
      wideContainers(part, blocks, meta, options),
    );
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
