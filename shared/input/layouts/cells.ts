// Reads the layout with a row for each cell and an intensity for each marker. Rows are streamed, and only counts are kept.

import { range } from '../../base/collections.ts';
import { InputError } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { noted, warning } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { findName, isMissingNumber } from '../../base/text.ts';
import { plural, quote, quoteList, withCommas } from '../../base/words.ts';
import type { Container, ReadOptions, SetAside } from '../container.ts';
import { countReader } from '../counts.ts';
import { metadataColumns } from '../metadata-columns.ts';
import { checkMarkers } from '../names/blocks.ts';
import { parseNumber } from '../numbers.ts';
import { cellAddress, columnIndex, type Table, type TableStream } from '../table.ts';
import { indexRows, joinColumns } from './metadata.ts';
import { parentCountColumn, toSamples } from './totals.ts';

/** A stream of cells with a preview of its first rows. The batches still include those rows. */
type Cells = TableStream & { firstRows: string[][] };

const NOT_A_MARKER = /^$|^(time|index|row|x|(cell|event)([ _.]?(id|index|number|no))?)$|^[fs]sc\b/i;
/** With at least this many cells, a column that is positive in all of them is probably not a thresholded marker. */
const MIN_CELLS_TO_CHECK_MARKERS = 200;

function markerColumns(cells: Cells, key: number, meta: Table, chosen: string[] | undefined): [number[], SetAside[]] {
  const others = range(cells.columns.length).filter((at) => at !== key);
  const whyNot = (at: number): string | undefined => {
    if (chosen) return findName(chosen, cells.columns[at]) < 0 ? 'not among the chosen markers' : undefined;
    if (NOT_A_MARKER.test(cells.columns[at])) return 'not a marker';
    const first = cells.firstRows.map((row) => row[at]);
    if (first.every((cell) => Number.isNaN(intensity(cell))) && !first.every(isMissingNumber))
      return 'text, not intensities';
    return findName(meta.columns, cells.columns[at]) >= 0 ? 'also in the metadata' : undefined;
  };
  const columns = chosen?.map((marker) => columnIndex(cells, 'markers', marker)) ?? others.filter((at) => !whyNot(at));
  if (columns.length === 0)
    throw new InputError(`${cells.source}: it has no marker columns beside ${quote(cells.columns[key])}.`, {
      code: 'invalid_data',
    });
  const setAside = others.flatMap((at) => {
    const reason = whyNot(at);
    return reason ? [{ column: cells.columns[at], reason }] : [];
  });
  return [columns, setAside];
}

/** Parses an intensity, or returns NaN. Only its sign matters, so either decimal mark is accepted. */
function intensity(cell: string): number {
  if (cell === '0') return 0;
  const asPoint = parseNumber(cell, 'point');
  if (!Number.isNaN(asPoint)) return asPoint;
  return /^(true|false)$/i.test(cell) ? Number(cell.length === 4) : parseNumber(cell, 'comma');
}

async function tallyCells(
  cells: TableStream,
  key: number,
  columns: number[],
  index: Map<string, number>,
  meta: Table,
): Promise<Map<number, number>[]> {
  const tallies = meta.rows.map(() => new Map<number, number>());
  let [seen, distinct] = [0, 0];
  for await (const { rows, rowNumbers } of cells.batches) {
    rows.forEach((row, at) => {
      const tally = tallies[index.get(row[key]) ?? -1];
      if (!tally)
        throw new InputError(
          `${cells.source}, row ${rowNumbers[at]}: sample ${quote(row[key])} is not in ${meta.source}. Add it there, or remove its cells.`,
          { code: 'invalid_data' },
        );
      let mask = 0;
      for (let bit = 0; bit < columns.length; bit++) {
        const value = intensity(row[columns[bit]]);
        if (value > 0) mask |= 1 << bit;
        else if (Number.isNaN(value)) {
          throw new InputError(
            words`${cellAddress(cells, rowNumbers[at], columns[bit])}: ${quote(row[columns[bit]])} is not an intensity. Write 0 for a negative cell; if this column is no marker, list the markers with the ${option('markers')} option.`,
            { code: 'invalid_data' },
          );
        }
      }
      const before = tally.get(mask) ?? 0;
      if (before === 0) distinct++;
      tally.set(mask, before + 1);
    });
    seen += rows.length;
    if (seen > LIMITS.cellRows || distinct > LIMITS.rows) {
      throw new InputError(
        `${cells.source}: it is past the limit of ${withCommas(LIMITS.cellRows)} cells, or ${withCommas(LIMITS.rows)} combinations over all samples.`,
        { code: 'too_large' },
      );
    }
  }
  if (seen === 0) throw new InputError(`${cells.source}: it has a header but no rows.`, { code: 'invalid_data' });
  return tallies;
}

/** If `outline` is set, the cells are not read and every count is empty, which is enough to plan a job. */
export async function cellContainer(
  cells: Cells,
  meta: Table,
  options: ReadOptions,
  outline: boolean,
): Promise<Container> {
  const { source, notices } = cells;
  const [key, metaKey] = joinColumns(cells, meta, options.sample_id);
  const totalsAt = parentCountColumn(meta, options.parent_count);
  if (totalsAt === undefined) {
    throw new InputError(
      words`${source} has no columns of combinations, so it was taken as one row per cell. That needs each sample's total: name the column of ${meta.source} with ${option('parent_count')}. Found: ${quoteList(meta.columns)}.`,
      { code: 'missing_option' },
    );
  }
  const [columns, setAside] = markerColumns(cells, key, meta, options.markers);
  const markers = columns.map((at) => cells.columns[at]);
  checkMarkers(markers, source);
  const index = indexRows(meta, metaKey);
  const readTotal = countReader(meta, [totalsAt], options.decimal);
  const totals = meta.rows.map((_, row) => readTotal(row, totalsAt));
  const described = metadataColumns(meta, range(meta.columns.length), options);
  const counts = outline
    ? meta.rows.map(() => new Map<number, number>())
    : await tallyCells(cells, key, columns, index, meta);
  const tallies = meta.rows.map((row, at) => ({
    id: row[metaKey],
    meta: described.rows[at],
    counts: counts[at],
    parentCount: totals[at],
  }));

  const entries = counts.flatMap((tally) => [...tally]);
  const cellCount = entries.reduce((total, [, count]) => total + count, 0);
  const everywhere = markers.filter((_, bit) => entries.every(([mask]) => (mask >> bit) & 1));
  if (markers.length > 1 && cellCount >= MIN_CELLS_TO_CHECK_MARKERS && everywhere.length > 0) {
    if (!options.markers) {
      throw new InputError(
        words`${source}: every cell is positive for ${quoteList(everywhere)}. Intensities must be 0 where a cell is negative; list the real markers with the ${option('markers')} option.`,
        { code: 'invalid_data' },
      );
    }
    notices.push(warning('always_positive', `in ${source} every cell is positive for ${quoteList(everywhere)}.`));
  }
  const empty = tallies.filter((tally) => tally.counts.size === 0).map(({ id }) => id);
  if (empty.length > 0 && !outline) {
    notices.push(
      warning(
        'samples_without_cells',
        `${source} has no rows for ${plural(empty.length, 'sample')} (${quoteList(empty, 5)}), so all their cells count as negative.`,
      ),
    );
  }
  // All-negative cells may be left out, so falling short of the parent count needs no note.
  const samples = toSamples(tallies, source, []);
  return {
    source,
    layout: 'cells',
    markers,
    columns: described.columns,
    individualId: [],
    sampleId: meta.columns[metaKey],
    declared: [],
    samples,
    setAside,
    ...noted(notices),
  };
}
