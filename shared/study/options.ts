import type { Notice } from '../base/notices.ts';
import type { Selector } from '../expression/select.ts';
import type { Matrix } from '../numeric/arrays.ts';

/** An R expression over `x`, "none", or a function from n_s (individuals × subsets) to one answer per subset. */
export type CategoryFilter = string | ((x: Matrix) => boolean[]);

export const DEFAULT_CATEGORY_FILTER = 'colSums(x > 5) > 2';

export interface StudyOptions {
  treatment: Selector;
  control: Selector;
  subset?: Selector;
  /** Keeps the samples that have these values: one fit of a job's `by`. */
  where?: [column: string, value: string][];
  category_filter: CategoryFilter;
  filter_lowest_frequency: number;
  filter_specific_markers: string[];
  dropDegreeOne: boolean | string[];
  countFilterThreshold: number;
}

/** Gathers what a user should be told. */
export interface Ledger {
  note(notice: Notice): void;
  exclude(kind: 'sample' | 'individual' | 'marker' | 'subsets', name: string, reason: string): void;
}
