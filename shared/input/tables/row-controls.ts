// Reads a long table in which each row also has its control's count, by reading it once for each side.

import { InputError } from '../../base/errors.ts';
import { noted, noticesOf, uniqueNotices } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { findName } from '../../base/text.ts';
import { type Container, MATRIX_COLUMN, type ReadOptions, type Sample } from '../container.ts';
import { columnIndex, type Table } from '../table.ts';
import { withoutColumns } from './descriptions.ts';

export const hasRowControls = (options: ReadOptions): boolean =>
  options.control_count_column !== undefined || options.control_parent_count !== undefined;

const COLUMN_OPTIONS = ['count_column', 'parent_count', 'control_count_column', 'control_parent_count'] as const;

/** Nothing is guessed, because a control that took the stimulated sample's total would look right. */
function refuseMissingOptions(options: ReadOptions): void {
  const hasTotals = options.parent_count !== undefined || options.control_parent_count !== undefined;
  const lacking = COLUMN_OPTIONS.find((key) => options[key] === undefined && (hasTotals || key.endsWith('column')));
  if (lacking === undefined) return;
  throw new InputError(
    words`${option(lacking)} is required when the control is on the same row. Name the columns of both sides.`,
    { code: 'missing_option' },
  );
}

export async function readWithRowControls(
  table: Table,
  options: ReadOptions,
  read: (table: Table, options: ReadOptions) => Promise<Container[]>,
): Promise<Container[]> {
  refuseMissingOptions(options);
  if (findName(table.columns, MATRIX_COLUMN) >= 0)
    throw new InputError(
      `${table.source}: the name "${MATRIX_COLUMN}" is needed to tell controls apart. Rename that column.`,
      { code: 'invalid_data' },
    );
  const [count, total, controlCount, controlTotal] = COLUMN_OPTIONS.map((key) => {
    const name = options[key];
    return name === undefined ? undefined : columnIndex(table, key, name);
  });
  if (count === controlCount)
    throw new InputError(words`${option('control_count_column')} and ${option('count_column')} name the same column.`, {
      code: 'invalid_option',
    });
  const side = (dropped: (number | undefined)[]): Table => ({
    ...withoutColumns(table, total === controlTotal ? dropped.slice(0, 1) : dropped),
    notices: [...table.notices],
  });
  const stimulated = await read(side([controlCount, controlTotal]), options);
  const controls = await read(side([count, total]), {
    ...options,
    count_column: options.control_count_column,
    parent_count: options.control_parent_count,
  });
  return stimulated.map((container, at) => {
    const control = controls[at];
    const isSameTotal = container.samples.every((sample, row) => sample.total === control.samples[row]?.total);
    if (total === undefined && isSameTotal)
      throw new InputError(
        words`${table.source}: the controls have no totals of their own. Name the columns with ${option('parent_count')} and ${option('control_parent_count')}.`,
        { code: 'missing_option' },
      );
    const samplesOf = ({ samples }: Container, name: string): Sample[] =>
      samples.map((sample, row) => ({
        ...sample,
        id: `${container.samples[row].id} (${name})`,
        meta: [...container.samples[row].meta, name],
      }));
    return {
      ...container,
      hasRowControls: true,
      columns: [...container.columns, MATRIX_COLUMN],
      samples: [...samplesOf(container, 'n_s'), ...samplesOf(control, 'n_u')],
      ...noted(uniqueNotices([container, control].flatMap(noticesOf))),
    };
  });
}
