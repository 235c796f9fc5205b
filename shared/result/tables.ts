// The tidy tables that go with a result.

import { lazily, range, unique } from '../base/collections.ts';
import { type CsvCell, csvFields, csvLine, distinctFrom } from '../base/csv.ts';
import type { Study } from '../study/study.ts';
import type { FittedResult } from './schema.ts';

/** A table of computed columns, in which each row also carries its individual's metadata. */
export interface TidyTable {
  columns: string[];
  /** Each group holds the rows that share their keys and metadata. The rows are computed only when they are written. */
  groups: { keys: CsvCell[]; meta: Record<string, string>; rows(): CsvCell[][] }[];
  keyColumns: string[];
  metaColumns: string[];
}

/** The metadata columns to show, and the titles of all columns. */
export function tidyLayout({ keyColumns, metaColumns, columns, groups }: TidyTable): {
  shown: string[];
  header: string[];
} {
  // A column that only repeats a key, as an identifier called "individual" does, is left out.
  const repeatsKey = (name: string): boolean =>
    keyColumns.includes(name) && groups.every(({ keys, meta }) => meta[name] === keys[keyColumns.indexOf(name)]);
  const shown = unique(metaColumns).filter((name) => !repeatsKey(name));
  return { shown, header: [...keyColumns, ...distinctFrom([...keyColumns, ...columns], shown), ...columns] };
}

/** The table's text, line by line. */
export function tidyCsv(table: TidyTable): Iterable<string> {
  const { shown, header } = tidyLayout(table);
  return lazily(function* () {
    yield csvLine(header);
    for (const { keys, meta, rows } of table.groups) {
      const start = csvFields([...keys, ...shown.map((name) => (Object.hasOwn(meta, name) ? meta[name] : null))]);
      for (const values of rows()) yield `${start},${csvLine(values)}`;
    }
  });
}

/** Builds a table with a group for each individual. `valuesOf` returns the rows of individual `i`. */
export function byIndividual(study: Study, columns: string[], valuesOf: (i: number) => CsvCell[][]): TidyTable {
  const groups = study.individuals.map((individual, i) => ({
    keys: [individual],
    meta: study.data.meta[i],
    rows: () => valuesOf(i),
  }));
  return { keyColumns: ['individual'], metaColumns: study.data.meta_columns, columns, groups };
}

const SCORE_COLUMNS = ['FS', 'PFS', 'FS_lower', 'FS_upper', 'PFS_lower', 'PFS_upper'] as const;

export const scoresTable = (result: FittedResult): TidyTable =>
  byIndividual(result, [...SCORE_COLUMNS], (i) => [SCORE_COLUMNS.map((name) => result.scores[name][i])]);

const degreeIn = (categories: number[][], k: number): number => categories[k][categories[k].length - 1];

export function meanGammaTable(result: FittedResult): TidyTable {
  const { mean_gamma, mean_gamma_se, posterior, categories } = result.fit;
  const { p_s, p_u, diff, logd } = posterior;
  return byIndividual(result, ['subset', 'degree', 'mean_gamma', 'mean_gamma_se', 'p_s', 'p_u', 'diff', 'logd'], (i) =>
    range(result.subsets.length - 1).map((k) => [
      result.subsets[k],
      degreeIn(categories, k),
      mean_gamma[i][k],
      mean_gamma_se?.[i][k],
      p_s[i][k],
      p_u[i][k],
      diff[i][k],
      logd[i][k],
    ]),
  );
}

/**
 * The observed proportions of every subset, tested or not. The net proportion may be negative, because flooring it at 0
 * would bias its means.
 */
export function magnitudesTable(study: Study): TidyTable {
  const { unfiltered, counts_s, counts_u } = study.data;
  const tested = new Set(study.subsets);
  const columns = [
    'subset',
    'degree',
    'tested',
    'n_s',
    'counts_s',
    'n_u',
    'counts_u',
    'proportion_s',
    'proportion_u',
    'proportion_net',
  ];
  return byIndividual(study, columns, (i) =>
    unfiltered.subsets.slice(0, -1).map((subset, k) => {
      const [s, u] = [unfiltered.n_s[i][k], unfiltered.n_u[i][k]];
      const [shareS, shareU] = [s / counts_s[i], u / counts_u[i]];
      return [
        subset,
        degreeIn(unfiltered.categories, k),
        tested.has(subset),
        s,
        counts_s[i],
        u,
        counts_u[i],
        shareS,
        shareU,
        shareS - shareU,
      ];
    }),
  );
}
