// Reads the wide layout, which has a row for each sample and a column for each combination of markers.

import { latin1Text, utf8Bytes } from '../../base/bytes.ts';
import { firstDuplicate, lazily, range } from '../../base/collections.ts';
import { InputError } from '../../base/errors.ts';
import { claimHeap, mapBytes } from '../../base/heap.ts';
import { type Notice, noted, warning } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { platform } from '../../base/platform.ts';
import { findName } from '../../base/text.ts';
import { plural, quote, quoteList } from '../../base/words.ts';
import { sum } from '../../numeric/arrays.ts';
import type { Container, ReadOptions } from '../container.ts';
import { type CountTable, countOrFault } from '../counts.ts';
import type { Block, Blocks } from '../names/blocks.ts';
import { isParent } from '../names/column-name.ts';
import { columnIndex, rowBytes, type Table } from '../table.ts';
import { chooseTotals, type RowSums, refuseWithoutNullCells, type TotalsColumn } from './choose-totals.ts';
import { type Described, describeSamples } from './metadata.ts';
import { isTurnedOff, namedLikeTotals, type Tally, toSamples } from './totals.ts';

/** What every block of one table is read with. */
interface Reading {
  table: CountTable;
  meta: Table | undefined;
  options: ReadOptions;
  isOnlyBlock: boolean;
  /** The positions of the columns that are neither combinations nor other gates. */
  own: number[];
}

/** Columns of the metadata, read by the rows of the data. Metadata that are joined by individual have no totals. */
function fromMeta({ table, meta, options, own }: Reading, columns: number[]): TotalsColumn[] {
  if (!meta || columns.length === 0) return [];
  const { rows } = describeSamples({ ...table, notices: [] }, own, meta, options);
  const metaRows = rows.flatMap(({ metaRow }) => metaRow ?? []);
  if (metaRows.length < rows.length) return [];
  return columns.map((at) => {
    const read = countOrFault(meta, [at], options.decimal);
    return { name: meta.columns[at], read: (row) => read(metaRows[row], at) };
  });
}

function totalsOf(reading: Reading, block: Block, notices: Notice[]): TotalsColumn | undefined {
  const { table, meta, options, isOnlyBlock } = reading;
  const { parent_count: chosen, decimal } = options;
  const combinations = [...block.positions.values()];
  const fromData = (at: number): TotalsColumn => {
    const read = countOrFault(table, [...combinations, at], decimal);
    return { name: table.columns[at], at, read: (row) => read(row, at) };
  };
  const isOff = isTurnedOff({ columns: [...table.columns, ...(meta?.columns ?? [])] }, chosen);
  if (isOff) return undefined;
  if (chosen !== undefined)
    return meta && findName(table.columns, chosen) < 0
      ? fromMeta(reading, [columnIndex(meta, 'parent_count', chosen)])[0]
      : fromData(columnIndex(table, 'parent_count', chosen));
  const sums = sumRows(table, block, options);
  const suggested = (source: Table | undefined): number[] => {
    if (!source) return [];
    const all = namedLikeTotals(source);
    if (isOnlyBlock && all.length === 1) return all;
    // Among several columns or parents, a name is trusted only for want of an all-negative combination.
    return block.positions.has(0) ? [] : all.filter((at) => isOnlyBlock || /^cd/i.test(source.columns[at]));
  };
  const candidates = (): TotalsColumn[] => {
    if (block.parentPosition !== undefined) return [fromData(block.parentPosition)];
    const inData = suggested(table);
    return inData.length > 0 ? inData.map(fromData) : fromMeta(reading, suggested(meta));
  };
  const totals = chooseTotals(candidates(), block, sums, table.source, notices);
  if (!totals) refuseWithoutNullCells(block, sums, table.source);
  return totals;
}

function sumRows(table: Table, { positions }: Block, options: ReadOptions): RowSums {
  const read = countOrFault(table, [...positions.values()], options.decimal);
  const sums: RowSums = { all: [], negative: [] };
  for (const row of table.rows.keys()) {
    const counts = countsIn(positions, (at) => read(row, at));
    sums.all.push(typeof counts === 'string' ? Number.NaN : sum([...counts.values()]));
    sums.negative.push(typeof counts === 'string' ? Number.NaN : (counts.get(0) ?? 0));
  }
  return sums;
}

/** Rounded percentages pass as counts, so this warns or refuses when every row adds up to about 100. */
function checkForPercentages(tallies: Iterable<Tally>, { source, notices }: Table): void {
  let [hasMoreCells, isAnyCounted] = [false, false];
  for (const { counts, parentCount = 0, uncounted } of tallies) {
    if (uncounted !== undefined) continue;
    isAnyCounted = true;
    if (!counts.has(0) || Math.abs(sum([...counts.values()]) - 100) > 2) return;
    hasMoreCells ||= parentCount > 200;
  }
  if (!isAnyCounted) return;
  const doubt = `${source}: every row adds up to 100, so these look like percentages. Counts of cells are needed.`;
  if (hasMoreCells) throw new InputError(doubt, { code: 'invalid_data' });
  notices.push(warning('like_percentages', doubt));
}

