// What the figures draw of a fit's responder calls and comparisons.
import type { Selection } from './data.ts';
import type { FigureName } from './figure-names.ts';

export const MARKED_FIGURES: FigureName[] = ['heatmap', 'scores', 'magnitudes'];

export type Call = 'responder' | 'not called' | 'known negative';

export interface CallMarks {
  score: 'FS' | 'PFS';
  cutoff: number;
  /** These have one entry for each of the fit's individuals. */
  calls: Call[];
  borderline: boolean[];
}

export interface ComparisonMarks {
  p: Record<'FS' | 'PFS', number>;
  /** The p-values after Holm's adjustment, if several fits were tested. */
  acrossFits?: Record<'FS' | 'PFS', number>;
  /** Says how the p-values were found. */
  legend: string;
  /** The indices of the subsets whose probabilities differ after adjustment, and of those whose magnitudes do. */
  probabilities: number[];
  magnitudes: number[];
}

export interface Marks {
  calls?: CallMarks;
  comparison?: ComparisonMarks;
  /** The box plots show only these individuals, because only they are compared. */
  subset?: Selection;
}

/** Two digits, or more where two would round a p-value above 0.05 down to it. */
export const shortP = (p: number): string => String(Number(p.toPrecision(p > 0.05 && p < 0.051 ? 4 : 2)));

export const pInWords = (p: number): string => `p = ${shortP(p)}`;
