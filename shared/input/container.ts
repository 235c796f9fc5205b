import type { Noted } from '../base/notices.ts';
import type { FormatOptions } from './formats/sheet.ts';

export interface Sample {
  /** What messages call it: its identifier, or its row. */
  id: string;
  /** One cell for each of the container's `columns`, as typed. */
  meta: string[];
  /** The parent count. */
  total: number;
  /** Cells by combination: a bit mask with the first marker as the lowest bit. No zeros, and no all-negative entry. */
  counts: Map<number, number>;
}

export type Layout = 'wide' | 'long' | 'two matrices' | 'cells' | 'COMPASSContainer';

/** The metadata column that says which of two matrices a sample is from: n_s or n_u. */
export const MATRIX_COLUMN = 'matrix';

export interface SetAside {
  column: string;
  reason: string;
}

/** The samples of one parent population. Every layout becomes this. */
export interface Container extends Noted {
  source: string;
  /** Its sheet in a workbook, or its object in an R file. */
  sheet?: string;
  layout: Layout;
  /** The parent population, where the file names it. */
  parent?: string;
  markers: string[];
  /** Metadata columns. */
  columns: string[];
  /** The columns that together identify an individual; empty until they are known. */
  individualId: string[];
  sampleId?: string;
  /** Combinations that are subsets even if no cell has them, because the table has a column for them. */
  declared: number[];
  samples: Sample[];
  setAside: SetAside[];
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
}
