// The data embedded in a report: the result's summaries, and thinned traces.

import { range, unique } from '../base/collections.ts';
import type { ColumnTypes } from '../base/column-type.ts';
import type { PhrasePart } from '../base/phrase.ts';
import { scoreErrors } from '../inference/of-result.ts';
import { qualityFlags } from '../inference/quality.ts';
import { type Matrix, minimum } from '../numeric/arrays.ts';
import { quantityInWords, rhatOf } from '../result/diagnostics/criteria.ts';
import { KernelSeries } from '../result/diagnostics/series.ts';
import { type Draws, equalChains } from '../result/draws.ts';
import type { FittedResult } from '../result/schema.ts';
import { seriesReader } from '../result/series.ts';
import type { ReportChoices } from './choices.ts';
import type { Marks } from './marks.ts';

export interface Trace {
  title: string;
  rhat: number | null;
  effectiveSize: number | null;
  isPositive: boolean;
  /** The traces are thinned to one draw in every `step`. */
  step: number;
  /** Each chain's thinned draws. */
  values: Matrix;
  /** For each chain, how many of its draws fall in each bin of the pooled ranks. */
  ranks: Matrix;
}

/** Whom an expression selects in one fit, or why it cannot. */
export interface Selection {
  expression: string;
  chosen?: boolean[];
  problem?: PhrasePart[];
}

/** The null subset is left out of every matrix. */
export interface FitData extends Record<'mean_gamma' | 'diff' | 'logd' | 'n_s' | 'n_u', Matrix> {
  name: string;
  /** What tells this fit from the others of its job, such as its parent, treatment and visit. */
  labels?: Record<string, string>;
  /** These are worked out just before drawing, and are not embedded. */
  marks?: Marks;
  /** The choices that the page opens with. */
  given?: Pick<ReportChoices, 'rate' | 'score' | 'group' | 'within'> & { negative?: Selection; subset?: Selection };
  converged: boolean;
  /** The individuals whose samples have a quality flag. */
  flagged: string[];
  /** The columns that identify an individual. */
  identifiers: string[];
  individuals: string[];
  markers: string[];
  /** Each subset has a row, with 1 for a positive marker and 0 for a negative one. */
  flags: Matrix;
  /** The metadata columns, each with one value for each individual. */
  meta: [name: string, values: string[]][];
  types?: ColumnTypes;
  counts_s: number[];
  counts_u: number[];
  se: Matrix | null;
  scores: FittedResult['scores'];
  /** The scores' Monte Carlo standard errors. */
  errors: Record<'FS' | 'PFS', (number | null)[]>;
  traces: Trace[];
}

const WORST_SHOWN = 3;
const TRACE_POINTS = 150;
const RANK_BINS = 15;

const rounded = (value: number): number => Number(value.toPrecision(5));

/** The traces of the quantities with the highest R̂. */
function worstTraces(result: FittedResult, draws: Draws): Trace[] {
  const [chains, length] = [draws.chainLengths.length, minimum(draws.chainLengths)];
  const withRhat = result.diagnostics.quantities.filter((quantity) => rhatOf(quantity) !== null);
  const worst = withRhat.sort((a, b) => Math.sign((rhatOf(b) ?? 0) - (rhatOf(a) ?? 0)) || 0).slice(0, WORST_SHOWN);
  const read = seriesReader(result, draws);
  const step = Math.ceil(length / TRACE_POINTS);
  const ranked = new KernelSeries(range(chains).map(() => length));
  return worst.map((quantity) => {
    const series = equalChains(read(quantity), draws);
    ranked.read(series);
    return {
      title: quantityInWords(result, quantity).replace(/^t/, 'T'),
      rhat: quantity.rhat,
      effectiveSize: quantity.ess_bulk,
      isPositive: quantity.family.startsWith('alpha'),
      step,
      values: range(chains).map((chain) =>
        range(Math.floor(length / step)).map((j) => rounded(series[chain * length + (j + 1) * step - 1])),
      ),
      ranks: ranked.rankCounts(RANK_BINS).map((bins) => bins.map(rounded)),
    };
  });
}

/** Collects what the figures need from one fit. If no draws are given, the traces are left empty. */
export function fitData(name: string, result: FittedResult, draws?: Draws): FitData {
  const { individuals, markers, data, fit, scores } = result;
  const tested = (matrix: Matrix): Matrix => matrix.map((row) => row.slice(0, result.subsets.length - 1));
  const testedAndRounded = (matrix: Matrix): Matrix => tested(matrix).map((row) => row.map(rounded));
  return {
    name,
    converged: result.diagnostics.converged,
    flagged: unique(qualityFlags(result).map(({ individual }) => individual)),
    identifiers: data.individual_id,
    individuals,
    markers,
    flags: data.categories.slice(0, -1).map((row) => row.slice(0, -1)),
    meta: data.meta_columns.map((column) => [
      column,
      data.meta.map((row) => (Object.hasOwn(row, column) ? row[column] : '')),
    ]),
    types: result.meta_types,
    counts_s: data.counts_s,
    counts_u: data.counts_u,
    n_s: tested(data.n_s),
    n_u: tested(data.n_u),
    mean_gamma: tested(fit.mean_gamma),
    se: fit.mean_gamma_se && testedAndRounded(fit.mean_gamma_se),
    diff: testedAndRounded(fit.posterior.diff),
    logd: testedAndRounded(fit.posterior.logd),
    scores,
    errors: { FS: scoreErrors(result, 'FS'), PFS: scoreErrors(result, 'PFS') },
    traces: draws ? worstTraces(result, draws) : [],
  };
}
