// Reads R's COMPASSContainer, which holds a matrix of cells by markers for each sample, parent counts and metadata.

import { InputError } from '../../base/errors.ts';
import { noted } from '../../base/notices.ts';
import { findName } from '../../base/text.ts';
import { quote } from '../../base/words.ts';
import {
  dimensionNames,
  dimensionsOf,
  field,
  isNumbers,
  itemsOf,
  namesOf,
  type RValue,
  stringsOf,
} from '../../r/values.ts';
import type { Container, ReadOptions } from '../container.ts';
import { isTabular, sheetOf } from '../formats/r-frames.ts';
import { checkMarkers } from '../names/blocks.ts';
import { collectTable, columnIndex, openTable } from '../table.ts';
import { indexRows } from './metadata.ts';
import { toSamples } from './totals.ts';

function tally(cells: RValue, markers: string[], sample: string, source: string): Map<number, number> {
  const [rows, width] = dimensionsOf(cells, 2) ?? [];
  const counts = new Map<number, number>();
  if (rows === 0) return counts;
  const names = dimensionNames(cells, 1).slice(0, width);
  const columns = markers.map((marker) => findName(names, marker));
  if (!isNumbers(cells) || rows === undefined || columns.includes(-1))
    throw new InputError(`${source}: sample ${quote(sample)} is not a matrix with a column for each of the markers.`, {
      code: 'invalid_data',
    });
  for (let row = 0; row < rows; row++) {
    let mask = 0;
    for (let bit = 0; bit < columns.length; bit++) {
      const intensity = cells.at(columns[bit] * rows + row);
      if (Number.isNaN(intensity))
        throw new InputError(
          `${source}: sample ${quote(sample)}, row ${row + 1}, has NA for ${quote(markers[bit])}. Write 0 for a negative cell.`,
          { code: 'invalid_data' },
        );
      if (intensity > 0) mask |= 1 << bit;
    }
    counts.set(mask, (counts.get(mask) ?? 0) + 1);
  }
  return counts;
}

export async function containerFromR(object: RValue, source: string, options: ReadOptions): Promise<Container> {
  const [data, totals, frame] = ['data', 'counts', 'meta'].map((name) => field(object, name));
  const [[sampleId], individualId] = ['sample_id', 'individual_id'].map((name) => stringsOf(field(object, name)));
  const [ids, matrices] = [namesOf(data), itemsOf(data)];
  const markers =
    options.markers ?? matrices.map((cells) => dimensionNames(cells, 1)).find((names) => names.length > 0);
  if (
    !frame ||
    !isTabular(frame) ||
    !isNumbers(totals) ||
    !markers ||
    sampleId === undefined ||
    ids.length !== matrices.length
  ) {
    throw new InputError(`${source}: this COMPASSContainer lacks its data, counts, meta or sample_id.`, {
      code: 'damaged_file',
    });
  }
  checkMarkers(markers, source);
  const meta = await collectTable(await openTable(sheetOf(frame, undefined, `${source} (meta)`)));
  const key = columnIndex(meta, 'sample_id', sampleId);
  const rowOf = indexRows(meta, key);
  const totalAt = new Map(
    namesOf(totals)
      .slice(0, totals.length)
      .map((id, at) => [id, at]),
  );
  const tallies = matrices.map((cells, at) => {
    const id = ids[at];
    const row = rowOf.get(id.trim());
    const position = totalAt.get(id);
    const parentCount = position === undefined ? Number.NaN : totals.at(position);
    if (row === undefined || !Number.isSafeInteger(parentCount))
      throw new InputError(
        `${source}: sample ${quote(id)} has no ${row === undefined ? 'row in meta' : 'whole number in counts'}.`,
        { code: 'invalid_data' },
      );
    return { row, id, meta: meta.rows[row], counts: tally(cells, markers, id, source), parentCount };
  });
  // R takes samples in the order of their metadata.
  const samples = toSamples(
    tallies.sort((a, b) => a.row - b.row),
    source,
    [],
  );
  return {
    source,
    layout: 'COMPASSContainer',
    markers,
    columns: meta.columns,
    types: meta.types,
    individualId,
    sampleId: meta.columns[key],
    declared: [],
    samples,
    setAside: [],
    ...noted([]),
  };
}
