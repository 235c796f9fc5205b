import type { ColumnTypes } from '../../base/column-type.ts';
import type { Notice } from '../../base/notices.ts';

/** The decimal mark that the file's format suggests. */
export type DecimalHint = 'point' | 'comma' | 'unknown';

/** A grid of text cells as the file has them, titles and blank rows included. */
export interface Sheet {
  /** The name that messages use for the sheet. */
  source: string;
  /** Its name in a workbook or R file. */
  name?: string;
  decimal: DecimalHint;
  /** The first row is known to be the header. */
  startsWithHeader?: boolean;
  /** The types that the file declares, by column name. */
  types?: ColumnTypes;
  batches: AsyncIterable<string[][]>;
  /** More notices may be added while the batches are read. */
  notices: Notice[];
}

export interface FormatOptions {
  encoding?: string;
  decimal?: 'point' | 'comma';
  sheet?: string;
}
