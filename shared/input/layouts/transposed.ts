// Reads a table that has a row for each population and a column for each sample, by turning it into a wide one.

import { firstDuplicate, range } from '../../base/collections.ts';
import { InputError } from '../../base/errors.ts';
import { note } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { isMissingNumber } from '../../base/text.ts';
import { plural, quote } from '../../base/words.ts';
import type { Container, ReadOptions } from '../container.ts';
import { type CountTable, countOrFault } from '../counts.ts';
import { findBlocks } from '../names/blocks.ts';
import { isNumberLike } from '../numbers.ts';
import type { Table } from '../table.ts';
import { COUNT, STATISTIC } from './long-shape.ts';
import { wideContainers } from './wide.ts';

/** Numbers that summarise the samples, or that place a population in the tree of gates. */
const NOT_A_SAMPLE = /^(mean|average|median|sd|sum|totals?|grand total|depth|level)$/i;

/** The positions of the samples' columns, or `undefined` if the table is a long one. `subset` holds the populations. */
function sampleColumns(table: Table, subset: number, options: ReadOptions): number[] | undefined {
  const { columns, rows, source } = table;
  if (options.samples_in === 'rows' || options.count_column !== undefined) return undefined;
  const names = rows.map((row) => row[subset]);
  const isLong = firstDuplicate(names) !== undefined || columns.some((name) => COUNT.test(name));
  if (isLong && options.samples_in === undefined) return undefined;
  const counts = findBlocks(names, source, options.markers).blocks.flatMap(({ positions }) =>
    [...positions.values()].map((row) => rows[row]),
  );
  if (counts.length === 0) return undefined;
  const samples = range(columns.length).filter(
    (at) =>
      at !== subset &&
      columns[at] !== '' &&
      !NOT_A_SAMPLE.test(columns[at]) &&
      !STATISTIC.test(columns[at]) &&
      (counts.some((row) => isNumberLike(row[at])) || counts.every((row) => isMissingNumber(row[at]))),
  );
  return samples.length > 1 ? samples : undefined;
}

/** Returns `undefined` unless each population has one row, with numbers in several columns. */
export function transposedContainers(
  table: Table,
  subset: number,
  meta: Table | undefined,
  options: ReadOptions,
): Container[] | undefined {
  const samples = sampleColumns(table, subset, options);
  if (!samples) return undefined;
  const { source, sheet, decimal, columns, rows } = table;
  const twice = firstDuplicate(samples.map((at) => columns[at]));
  if (twice !== undefined)
    throw new InputError(`${source}: two samples are called ${quote(twice)}. Rename or remove one.`, {
      code: 'ambiguous',
    });
  const turned = note(
    'samples_in_columns',
    words`${source}: its rows were taken as populations, and ${plural(samples.length, 'column')} as samples. If not, give ${option('samples_in', 'rows')}.`,
  );
  const names = new Set(samples.map((at) => columns[at]));
  const sample_id =
    options.sample_id ?? meta?.columns.find((name, at) => name !== '' && meta.rows.some((row) => names.has(row[at])));
  const original = countOrFault(table, [], options.decimal);
  const wide: CountTable = {
    source,
    sheet,
    decimal,
    notices: [...table.notices, turned],
    columns: [sample_id ?? (meta ? '' : 'sample'), ...rows.map((row) => row[subset])],
    rows: samples.map((at) => [columns[at], ...rows.map((row) => row[at])]),
    rowNumbers: samples.map(() => Math.max(1, table.rowNumbers[0] - 1)),
    faultAt: (row, column) => {
      const fault = original(column - 1, samples[row]);
      return typeof fault === 'string' ? fault : undefined;
    },
  };
  const found = findBlocks(wide.columns, source, options.markers);
  const used = new Set(
    found.blocks.flatMap(({ positions, parentPosition }) => [...positions.values(), parentPosition]),
  );
  wide.columns.forEach((name, at) => {
    if (/^root$|[/:]/.test(name) && at > 0 && !used.has(at) && !found.setAside.has(at))
      found.setAside.set(at, 'another gate');
  });
  const others = columns.filter((name, at) => name !== '' && at !== subset && !samples.includes(at));
  return wideContainers(wide, found, meta, { ...options, sample_id }).map((container) => ({
    ...container,
    setAside: [...container.setAside, ...others.map((column) => ({ column, reason: 'not a sample' }))],
  }));
}
