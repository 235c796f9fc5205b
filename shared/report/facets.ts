// Places a job's fits in a table by their labels, such as parent and antigen down the side and visit across the top.
import { unique } from '../base/collections.ts';
import type { FitData } from './data.ts';
import { orderOf } from './view.ts';

export interface Facets {
  rows: string[];
  /** A single "" when the fits form a plain list. */
  columns: string[];
  /** Each fit's place, and its name in words. */
  places: { row: number; column: number; title: string }[];
}

/** The values of these labels, such as "CD4" and "Env", need no name in front. */
const PLAIN_LABELS = ['study', 'parent', 'treatment'];

const labelOf = ({ labels = {} }: FitData, key: string): string => (Object.hasOwn(labels, key) ? labels[key] : '');

const inWords = (fit: FitData, keys: string[]): string =>
  keys
    .filter((key) => labelOf(fit, key) !== '')
    .map((key) => (PLAIN_LABELS.includes(key) ? labelOf(fit, key) : `${key} ${labelOf(fit, key)}`))
    .join(' · ');

/** The last label that varies runs across. Fits that their labels do not tell apart are listed by name. */
export function facetsOf(fits: FitData[]): Facets {
  const keys = unique(fits.flatMap(({ labels = {} }) => Object.keys(labels))).filter(
    (key) => unique(fits.map((fit) => labelOf(fit, key))).length > 1,
  );
  const titles = fits.map((fit) => inWords(fit, keys));
  const isLabelled = unique(titles).length === fits.length && !titles.includes('');
  if (!isLabelled || keys.length < 2) {
    const rows = isLabelled ? titles : fits.map(({ name }) => name);
    return { rows, columns: [''], places: rows.map((title, row) => ({ row, column: 0, title })) };
  }
  const [down, across] = [keys.slice(0, -1), keys[keys.length - 1]];
  const rows = unique(fits.map((fit) => inWords(fit, down)));
  const inOrder = orderOf(fits, across);
  const ordered = PLAIN_LABELS.includes(across)
    ? fits
    : fits.toSorted((a, b) => inOrder(labelOf(a, across), labelOf(b, across)));
  const columns = unique(ordered.map((fit) => inWords(fit, [across])));
  const places = fits.map((fit, at) => ({
    row: rows.indexOf(inWords(fit, down)),
    column: columns.indexOf(inWords(fit, [across])),
    title: titles[at],
  }));
  return { rows, columns, places };
}
