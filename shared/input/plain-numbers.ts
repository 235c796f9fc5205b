// Rewrites columns of numbers with a decimal point and no separators, which is how expressions read them.

import { typeIn } from '../base/column-type.ts';
import { InputError } from '../base/errors.ts';
import { option, words } from '../base/phrase.ts';
import { isMissingNumber } from '../base/text.ts';
import { quote } from '../base/words.ts';
import { type Decimal, gatherEvidence, isNumberLike, parseNumber, provenDecimal } from './numbers.ts';
import type { Table } from './table.ts';

const HAS_SEPARATOR = /[,\s'’−]/;

/** A number that could be read in two ways is an error if `isStrict` is set. Otherwise its column is left as it is. */
export function withPlainNumbers(
  table: Table,
  columns: number[],
  chosen: Decimal | undefined,
  isStrict: boolean,
): string[][] {
  const numeric = columns.flatMap((at) => {
    if (typeIn(table.types, table.columns[at])?.kind === 'factor') return [];
    const cells = table.rows.map((row) => row[at]).filter((cell) => !/^\d*$/.test(cell) && !isMissingNumber(cell));
    return cells.length > 0 && cells.every(isNumberLike) ? [{ at, cells, evidence: gatherEvidence(cells) }] : [];
  });
  const overall = provenDecimal(Object.assign({}, ...numeric.map(({ evidence }) => evidence)));
  const styles = new Map<number, Decimal>();
  for (const { at, cells, evidence } of numeric) {
    const mark = evidence.either?.includes(',') ? 'comma' : 'point';
    // Files separated by semicolons usually have decimal commas, and other files usually have decimal points.
    const usual =
      table.decimal === 'point' || evidence.either === undefined
        ? 'point'
        : (table.decimal === 'comma') === (mark === 'comma')
          ? mark
          : undefined;
    const style = chosen ?? provenDecimal(evidence) ?? overall ?? usual;
    if (style === undefined && isStrict) {
      throw new InputError(
        words`${table.source}, column ${quote(table.columns[at])}: ${quote(evidence.either ?? '')} could have a decimal mark or a thousands separator. Set ${option('decimal')} to point or comma.`,
        { code: 'ambiguous' },
      );
    }
    const isReadable = style !== undefined && cells.every((cell) => !Number.isNaN(parseNumber(cell, style)));
    if (isReadable && (style === 'comma' || cells.some((cell) => HAS_SEPARATOR.test(cell)))) styles.set(at, style);
  }
  if (styles.size === 0) return table.rows;
  return table.rows.map((row) =>
    row.map((cell, at) => {
      const style = styles.get(at);
      return style === undefined || isMissingNumber(cell) ? cell : String(parseNumber(cell, style));
    }),
  );
}
