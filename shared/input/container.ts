import type { ColumnTypes } from '../base/column-type.ts';
import type { Notice } from '../base/notices.ts';
import type { FormatOptions } from './formats/sheet.ts';

export interface Sample {
  /** The name that messages use for the sample: its identifier, or else its row. */
  id: string;
  /** The sample's metadata as text, with one value for each of the container's `columns`. */
  meta: string[];
  /** The number of cells in the parent population. */
  total: number;
  /**
   * The number of cells with each combination, keyed by a bit mask whose lowest bit is the first marker.
   * Zero counts and the all-negative combination are left out.
   */
  counts: Map<number, number>;
  /**
   * Why the sample's row could not be counted. It then has no `counts`, its `total` is NaN unless the file gives one,
   * and a fit that uses it is refused.
   */
  uncounted?: string;
}

export type Layout = 'wide' | 'long' | 'two matrices' | 'cells' | 'COMPASSContainer' | 'workspace';

/** The metadata column that says which of two matrices a sample is from: n_s or n_u. */
export const MATRIX_COLUMN = 'matrix';

export interface SetAside {
  column: string;
  reason: string;
}

/** The samples of one parent population. Data in every layout are read into this form. */
export interface Container {
  source: string;
  /** The name of the workbook sheet or R object that the samples came from. */
  sheet?: string;
  layout: Layout;
  /** The parent population, where the file names it. */
  parent?: string;
  /** A metadata column that holds several parent populations, whose samples must never be summed. */
  parentColumn?: string;
  /** The column that gave the totals. Without one, they are the sums of the combinations. */
  totalsColumn?: string;
  markers: string[];
  /** The names of the metadata columns. */
  columns: string[];
  /** Each metadata column's type. A container that a program has built itself may lack them. */
  types?: ColumnTypes;
  /** The columns that together identify an individual; empty until they are known. */
  individualId: string[];
  sampleId?: string;
  /** Each sample came with its own control, which has the same metadata except in the `matrix` column. */
  hasRowControls?: boolean;
  /** Combinations that are subsets even if no cell has them, because the table has a column for them. */
  declared: number[];
  samples: Sample[];
  setAside: SetAside[];
  notes: string[];
  /** The notes as data. A container that a program has built itself may lack them. */
  notices?: Notice[];
}

export interface ReadOptions extends FormatOptions {
  individual_id?: string[];
  sample_id?: string;
  parent_count?: string;
  markers?: string[];
  rename?: Record<string, string>;
  parent?: string;
  count_column?: string;
  subset_column?: string;
  control_count_column?: string;
  control_parent_count?: string;
  frequencies?: 'percent' | 'fraction';
  stack_sheets?: boolean;
  split?: string | string[];
  meta_sheet?: string | string[];
  meta_on?: string | string[];
  /** Set while one of several files or sheets is read, to the value that its samples get in the `source` column. */
  batch?: string;
  parent_column?: string;
  samples_in?: 'rows' | 'columns';
}
