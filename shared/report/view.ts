// Which individuals and subsets a figure shows, and in what order. Several fits share one arrangement.

import { groupBy, range, unique } from '../base/collections.ts';
import { type ColumnType, isMissingIn, timeOf, typeIn, valueKey } from '../base/column-type.ts';
import { findName, fold, plainNumber } from '../base/text.ts';
import { maximum, mean, quantileOfSorted, sum } from '../numeric/arrays.ts';
import type { FitData } from './data.ts';
import type { SORTS } from './figure-names.ts';

export interface View {
  /** The metadata column to group by, or "" to put everyone in one group. */
  group: string;
  /** Keeps the individuals who have the given value in each of these metadata columns. */
  filter: Record<string, string>;
  min_degree: number;
  max_degree: number;
  /** Keeps subsets in which some shown individual reaches this probability. */
  min_probability: number;
  /** Keeps subsets that are positive for all of these markers. */
  require: string[];
  sort: (typeof SORTS)[number];
}

/** One individual. `at` holds the individual's index in each fit, or −1 for a fit that lacks them. */
export interface Row {
  name: string;
  group: string;
  at: number[];
}

/** One subset. `at` holds the subset's index in each fit, or −1 for a fit that lacks it. */
export interface Column {
  name: string;
  positive: string[];
  markers: string[];
  at: number[];
}

export interface Arrangement {
  rows: Row[];
  groups: string[];
  columns: Column[];
  /** The number of subsets before any were filtered out. */
  allColumns: number;
}

const MOST_GROUPS = 12;
/** With more subsets than this, the page at first shows only those in which somebody responds. */
const CROWDED = 70;

/** Made on first use, because Intl is slow to start and most fits never sort by name. */
let collator: Intl.Collator | undefined;
function naturally(a: string, b: string): number {
  collator ??= new Intl.Collator('en', { numeric: true });
  return collator.compare(a, b);
}

export const allMarkers = (fits: FitData[]): string[] => unique(fits.flatMap(({ markers }) => markers));
export const allMetaColumns = (fits: FitData[]): string[] =>
  unique(fits.flatMap(({ meta }) => meta.map(([name]) => name)));

/** A fit's metadata, and `individual`, as in scores.csv. */
export function columnsOf({ meta, individuals }: FitData): FitData['meta'] {
  const names = meta.map(([name]) => name);
  return findName(names, 'individual') >= 0 ? meta : [...meta, ['individual', individuals]];
}

const typeOf = (fits: FitData[], column: string): ColumnType | undefined =>
  fits.map(({ types }) => typeIn(types, column)).find(Boolean);

/** Orders a factor by its levels, and numbers and dates by their value. */
export function orderOf(fits: FitData[], column: string): (a: string, b: string) => number {
  const type = typeOf(fits, column);
  const levels = type?.levels?.map(fold);
  const rank = (value: string): number => {
    if (levels) return levels.includes(fold(value)) ? levels.indexOf(fold(value)) : levels.length;
    return type?.kind === 'date' ? timeOf(value) : type?.kind === 'number' ? plainNumber(value) : Number.NaN;
  };
  return (a, b) => rank(a) - rank(b) || naturally(a, b);
}

/**
 * Maps each individual to their value in a metadata column. Values that differ only in spelling take the first spelling. If
 * the fits disagree about an individual, as they may about a visit, the value is "several".
 */
export function valuesOf(fits: FitData[], column: string): Map<string, string> {
  const type = typeOf(fits, column);
  const missing = type?.hasTextNA ? '(missing)' : 'NA';
  const cells = fits.flatMap(({ individuals, meta }) =>
    (meta.find(([name]) => name === column)?.[1] ?? []).map((value, i) => [
      individuals[i],
      isMissingIn(type, value) ? missing : value,
    ]),
  );
  const spelling = groupBy(cells, ([, value]) => valueKey(type, value));
  const own = [...groupBy(cells, ([name]) => name)].map(([name, all]): [string, string[]] => [
    name,
    unique(all.map(([, value]) => spelling.get(valueKey(type, value))?.[0][1] ?? value)),
  ]);
  return new Map(own.map(([name, values]) => [name, values.length > 1 ? 'several' : values[0]]));
}

const numbersAmong = (values: Map<string, string>): number[] =>
  [...values.values()]
    .filter((value) => value !== 'NA')
    .map(plainNumber)
    .sort((a, b) => a - b);

/** A column with many distinct numbers, such as age, is split at its median, unless it was named for comparison. */
export function isSplit(fits: FitData[], column: string): boolean {
  if (typeOf(fits, column)?.levels || fits[0]?.given?.group === column) return false;
  const numbers = numbersAmong(valuesOf(fits, column));
  return unique(numbers).length > MOST_GROUPS / 2 && !numbers.some(Number.isNaN);
}

