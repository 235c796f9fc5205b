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
  /** Keeps only the samples with these values. A job with `by` sets this for each of its fits. */
  where?: [column: string, value: string][];
  category_filter: CategoryFilter;
  filter_lowest_frequency: number;
  filter_specific_markers: string[];
  dropDegreeOne: boolean | string[];
  countFilterThreshold: number;
}

/** Collects the notices and exclusions that arise while a study is prepared. */
export interface Ledger {
  note(notice: Notice): void;
  exclude(kind: 'sample' | 'individual' | 'marker' | 'subsets', name: string, reason: string): void;
}
