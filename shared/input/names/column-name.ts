// Takes a column's name apart, before anything is known about the markers.

export interface ColumnName {
  /** The gate path without the statistic, with signs spelled as + and -. */
  gate: string;
  /** "other" is a frequency, an intensity or the like. */
  statistic: 'count' | 'other' | 'none';
}

const COUNT = /(?:\s?[,|]\s?|\s)(?:count|counts|#\s?cells|cell count|#\s?events|events)$/i;
const OTHER =
  /(?:\s?[,|]\s?(?:freq|%|percent|median|mean|geom|mode|cv\b|robust|sd\b|mfi)|\s(?:freq\.? of |%\s?(?:of )?(?:parent|total)|\(%\)$))/i;

export function splitName(name: string): ColumnName {
  const text = name
    .replace(/[−–‐‑⁻]/g, '-')
    .replaceAll('⁺', '+')
    .replace(/\s+/g, ' ')
    .trim();
  const count = COUNT.exec(text);
  const suffix = count ?? OTHER.exec(text);
  let gate = suffix ? text.slice(0, suffix.index) : text;
  if (/(pos|neg)$/i.test(gate) && /(pos|neg).+(pos|neg)$/i.test(gate)) {
    gate = gate.replace(/[_.]?(pos|neg)/gi, (_, word: string) => (word.toLowerCase() === 'pos' ? '+' : '-'));
  }
  if (!suffix) return { gate, statistic: 'none' };
  return { gate, statistic: count ? 'count' : 'other' };
}

/** A key for comparing gates, which ignores case, spaces and outer separators. */
export const gateKey = (gate: string): string =>
  gate
    .toLowerCase()
    .replace(/\s/g, '')
    .replace(/^\/|[/:_]+$/g, '');

export const isUnion = (gate: string): boolean => /\|| or /i.test(gate);

/** Gates that define a parent population rather than a function. */
export const LINEAGE = /^(cd[348][ab]?|cd45r?[ao]?|live|lymph\w*|singlets?)$/i;

/** Whether the slash at `at` belongs to a marker such as IL-17A/F or IL4/13, and not to a gate path. */
const isSlashInMarker = (gate: string, at: number): boolean =>
  /(^|[^a-z])IL-?\d+[a-z]?$/i.test(gate.slice(Math.max(0, at - 9), at)) &&
  /^(IL-?)?(\d+[a-z]?|[a-z])($|[^a-z\d]|IL)/i.test(gate.slice(at + 1, at + 10));

/** Splits text that ends with a name's first marker into the parent's path and that marker. */
export function splitPath(text: string, gates: ReadonlySet<string>): [path: string, marker: string] {
  for (let at = text.lastIndexOf('/'); at >= 0; at = at === 0 ? -1 : text.lastIndexOf('/', at - 1)) {
    if (gates.has(gateKey(text.slice(0, at))) || !isSlashInMarker(text, at))
      return [text.slice(0, at), text.slice(at + 1)];
  }
  return ['', text];
}

/** Whether a user's name for a parent is its path, or the end of it. A final plus is optional. */
export function isParent(path: string, wanted: string): boolean {
  const plain = (gate: string): string => `/${gateKey(gate).replace(/\+$/, '')}`;
  return plain(path).endsWith(plain(wanted));
}