/** Maps each individual to a group. */
export function groupsOf(fits: FitData[], column: string): Map<string, string> {
  const values = valuesOf(fits, column);
  if (!isSplit(fits, column)) return values;
  const numbers = numbersAmong(values);
  const median = Number(quantileOfSorted(numbers, 0.5).toPrecision(6));
  return new Map(
    [...values].map(([name, value]) => [
      name,
      value === 'NA' ? value : `${Number(value) <= median ? '≤' : '>'} ${median}`,
    ]),
  );
}

/** The metadata columns that divide individuals into a few groups. Identifier columns are left out. */
export const groupingColumns = (fits: FitData[]): string[] =>
  allMetaColumns(fits).filter((column) => {
    const count = unique(groupsOf(fits, column).values()).length;
    return count > 1 && count <= MOST_GROUPS && [...valuesOf(fits, column)].some(([name, value]) => name !== value);
  });

export function defaultView(fits: FitData[]): View {
  const isText = (column: string): boolean =>
    [...valuesOf(fits, column).values()].some((value) => Number.isNaN(plainNumber(value)));
  const crowded = fits.some(({ flags }) => flags.length > CROWDED);
  return {
    group: fits[0]?.given?.group ?? groupingColumns(fits).find(isText) ?? '',
    filter: {},
    min_degree: 1,
    max_degree: allMarkers(fits).length,
    min_probability: crowded ? 0.5 : 0,
    require: [],
    sort: 'FS',
  };
}

function arrangeRows(fits: FitData[], view: View): Pick<Arrangement, 'rows' | 'groups'> {
  const positions = fits.map(({ individuals }) => new Map(individuals.map((name, i) => [name, i])));
  const groupOf = groupsOf(fits, view.group);
  const filters = Object.entries(view.filter).map(([column, wanted]) => ({
    values: valuesOf(fits, column),
    wanted: fold(wanted),
  }));
  const everyone = unique(fits.flatMap(({ individuals }) => individuals)).map((name) => ({
    name,
    group: view.group === '' ? 'All' : (groupOf.get(name) ?? 'NA'),
    at: positions.map((position) => position.get(name) ?? -1),
  }));
  const inOrder = orderOf(fits, view.group);
  // The groups are listed before filtering, so that a group keeps its colour when the filter changes.
  const groups = unique(everyone.map(({ group }) => group)).sort(
    (a, b) => Number(b[0] === '≤') - Number(a[0] === '≤') || inOrder(a, b),
  );
  const { sort } = view;
  const score = ({ at }: Row, name: 'FS' | 'PFS'): number =>
    mean(at.flatMap((i, f) => (i < 0 ? [] : fits[f].scores[name][i])));
  const within = (a: Row, b: Row): number =>
    sort === 'input' ? 0 : sort === 'name' ? naturally(a.name, b.name) : score(b, sort) - score(a, sort);
  const rows = everyone.filter(({ name }) =>
    filters.every(({ values, wanted }) => fold(values.get(name) ?? 'NA') === wanted),
  );
  return { rows: rows.sort((a, b) => groups.indexOf(a.group) - groups.indexOf(b.group) || within(a, b)), groups };
}

function allColumns(fits: FitData[]): Column[] {
  const order = allMarkers(fits);
  const columns = new Map<string, Column>();
  fits.forEach((fit, f) => {
    // Subsets from different marker panels stay separate, even if they have the same positive markers.
    const markers = order.filter((marker) => fit.markers.includes(marker));
    fit.flags.forEach((flags, k) => {
      const positive = markers.filter((marker) => flags[fit.markers.indexOf(marker)]);
      const name = markers.map((marker) => (positive.includes(marker) ? marker : `!${marker}`)).join('&');
      const column = columns.get(name) ?? { name, positive, markers, at: fits.map(() => -1) };
      column.at[f] = k;
      columns.set(name, column);
    });
  });
  const binary = ({ positive }: Column): number => sum(positive.map((marker) => 2 ** order.indexOf(marker)));
  return [...columns.values()].sort((a, b) => a.positive.length - b.positive.length || binary(a) - binary(b));
}

export const probabilitiesIn = (fits: FitData[], rows: Row[], column: Column): number[] =>
  range(fits.length).flatMap((f) =>
    column.at[f] < 0 ? [] : rows.flatMap(({ at }) => (at[f] < 0 ? [] : fits[f].mean_gamma[at[f]][column.at[f]])),
  );

export function arrange(fits: FitData[], view: View): Arrangement {
  const { rows, groups } = arrangeRows(fits, view);
  const all = allColumns(fits);
  const columns = all.filter((column) => {
    const { length: degree } = column.positive;
    if (
      degree < view.min_degree ||
      degree > view.max_degree ||
      !view.require.every((marker) => column.positive.includes(marker))
    )
      return false;
    return maximum(probabilitiesIn(fits, rows, column)) >= view.min_probability;
  });
  return { rows, groups, columns, allColumns: all.length };
}
