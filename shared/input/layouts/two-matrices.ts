// Reads stimulated and unstimulated counts from two tables with a row per individual, as R's SimpleCOMPASS does.

import { InputError } from '../../base/errors.ts';
import { noted, noticesOf } from '../../base/notices.ts';
import { findName } from '../../base/text.ts';
import { quote, quoteList } from '../../base/words.ts';
import { type Container, MATRIX_COLUMN, type ReadOptions, type Sample } from '../container.ts';
import { findBlocks } from '../names/blocks.ts';
import { projectMask, subsetName } from '../subsets.ts';
import type { Table } from '../table.ts';
import { parentCountColumn } from './totals.ts';
import { wideContainers } from './wide.ts';

function readMatrix(table: Table, meta: Table | undefined, options: ReadOptions): Container[] {
  const found = findBlocks(table.columns, table.source, options.markers);
  if (found.blocks.length === 0)
    throw new InputError(
      `${table.source}: no column is a combination of markers. Found: ${quoteList(table.columns)}.`,
      { code: 'invalid_data' },
    );
  const counted = found.blocks.flatMap(({ positions, parentPosition }) => [...positions.values(), parentPosition]);
  const totalsAt = meta ? undefined : parentCountColumn(table, options.parent_count);
  const idAt = table.columns.findIndex((_, at) => !counted.includes(at) && !found.setAside.has(at) && at !== totalsAt);
  if (idAt < 0)
    throw new InputError(
      `${table.source}: its rows have no identifiers, and the two tables are never joined by order. Add a column that names each individual.`,
      { code: 'invalid_data' },
    );
  // R writes row names under an empty header.
  const [given] = options.individual_id ?? [];
  const unnamed = given && findName(table.columns, given) < 0 ? given : meta?.columns.find(Boolean);
  const first = table.columns[idAt] || unnamed || 'individual';
  const named = { ...table, columns: table.columns.with(idAt, first) };
  const individualId = options.individual_id ?? [first];
  const sample_id = individualId.length === 1 ? individualId[0] : options.sample_id;
  return wideContainers(named, found, meta, { ...options, sample_id }).map((container) => ({
    ...container,
    individualId,
  }));
}

/** Merges the two containers. Individuals and combinations are matched by name, never by position. */
function join(stimulated: Container, control: Container | undefined, controlSource: string): Container {
  const order = stimulated.markers.map((marker) => findName(control?.markers ?? [], marker));
  if (!control || order.includes(-1) || control.markers.length !== order.length) {
    throw new InputError(
      `${stimulated.source} has the markers ${quoteList(stimulated.markers)}, but ${controlSource} has ${quoteList(control?.markers ?? [])}.`,
      { code: 'invalid_data' },
    );
  }
  const theirs = control.declared.map((mask) => projectMask(mask, order));
  const odd = [
    ...stimulated.declared.filter((mask) => !theirs.includes(mask)),
    ...theirs.filter((mask) => !stimulated.declared.includes(mask)),
  ];
  if (odd.length > 0)
    throw new InputError(
      `Only one of ${stimulated.source} and ${control.source} has a column for ${quote(subsetName(odd[0], stimulated.markers))}. Add it to the other.`,
      { code: 'invalid_data' },
    );
  const columns = stimulated.columns.filter((name) => name !== MATRIX_COLUMN && findName(control.columns, name) >= 0);
  const samplesOf = (container: Container, side: string, bits?: number[]): Sample[] =>
    container.samples.map(({ id, meta, counts, ...rest }) => ({
      ...rest,
      id: `${id} (${side})`,
      meta: [...columns.map((name) => meta[findName(container.columns, name)]), side],
      counts: bits ? new Map([...counts].map(([mask, cells]) => [projectMask(mask, bits), cells])) : counts,
    }));
  return {
    ...stimulated,
    layout: 'two matrices',
    columns: [...columns, MATRIX_COLUMN],
    sampleId: undefined,
    samples: [...samplesOf(stimulated, 'n_s'), ...samplesOf(control, 'n_u', order)],
    ...noted([stimulated, control].flatMap(noticesOf)),
  };
}

export function twoMatrices(n_s: Table, n_u: Table, meta: Table | undefined, options: ReadOptions): Container[] {
  const stimulated = readMatrix(n_s, meta, options);
  const controls = readMatrix(n_u, meta, { ...options, individual_id: stimulated[0].individualId });
  const partner = ({ parent }: Container): Container | undefined =>
    stimulated.length + controls.length === 2 ? controls[0] : controls.find((control) => control.parent === parent);
  return stimulated.map((container) => ({ ...join(container, partner(container), n_u.source), types: n_s.types }));
}
