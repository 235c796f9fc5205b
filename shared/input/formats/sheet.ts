import type { Notice } from '../../base/notices.ts';

/** How numbers are written, as far as the file's format tells. */
export type DecimalHint = 'point' | 'comma' | 'unknown';

/** A grid of text cells as the file has them, titles and blank rows included. */
export interface Sheet {
  /** What messages call it. */
  source: string;
  /** Its name in a workbook or R file. */
  name?: string;
  decimal: DecimalHint;
  /** The first row is known to be the header. */
  headed?: boolean;
  batches: AsyncIterable<string[][]>;
  /** Grows while the batches are read. */
  notices: Notice[];
}

export interface FormatOptions {
  encoding?: string;
  decimal?: 'point' | 'comma';
  sheet?: string;
}
