// What both kinds of model report about their coefficients.

import { range } from '../../shared/base/collections.ts';
import { InputError, unknownName } from '../../shared/base/errors.ts';
import { findName } from '../../shared/base/text.ts';
import { quote } from '../../shared/base/words.ts';
import type { Matrix } from '../../shared/numeric/arrays.ts';
import { pValue } from '../../shared/numeric/distributions.ts';
import type { Design } from './design.ts';
import type { HigherOrder } from './higher-order.ts';
import { withAliased } from './linear.ts';

export interface InferenceOptions {
  interest?: string;
  alpha: number[];
  test?: number[];
}

/** Per term; `null` where it is aliased or has no finite estimate. `p` is two-sided. */
export interface Coefficients extends Record<'estimate' | 'se' | 'statistic' | 'p', (number | null)[]> {
  terms: string[];
  higherOrder?: HigherOrder;
}

export const keptColumns = (estimate: (number | null)[]): number[] =>
  range(estimate.length).filter((at) => estimate[at] !== null);

const finite = (value: number | null): number | null => (Number.isFinite(value) ? value : null);

/** Tests are t if there are degrees of freedom, and otherwise z. */
export function coefficientTable(
  { terms }: Design,
  estimate: (number | null)[],
  covariance: Matrix,
  dispersion: number,
  df?: number,
): Coefficients {
  const kept = keptColumns(estimate);
  const se = withAliased(
    kept.map((_, at) => Math.sqrt(dispersion * covariance[at][at])),
    kept,
    terms.length,
  ).map(finite);
  const statistic = estimate.map((value, at) => finite((value ?? Number.NaN) / (se[at] ?? Number.NaN)));
  return { terms, estimate, se, statistic, p: statistic.map((value) => (value === null ? null : pValue(value, df))) };
}

/** The position of the term of interest among the unaliased columns. */
export function interestPosition({ terms }: Design, estimate: (number | null)[], interest: string): number {
  const bare = terms.map((term) => term.replaceAll('`', ''));
  const at = findName(bare, interest.replaceAll('`', ''));
  if (at < 0) throw unknownName('interest', 'term', interest, terms);
  if (estimate[at] === null)
    throw new InputError(`interest: ${quote(interest)} is aliased with earlier terms, so it has no estimate.`);
  return keptColumns(estimate).indexOf(at);
}
