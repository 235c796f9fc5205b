// Chooses the column that holds a block's totals. A name only suggests a column, so each is checked against the counts.

import { groupBy, range } from '../../base/collections.ts';
import { InputError } from '../../base/errors.ts';
import { type Notice, note, warning } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { quote, quoteList } from '../../base/words.ts';
import type { Block } from '../names/blocks.ts';
import { gateKey } from '../names/column-name.ts';

/** A column of the data or the metadata that may hold the totals. */
export interface TotalsColumn {
  name: string;
  /** Its position, if it is in the data. */
  at?: number;
  /** A row's total, or why it has none. */
  read(row: number): number | string;
}

/** For each row, the sum of its combinations and the all-negative count. Both are NaN if the row cannot be counted. */
export interface RowSums {
  all: number[];
  negative: number[];
}

/** Boolean gates add up to their parent exactly. Gates drawn one by one may leave this share of it in the gaps. */
const LARGEST_GAP = 0.1;
/** A clinical count is of cells per microlitre of blood, and hardly ever exceeds this. */
const LARGEST_CLINICAL_COUNT = 5000;

const lineageOf = (name: string): string | undefined => /^(cd[48])\+?[ _.]?counts?$/i.exec(name)?.[1].toLowerCase();
const hasNullCells = ({ negative }: RowSums): boolean => negative.some((cells) => cells > 0);

/** The rows in which both the column and the combinations could be read. */
const comparable = (column: TotalsColumn, { all }: RowSums): { total: number; counted: number }[] =>
  range(all.length).flatMap((row) => {
    const total = column.read(row);
    return typeof total === 'number' && all[row] > 0 ? [{ total, counted: all[row] }] : [];
  });

function whyNotOfLineage(lineage: string, column: TotalsColumn, { parent }: Block, sums: RowSums): string | undefined {
  const positive = [...gateKey(parent).matchAll(/cd[48](?![\d-])/g)].map(([name]) => name);
  if (positive.length > 0 && !positive.includes(lineage)) return `the parent is ${quote(parent)}`;
  const rows = comparable(column, sums);
  if (rows.filter(({ total, counted }) => counted > total).length > rows.length / 2)
    return 'the combinations add up to more';
  const isShared = [...groupBy(rows, ({ total }) => total).values()].every((same) => same.length > 1);
  const isTheSum = rows.every(({ total, counted }) => total === counted);
  return isShared && !isTheSum && rows.every(({ total }) => total < LARGEST_CLINICAL_COUNT)
    ? 'it is small and repeats from sample to sample, as a clinical count does'
    : undefined;
}

/** Whether the combinations, with the all-negative one, fall well short of the column in most samples. */
function fallsShort(column: TotalsColumn, sums: RowSums): boolean {
  const rows = comparable(column, sums);
  // Percentages fall short too, and are refused later as what they are.
  const short = rows.filter(({ total, counted }) => counted < (1 - LARGEST_GAP) * total && Math.abs(counted - 100) > 2);
  return hasNullCells(sums) && short.length > rows.length / 2;
}

function whyNotTheTotal(column: TotalsColumn, block: Block, sums: RowSums): string | undefined {
  const lineage = lineageOf(column.name);
  const reason = lineage && whyNotOfLineage(lineage, column, block, sums);
  if (reason) return reason;
  if (column.at !== undefined && column.at === block.parentPosition) return undefined;
  if (/^(parent|n_?sub)/i.test(column.name)) return undefined;
  if (fallsShort(column, sums) && block.positions.size === 2 ** block.markers.length)
    return 'the complete set of combinations adds up to much less';
  const mayBeWholeTube = /events/i.test(column.name) && block.parent !== '' && !hasNullCells(sums);
  return mayBeWholeTube ? `it may count the whole tube, and not ${quote(block.parent)}` : undefined;
}

/** Returns the column that passes the checks, or nothing if the combinations give the totals. Says what it decided. */
export function chooseTotals(
  candidates: TotalsColumn[],
  block: Block,
  sums: RowSums,
  source: string,
  notices: Notice[],
): TotalsColumn | undefined {
  const judged = candidates.map((column) => ({ column, reason: whyNotTheTotal(column, block, sums) }));
  const passed = judged.flatMap(({ column, reason }) => (reason === undefined ? [column] : []));
  if (passed.length > 1)
    throw new InputError(
      words`${source}: any of ${quoteList(passed.map(({ name }) => name))} could be the parent count. Choose one with ${option('parent_count')}.`,
      { code: 'ambiguous' },
    );
  const [chosen] = passed;
  for (const { column, reason } of judged.filter((each) => each.reason !== undefined)) {
    const text = words`${source}: ${quote(column.name)} was not taken as the parent count, because ${reason}.`;
    if (!chosen && !hasNullCells(sums))
      throw new InputError(
        words`${text} No all-negative combination gives the total either. Name the column of totals with ${option('parent_count')}.`,
        { code: 'ambiguous' },
      );
    notices.push(note('total_passed_over', words`${text} To use it, give ${option('parent_count', column.name)}.`));
  }
  if (!chosen) return undefined;
  const taken = words`${source}: ${quote(chosen.name)} was taken as the parent count`;
  if (fallsShort(chosen, sums))
    notices.push(
      warning(
        'total_doubtful',
        words`${taken}, though the combinations add up to much less. To use their sum, give ${option('parent_count', 'none')}.`,
      ),
    );
  else if (chosen.name !== 'parent_count' && (chosen.at === undefined || chosen.at !== block.parentPosition))
    notices.push(note('total_guessed', words`${taken}. If it is not, set ${option('parent_count')}.`));
  return chosen;
}

/** Refuses counts of positive cells alone, whose sum would pass for the total. */
export function refuseWithoutNullCells({ positions }: Block, sums: RowSums, source: string): void {
  if (positions.has(0) && !hasNullCells(sums) && sums.all.some((cells) => cells > 0))
    throw new InputError(
      words`${source}: the all-negative combination is 0 in every sample, so only positive cells were counted and the totals are unknown. Name a column of totals with ${option('parent_count')}, or give ${option('parent_count', 'none')} if every cell really is positive.`,
      { code: 'invalid_data' },
    );
}
