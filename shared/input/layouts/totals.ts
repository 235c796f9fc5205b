// Finds each sample's parent count, from a column of its own or from the all-negative combination.

import { InputError } from '../../base/errors.ts';
import { type Notice, note } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { findName, fold } from '../../base/text.ts';
import { plural, quote, withCommas } from '../../base/words.ts';
import { sum } from '../../numeric/arrays.ts';
import type { Sample } from '../container.ts';
import { refuseUncounted } from '../counts.ts';
import { isNumberLike } from '../numbers.ts';
import { columnIndex, type Table } from '../table.ts';

const PARENT_COUNT = /^(parent|total)([ _.]?(count|cells|events)s?)?$|^(cd[48]\+?)[ _.]?counts?$|^n_?sub$/i;

/** Whether an option that names a column says "none", and no column has that name. */
export const isTurnedOff = ({ columns }: Pick<Table, 'columns'>, chosen: string | undefined): boolean =>
  chosen !== undefined && fold(chosen) === 'none' && findName(columns, chosen) < 0;

/** The columns whose names suggest a parent count. A bare "parent" column may hold the population's name instead. */
export const namedLikeTotals = ({ columns, rows }: Table): number[] =>
  columns.flatMap((name, at) =>
    PARENT_COUNT.test(name) && (!/^parent$/i.test(name) || isNumberLike(rows[0][at])) ? [at] : [],
  );

/** The column that the option names, or else the only one whose name says that it holds the parent count. */
export function parentCountColumn(table: Table, chosen: string | undefined): number | undefined {
  if (isTurnedOff(table, chosen)) return undefined;
  if (chosen !== undefined) return columnIndex(table, 'parent_count', chosen);
  const found = namedLikeTotals(table);
  return found.length === 1 ? found[0] : undefined;
}

export interface Tally {
  id: string;
  meta: string[];
  /** The number of cells with each combination. Mask 0 is the all-negative one, if the file has it. */
  counts: Map<number, number>;
  parentCount?: number;
  uncounted?: string;
}

/** Checks each tally against its parent count. Tallies are read one at a time, so they need not all be in memory. */
export function toSamples(tallies: Iterable<Tally>, source: string, notices: Notice[]): Sample[] {
  let short = 0;
  const samples = Array.from(tallies, ({ id, meta, counts, parentCount, uncounted }): Sample => {
    if (uncounted !== undefined) return { id, meta, total: parentCount ?? Number.NaN, counts: new Map(), uncounted };
    const counted = sum([...counts.values()]);
    if (parentCount === undefined && !counts.has(0)) {
      throw new InputError(
        words`${source}: sample ${quote(id)} has neither an all-negative combination nor a parent count, so its total is unknown. Add one of them; name a column of totals with ${option('parent_count')}.`,
        { code: 'invalid_data' },
      );
    }
    if (parentCount !== undefined && counted > parentCount) {
      throw new InputError(
        words`${source}: in sample ${quote(id)} the combinations add up to ${withCommas(counted)} cells, more than its parent count of ${withCommas(parentCount)}. Check that they do not overlap, or name the right column with ${option('parent_count')}.`,
        { code: 'invalid_data' },
      );
    }
    if (counts.has(0) && parentCount !== undefined && counted < parentCount) short++;
    const positive = new Map<number, number>();
    counts.forEach((cells, mask) => {
      if (mask !== 0 && cells > 0) positive.set(mask, cells);
    });
    return { id, meta, total: parentCount ?? counted, counts: positive };
  });
  const faulty = samples.filter(({ uncounted }) => uncounted !== undefined);
  if (faulty.length === samples.length) refuseUncounted(faulty);
  if (faulty.length > 0)
    notices.push(
      note(
        'uncounted_samples',
        `${plural(faulty.length, 'sample')} could not be counted, which matters only to a fit that uses one. ${faulty[0].uncounted}`,
      ),
    );
  if (short > 0)
    notices.push(
      note(
        'short_of_parent_count',
        `${source}: in ${plural(short, 'sample')} the combinations add up to less than the parent count; the other cells count as negative for every marker.`,
      ),
    );
  return samples;
}
