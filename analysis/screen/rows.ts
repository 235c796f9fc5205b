// Reads the rows to screen from any table, or from a fit's individuals and subsets.

import { range, unique } from '../../shared/base/collections.ts';
import { distinctFrom } from '../../shared/base/csv.ts';
import { InputError } from '../../shared/base/errors.ts';
import { warning } from '../../shared/base/notices.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { countReader } from '../../shared/input/counts.ts';
import { cellAddress, columnIndex, type Table } from '../../shared/input/table.ts';
import type { Study } from '../../shared/study/study.ts';
import type { Counts } from './patterns.ts';

export interface CountColumns {
  treatment_count?: string;
  control_count?: string;
  treatment_total?: string;
  control_total?: string;
}

export interface ScreenRows {
  /** The table's other columns, which say what each row is. */
  labels: Record<string, string[]>;
  counts: Counts;
  totals: Counts | null;
}

export const FIT_COLUMNS: CountColumns = {
  treatment_count: 'n_s',
  control_count: 'n_u',
  treatment_total: 'counts_s',
  control_total: 'counts_u',
};

export function tableOfStudy(
  source: string,
  { individuals, subsets, data }: Pick<Study, 'individuals' | 'subsets' | 'data'>,
): Table {
  const own = ['individual', 'subset', ...Object.values(FIT_COLUMNS)];
  const meta = data.meta_columns.filter((name) => name !== 'individual');
  const rows = individuals.flatMap((individual, i) =>
    subsets
      .slice(0, -1)
      .map((subset, k) => [
        individual,
        subset,
        ...[data.n_s[i][k], data.n_u[i][k], data.counts_s[i], data.counts_u[i]].map(String),
        ...meta.map((name) => data.meta[i][name]),
      ]),
  );
  const columns = [...own, ...distinctFrom(own, meta)];
  return { source, decimal: 'point', columns, notices: [], rows, rowNumbers: rows.map((_, at) => at + 1) };
}

export function rowsToScreen(table: Table, named: CountColumns): ScreenRows {
  if (named.treatment_count === undefined || named.control_count === undefined)
    throw new InputError(
      words`Name the columns with ${option('treatment_count')} and ${option('control_count')}, or give a fit's folder.`,
      { code: 'missing_option' },
    );
  if ((named.treatment_total === undefined) !== (named.control_total === undefined))
    throw new InputError(words`Give both ${option('treatment_total')} and ${option('control_total')}, or neither.`, {
      code: 'missing_option',
    });
  const used = (Object.keys(FIT_COLUMNS) as (keyof CountColumns)[]).flatMap((key) =>
    named[key] === undefined ? [] : columnIndex(table, key, named[key]),
  );
  if (unique(used).length < used.length)
    throw new InputError('The counts and totals must be different columns.', { code: 'invalid_option' });
  const read = countReader(table, used);
  const [treatment, control, ...totals] = used.map((column) => table.rows.map((_, row) => read(row, column)));
  totals.forEach((values, side) => {
    const row = values.findIndex((total, at) => total === 0 || total < [treatment, control][side][at]);
    if (row >= 0)
      throw new InputError(
        `${cellAddress(table, table.rowNumbers[row], used[2 + side])}: a total must be positive, and no less than its count.`,
        { code: 'invalid_data' },
      );
  });
  if (!treatment.some(Boolean) || !control.some(Boolean))
    throw new InputError(
      `${table.source}: every ${control.some(Boolean) ? 'treatment' : 'control'} count is 0, so no background can be estimated.`,
      { code: 'invalid_data' },
    );
  const others = range(table.columns.length).filter((at) => !used.includes(at));
  if (totals.length === 0 && others.some((at) => /total|parent|^(n_?)?cells/i.test(table.columns[at])))
    table.notices.push(
      warning(
        'totals_unnamed',
        words`the table seems to have cell totals. Unless you name them with ${option('treatment_total')} and ${option('control_total')}, unequal totals make false calls.`,
      ),
    );
  return {
    labels: Object.fromEntries(
      others.map((at) => [table.columns[at] || `column ${at + 1}`, table.rows.map((row) => row[at])]),
    ),
    counts: { treatment, control },
    totals: totals.length > 0 ? { treatment: totals[0], control: totals[1] } : null,
  };
}
