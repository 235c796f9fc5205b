// The table of coefficients that generalised linear and regression-scale models both report.

import { range } from '../../shared/base/collections.ts';
import { InputError, unknownName } from '../../shared/base/errors.ts';
import { type Notice, warning } from '../../shared/base/notices.ts';
import { option, words } from '../../shared/base/phrase.ts';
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

/**
 * Each array has one entry for each term, which is `null` if the term is aliased or has no finite estimate. `p` is
 * two-sided.
 */
export interface Coefficients extends Record<'estimate' | 'se' | 'statistic' | 'p', (number | null)[]> {
  terms: string[];
  higherOrder?: HigherOrder;
}

export const keptColumns = (estimate: (number | null)[]): number[] =>
  range(estimate.length).filter((at) => estimate[at] !== null);

export const notConverged = (): Notice =>
  warning('not_converged', 'the fit did not converge, so do not rely on these figures.');

const finite = (value: number | null): number | null => (Number.isFinite(value) ? value : null);

/** Computes standard errors and Wald tests: t tests if `df` is given, and z tests otherwise. */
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
  if (at < 0) throw unknownName(option('interest'), 'term', interest, terms);
  if (estimate[at] === null)
    throw new InputError(
      words`${option('interest')}: ${quote(interest)} is aliased with earlier terms, so it has no estimate.`,
      { code: 'invalid_option' },
    );
  return keptColumns(estimate).indexOf(at);
}
