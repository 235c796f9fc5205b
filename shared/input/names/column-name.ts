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

/** R's read.csv turns " | Count" into "...Count", and ",Count" into ".Count". */
const DOTTED =
  /(?:\.{2,}|(?<=pos|neg|\..+)\.)(?:(count|counts|\.?cells|\.?events)$|freq\.|(?:percent|median|mean|geom\w*|mfi)\b)/i;
const QUADRANT = /(^|\/)Q\d+: ?([^,]+[+-]) ?, ?((?:(?![+-]\/)[^,])+[+-])$/;
const AND = /[ _.]+AND[ _.]+/i;
const NOT = /(^|[ _./])NOT[ _.]+/i;

const signOf = (word: string): string => (/^pos/i.test(word) ? '+' : '-');

/** Dots stand for the slashes of the path, except where they stand for the hyphen of a marker. */
const withoutDots = (gate: string): string => gate.replace(/(?<!IL|TNF|IFN|MIP|GM|HLA|Gzm|\.)\.+(?!pos|neg)/gi, '/');

/** Rewrites "IFNg AND NOT IL2" as "IFNg+ IL2-". */
function wordsAsSigns(gate: string): string {
  const terms = gate.split(NOT.test(gate) ? /[ _.]+AND[ _.]+| ?&+ ?/i : AND);
  if (terms.length < 2 || isUnion(gate) || terms.slice(1).some((term) => /[ _]\w+\/.*[+-].*[+-]/.test(`_${term}`)))
    return gate;
  return terms
    .map((term) => {
      const signed = term.replace(/[_.]?(pos|neg)$/i, (_, word: string) => signOf(word));
      const isNegative = NOT.test(signed) !== signed.endsWith('-');
      return signed.replace(NOT, '$1').replace(/[+-]$/, '') + (isNegative ? '-' : '+');
    })
    .join(' ');
}

export function splitName(name: string): ColumnName {
  const text = name
    .replace(/[−–‐‑⁻]/g, '-')
    .replaceAll('⁺', '+')
    .replace(/\s+/g, ' ')
    .trim();
  const dotted = /^[\p{L}\d_.]+$/u.test(text) ? DOTTED.exec(text) : null;
  const count = dotted?.[1] ? dotted : COUNT.exec(text);
  const suffix = count ?? dotted ?? OTHER.exec(text);
  let gate = wordsAsSigns(suffix ? text.slice(0, suffix.index) : text).replace(QUADRANT, '$1$2 $3');
  if (dotted) gate = withoutDots(gate);
  if (/(pos|neg)(itive|ative)?$/i.test(gate) && /(pos|neg).+(pos|neg)(itive|ative)?$/i.test(gate))
    gate = gate.replace(/[_.]?(positive|negative|pos|neg)/gi, (_, word: string) => signOf(word));
  if (!suffix) return { gate, statistic: 'none' };
  return { gate, statistic: count ? 'count' : 'other' };
}

/** A key for comparing gates, which ignores case, spaces, outer separators, and how signs and quadrants are spelled. */
export const gateKey = (gate: string): string =>
  gate
    .toLowerCase()
    .replace(/\s|,|\bq\d+:/g, '')
    .replace(/[_.]?(positive|negative|pos|neg)/g, (_, word: string) => signOf(word))
    .replace(/^\/|[/:_.]+$/g, '');

export const isUnion = (gate: string): boolean => /\|| or |[_.]OR[_.]/i.test(gate);

/** Gates that define a parent population rather than a function. */
export const LINEAGE = /^(cd[348][ab]?|cd45r?[ao]?|live|lymph\w*|singlets?)$/i;

/** Whether the slash at `at` belongs to a marker such as IL-17A/F or IL4/13, and not to a gate path. */
const isSlashInMarker = (gate: string, at: number): boolean => {
  const [before, after] = [gate.slice(Math.max(0, at - 30), at), gate.slice(at + 1, at + 10)];
  if (/(CD107|MIP-?1|Gzm ?|Granzyme ?)[aα]$/i.test(before)) return /^[bβ]($|[^a-z\d])/i.test(after);
  return (
    /(^|[^a-z])IL-?\d+[a-z]?(\/(\d+[a-z]?|[a-z]))*$/i.test(before) &&
    /^(IL-?)?(\d+[a-z]?|[a-z])($|[^a-z\d]|IL)/i.test(after)
  );
};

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
