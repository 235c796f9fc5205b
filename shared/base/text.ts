// How cells of users' tables are compared and recognised, everywhere.

/** Text comparisons ignore case and outer spaces. */
export const fold = (text: string): string => text.trim().toLowerCase().normalize('NFKC');

export const isMissing = (text: string): boolean => text === '' || text === 'NA' || text === '#N/A';

/** Where a number is expected, these too say that there is none. */
export const isMissingNumber = (text: string): boolean => isMissing(text) || /^(n\/a|na|nan|null|#nv)$/i.test(text);

const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** NaN unless the text is a number with a decimal point and no separators. `Number` alone would take "" and "0x1". */
export const plainNumber = (text: string): number => (PLAIN_NUMBER.test(text) ? Number(text) : Number.NaN);

/** The position of a name, spelled exactly or else, if that is unambiguous, in another case. −1 if there is none. */
export function findName(names: readonly string[], wanted: string): number {
  const exact = names.indexOf(wanted);
  if (exact >= 0) return exact;
  const folded = names.map(fold);
  const first = folded.indexOf(fold(wanted));
  return first === folded.lastIndexOf(fold(wanted)) ? first : -1;
}

export const escapeRegExp = (text: string): string => text.replace(/[.*+?^${}()|[\]\\/]/g, '\\$&');

/** To the 15 digits that R and spreadsheets show. */
export const spellNumber = (value: number): string =>
  String(Number.isInteger(value) ? value : Number(value.toPrecision(15)));