/**
 * Reads one row's counts, or says why it cannot. Zeros are left out to save memory, except the all-negative one,
 * which shows that the total is known.
 */
function countsIn(positions: Block['positions'], read: (column: number) => number | string): Tally['counts'] | string {
  const counts = new Map<number, number>();
  for (const [mask, at] of positions) {
    const cells = read(at);
    if (typeof cells === 'string') return cells;
    if (cells > 0 || mask === 0) counts.set(mask, cells);
  }
  return counts;
}

function* talliesOf(
  { table, options }: Reading,
  { positions }: Block,
  described: Described,
  totals: TotalsColumn | undefined,
): Generator<Tally> {
  const columns = [...positions.values(), ...(totals?.at === undefined ? [] : [totals.at])];
  const read = countOrFault(table, columns, options.decimal);
  for (const [row, { id, meta }] of described.rows.entries()) {
    const [counts, total] = [countsIn(positions, (at) => read(row, at)), totals?.read(row)];
    yield {
      id,
      meta,
      counts: typeof counts === 'string' ? new Map() : counts,
      parentCount: typeof total === 'string' ? undefined : total,
      uncounted: [counts, total].find((each) => typeof each === 'string'),
    };
  }
}

/** Refuses a choice between panels, and warns if the listed markers have turned others into a parent. */
function checkPanel({ parent, markers, rivals, unlisted }: Block, source: string, notices: Notice[]): void {
  if (rivals.length > 0) {
    const panels = [markers, ...rivals].map((panel) => panel.join(','));
    throw new InputError(
      words`${source}: ${parent ? quote(parent) : 'it'} has combinations of ${panels.length} sets of markers: ${quoteList(panels)}. Choose one with ${option('markers')}.`,
      { code: 'ambiguous' },
    );
  }
  if (unlisted.length > 0)
    notices.push(
      warning(
        'markers_unlisted',
        words`${source}: ${option('markers')} leaves out ${quoteList(unlisted)}, so cells were split by that into parents such as ${quote(parent)}, with a fit each. To ignore it in one fit, use ${option('filter_specific_markers', unlisted)} instead.`,
      ),
    );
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
  table: CountTable,
  { blocks: all, setAside }: Blocks,
  meta: Table | undefined,
  options: ReadOptions,
): Container[] {
  const { source } = table;
  const chosen = all.filter(({ parent }) => options.parent !== undefined && isParent(parent, options.parent));
  const blocks = chosen.length > 0 ? chosen : all;
  const isOnlyBlock = all.length === 1;
  if (blocks.length > 1 && options.parent_count !== undefined && !isTurnedOff(table, options.parent_count)) {
    throw new InputError(
      words`${source}: it has ${blocks.length} parents, so choose the one that ${quote(options.parent_count)} counts with the ${option('parent')} option.`,
      { code: 'ambiguous' },
    );
  }
  const counted = new Set(all.flatMap(({ positions, parentPosition }) => [...positions.values(), parentPosition]));
  const others = range(table.columns.length).filter((at) => !counted.has(at) && !setAside.has(at));
  const reading: Reading = { table, meta, options, isOnlyBlock, own: others };
  refuseTooManyCounts(table, blocks);
  noteIdenticalRows(table);
  const decided = blocks.map((block) => {
    const guesses: Notice[] = [];
    checkPanel(block, source, guesses);
    return { block, guesses, totals: totalsOf(reading, block, guesses) };
  });
  const own = others.filter((at) => !decided.some(({ totals }) => totals?.at === at));

  return decided.map(({ block, guesses, totals }) => {
    const { parent, markers, positions } = block;
    const described = describeSamples(table, own, meta, options);
    const tallies = lazily(() => talliesOf(reading, block, described, totals));
    checkForPercentages(tallies, table);
    const notices = [...table.notices, ...guesses];
    const samples = toSamples(tallies, source, notices);
    return {
      source,
      layout: 'wide',
      parent: parent || undefined,
      totalsColumn: totals?.name,
      markers,
      columns: described.columns,
      individualId: [],
      sampleId: described.sampleId,
      declared: [...positions.keys()].filter((mask) => mask !== 0),
      samples,
      setAside: [...setAside]
        .filter(([at]) => at !== totals?.at)
        .map(([at, reason]) => ({ column: table.columns[at], reason })),
      ...noted(notices),
    };
  });
}
