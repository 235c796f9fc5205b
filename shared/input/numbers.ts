// Parses numbers in the forms that people save: decimal points or commas, thousands separators, exponents.
import { plainNumber } from '../base/text.ts';

export type Decimal = 'point' | 'comma';

const SPACED = /^[+-]?\d{1,3}([ \u00a0\u202f\u2009'’]\d{3})+([.,]\d*)?$/;
const GROUPED: Record<Decimal, RegExp> = {
  point: /^[+-]?([1-9]\d{0,2}(,\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?$/,
  comma: /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/,
};

/** Returns NaN if the text is not a number with that decimal mark. */
export function parseNumber(cell: string, decimal: Decimal): number {
  let text = cell[0] === '−' ? `-${cell.slice(1)}` : cell;
  if (SPACED.test(text)) text = text.replace(/[^\d.,+-]/g, '');
  else if (GROUPED[decimal].test(text)) text = text.replaceAll(decimal === 'point' ? ',' : '.', '');
  if (decimal === 'point') return plainNumber(text);
  return text.includes('.') ? Number.NaN : plainNumber(text.replace(',', '.'));
}

export const isNumberLike = (cell: string): boolean =>
  !Number.isNaN(parseNumber(cell, 'point')) || !Number.isNaN(parseNumber(cell, 'comma')) || /^[\d.,]+ ?%$/.test(cell);

/** The first cell that is a number only with a decimal point, the first only with a comma, and the first with either. */
export type DecimalEvidence = Partial<Record<Decimal | 'either', string>>;

export function gatherEvidence(cells: Iterable<string>): DecimalEvidence {
  const evidence: DecimalEvidence = {};
  for (const cell of cells) {
    if (!cell.includes('.') && !cell.includes(',')) continue;
    const asPoint = !Number.isNaN(parseNumber(cell, 'point'));
    const asComma = !Number.isNaN(parseNumber(cell, 'comma'));
    if (asPoint && asComma) evidence.either ??= cell;
    else if (asPoint) evidence.point ??= cell;
    else if (asComma) evidence.comma ??= cell;
  }
  return evidence;
}

/** The decimal mark that some cells require, or `undefined` if none requires one or the cells disagree. */
export function provenDecimal({ point, comma }: DecimalEvidence): Decimal | undefined {
  if ((point === undefined) === (comma === undefined)) return undefined;
  return point === undefined ? 'comma' : 'point';
}
