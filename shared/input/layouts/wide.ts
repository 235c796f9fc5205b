// Reads the wide layout, which has a row for each sample and a column for each combination of markers.

import { latin1Text, utf8Bytes } from '../../base/bytes.ts';
import { firstDuplicate, lazily, range } from '../../base/collections.ts';
import { InputError } from '../../base/errors.ts';
import { claimHeap, mapBytes } from '../../base/heap.ts';
import { noted, warning } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { platform } from '../../base/platform.ts';
import { findName } from '../../base/text.ts';
import { plural, quote } from '../../base/words.ts';
import { sum } from '../../numeric/arrays.ts';
import type { Container, ReadOptions } from '../container.ts';
import { countReader } from '../counts.ts';
import type { Block, Blocks } from '../names/blocks.ts';
import { isParent } from '../names/column-name.ts';
import { rowBytes, type Table } from '../table.ts';
import { describeSamples } from './metadata.ts';
import { parentCountColumn, type Tally, toSamples } from './totals.ts';

function totalsColumn(
  table: Table,
  block: Block,
  isOnlyBlock: boolean,
  meta: Table | undefined,
  chosen: string | undefined,
): number | undefined {
  if (chosen !== undefined)
    return meta && findName(table.columns, chosen) < 0 ? undefined : parentCountColumn(table, chosen);
  return block.parentPosition ?? (isOnlyBlock ? parentCountColumn(table, undefined) : undefined);
}

/** Rounded percentages pass as counts, so this warns or refuses when every row adds up to about 100. */
function checkForPercentages(tallies: Iterable<Tally>, { source, notices }: Table): void {
  let hasMoreCells = false;
  for (const { counts, parentCount = 0 } of tallies) {
    if (!counts.has(0) || Math.abs(sum([...counts.values()]) - 100) > 2) return;
    hasMoreCells ||= parentCount > 200;
  }
  const doubt = `${source}: every row adds up to 100, so these look like percentages. Counts of cells are needed.`;
  if (hasMoreCells) throw new InputError(doubt, { code: 'invalid_data' });
  notices.push(warning('like_percentages', doubt));
}

/** Reads one row's counts. Zeros are left out to save memory, except the all-negative one, which shows that the total is known. */
function countsIn(positions: Block['positions'], read: (column: number) => number): Tally['counts'] {
  const counts = new Map<number, number>();
  positions.forEach((at, mask) => {
    const cells = read(at);
    if (cells > 0 || mask === 0) counts.set(mask, cells);
  });
  return counts;
}

function refuseTooManyCounts({ source, rows }: Table, blocks: Block[]): void {
  const columnsOfEach = blocks.map(({ positions }) => [...positions.values()]);
  const countBytes = (row: string[]): number =>
    sum(columnsOfEach.map((columns) => mapBytes(columns.reduce((count, at) => count + Number(row[at] !== '0'), -1))));
  claimHeap(
    sum(rows.map((row) => rowBytes(row) + countBytes(row))),
    `${source}: the counts of its ${plural(rows.length, 'row')}`,
    'Split the file',
  );
}

/** Rows are compared by their hashes, which saves a second copy of the table. */
function noteIdenticalRows({ source, rows, notices }: Table): void {
  const hashes = rows.map((row) =>
    latin1Text(
      platform
        .sha256()
        .update(utf8Bytes(row.join('\0')))
        .digest(),
    ),
  );
  const repeated = firstDuplicate(hashes);
  if (repeated === undefined) return;
  const start = rows[hashes.indexOf(repeated)].slice(0, 3).join(', ');
  notices.push(warning('identical_rows', `${source} has identical rows, starting ${quote(start)}. Both are counted.`));
}

export function wideContainers(
  table: Table,
  { blocks: all, setAside }: Blocks,
  meta: Table | undefined,
  options: ReadOptions,
): Container[] {
  const { source } = table;
  const chosen = all.filter(({ parent }) => options.parent !== undefined && isParent(parent, options.parent));
  const blocks = chosen.length > 0 ? chosen : all;
  const isOnlyBlock = all.length === 1;
  if (blocks.length > 1 && options.parent_count !== undefined) {
    throw new InputError(
      words`${source}: it has ${blocks.length} parents, so choose the one that ${quote(options.parent_count)} counts with the ${option('parent')} option.`,
      { code: 'ambiguous' },
    );
  }
  const totals = blocks.map((block) => totalsColumn(table, block, isOnlyBlock, meta, options.parent_count));
  const counted = new Set([
    ...all.flatMap(({ positions, parentPosition }) => [...positions.values(), parentPosition]),
    ...totals,
  ]);
  const own = range(table.columns.length).filter((at) => !counted.has(at) && !setAside.has(at));
  refuseTooManyCounts(table, blocks);
  noteIdenticalRows(table);

  return blocks.map(({ parent, markers, positions }, b) => {
    const totalsAt = totals[b];
    const read = countReader(
      table,
      [...positions.values(), ...(totalsAt === undefined ? [] : [totalsAt])],
      options.decimal,
    );
    const described = describeSamples(
      table,
      own,
      meta,
      options,
      totalsAt === undefined && (isOnlyBlock || options.parent_count !== undefined),
    );
    const tallies = lazily(function* (): Generator<Tally> {
      for (const [row, sample] of described.rows.entries()) {
        const counts = countsIn(positions, (at) => read(row, at));
        yield { ...sample, counts, parentCount: totalsAt === undefined ? sample.parentCount : read(row, totalsAt) };
      }
    });
    checkForPercentages(tallies, table);
    const notices = [...table.notices];
    const samples = toSamples(tallies, source, notices);
    return {
      source,
      layout: 'wide',
      parent: parent || undefined,
      markers,
      columns: described.columns,
      individualId: [],
      sampleId: described.sampleId,
      declared: [...positions.keys()].filter((mask) => mask !== 0),
      samples,
      setAside: [...setAside]
        .filter(([at]) => at !== totalsAt)
        .map(([at, reason]) => ({ column: table.columns[at], reason })),
      ...noted(notices),
    };
  });
}
