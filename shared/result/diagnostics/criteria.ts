// Checks a fit's diagnostics against the convergence criteria, or against a user's criteria for stopping.
import { plural, quote } from '../../base/words.ts';
import { mean } from '../../numeric/arrays.ts';
import type { Study } from '../../study/study.ts';
import { FAMILIES } from '../families.ts';
import type { Measurements, QuantityDiagnostics } from '../schema.ts';
import { type Family, isAlpha } from '../series.ts';

export interface Criteria {
  selection?: readonly Family[];
  /** Upper bounds on the mean R̂ and on the largest R̂. */
  mean_gd?: number;
  max_gd?: number;
  /** If this is false, the multivariate scale reduction factor is checked along with the R̂ values. */
  omit_mpsrf?: boolean;
  /** A lower bound on both the bulk and the tail effective sample size. */
  min_es?: number;
  min_unique?: number;
  /** An upper bound on the Monte Carlo standard error of every mean_gamma. */
  max_se?: number;
}

export const CONVERGED = { max_gd: 1.01, min_es: 400, max_se: 0.015 } as const satisfies Criteria;
export const FEWEST_CHAINS = 2;
export const FEWEST_DRAWS = 100;

export interface Shortfall {
  /** A sentence that tells the user which criterion failed, and where. */
  text: string;
  /** Roughly how many times longer the chains must be, if they are mixing at all. */
  factor: number;
}

/** The measurements that criteria refer to. A stored result holds them all. */
export type CheckedMeasurements = Omit<Measurements, 'mean_gamma' | 'scores'>;

/** The lengthening that is assumed when the diagnostics give no estimate of it. */
const UNKNOWN_FACTOR = 4;

/** Names a subset by its positive markers, so that "IFNg&!IL2&TNFa" becomes "subset IFNg+ TNFa+". */
function subsetInWords(study: Study, k: number): string {
  const positive = study.markers.filter((_, bit) => study.data.categories[k][bit]);
  return positive.length === 0 ? 'the null subset' : `subset ${positive.map((marker) => `${marker}+`).join(' ')}`;
}

export function quantityInWords(
  study: Study,
  { family, index }: Pick<QuantityDiagnostics, 'family' | 'index'>,
): string {
  switch (family) {
    case 'responders':
      return `the number of responders in ${subsetInWords(study, index)}`;
    case 'alpha_u':
      return `the background level (alpha_u) of ${subsetInWords(study, index)}`;
    case 'alpha_s':
      return `the response level (alpha_s) of ${subsetInWords(study, index)}`;
    default:
      return `the ${family} of individual ${quote(study.individuals[index])}`;
  }
}

export const rhatOf = ({ rhat, stuck }: QuantityDiagnostics): number | null => (stuck ? Infinity : rhat);
const smallerEffectiveSize = ({ ess_bulk, ess_tail }: QuantityDiagnostics): number =>
  Math.min(ess_bulk ?? Infinity, ess_tail ?? Infinity);

/**
 * Finds the quantity that fails by most, and a sentence that counts the other failures. Positive `badness` is a
 * failure.
 */
function worstFailure(
  quantities: QuantityDiagnostics[],
  badness: (quantity: QuantityDiagnostics) => number,
): [QuantityDiagnostics, string] | undefined {
  const bad = quantities.filter((quantity) => badness(quantity) > 0);
  if (bad.length === 0) return undefined;
  const worst = bad.reduce((a, b) => (badness(b) > badness(a) ? b : a));
  return [
    worst,
    bad.length > 1 ? ` ${bad.length - 1} more of the ${quantities.length} quantities fall short too.` : '',
  ];
}

function* rhatShortfalls(
  study: Study,
  quantities: QuantityDiagnostics[],
  mpsrf: number | null,
  criteria: Criteria,
): Generator<Shortfall> {
  const { max_gd, mean_gd, omit_mpsrf = true } = criteria;
  const excess = (value: number, bound: number): number => (value - 1) / (bound - 1);
  const high =
    max_gd && worstFailure(quantities, (quantity) => ((rhatOf(quantity) ?? 0) >= max_gd ? (rhatOf(quantity) ?? 0) : 0));
  if (high) {
    const [worst, more] = high;
    const how = worst.stuck
      ? 'each chain is stuck at a value of its own'
      : `R-hat is ${worst.rhat?.toFixed(3)}, and should be below ${max_gd}`;
    yield {
      text: `The chains disagree about ${quantityInWords(study, worst)}: ${how}.${more}`,
      factor: excess(rhatOf(worst) ?? 1, max_gd),
    };
  }
  if (!omit_mpsrf && max_gd && !(mpsrf !== null && mpsrf < max_gd)) {
    const text =
      mpsrf === null
        ? 'The multivariate R-hat could not be computed.'
        : `The multivariate R-hat is ${mpsrf.toFixed(3)}, and should be below ${max_gd}.`;
    yield { text, factor: mpsrf === null ? UNKNOWN_FACTOR : excess(mpsrf, max_gd) };
  }
  const average = mean([...quantities.map(rhatOf), omit_mpsrf ? null : mpsrf].filter((value) => value !== null));
  if (mean_gd && average >= mean_gd)
    yield {
      text: `The mean R-hat is ${average.toFixed(3)}, and should be below ${mean_gd}.`,
      factor: excess(average, mean_gd),
    };
}

function* sizeShortfalls(
  study: Study,
  quantities: QuantityDiagnostics[],
  all: QuantityDiagnostics[],
  { min_es, min_unique }: Criteria,
): Generator<Shortfall> {
  const small = min_es && worstFailure(quantities, (quantity) => min_es - smallerEffectiveSize(quantity));
  if (small) {
    const [worst, more] = small;
    const text = `There are only ${Math.floor(smallerEffectiveSize(worst))} effective draws of ${quantityInWords(study, worst)}, and there should be ${min_es}.${more}`;
    yield { text, factor: min_es / smallerEffectiveSize(worst) };
  }
  // Distinct draws are counted only for α. If the selection has no α, all α are checked, so the criterion can still
  // fail.
  const alphas = quantities.some(({ family }) => isAlpha(family)) ? quantities : all;
  const few = min_unique && worstFailure(alphas, ({ unique }) => min_unique - (unique ?? Infinity));
  if (few) {
    const [worst, more] = few;
    const text = `A chain has only ${plural(worst.unique ?? 0, 'distinct draw')} of ${quantityInWords(study, worst)}, and should have ${min_unique}.${more}`;
    yield { text, factor: min_unique / (worst.unique ?? 1) };
  }
}

export function largestError(errors: Measurements['mean_gamma_se']): {
  value: number;
  individual: number;
  subset: number;
} {
  let largest = { value: 0, individual: 0, subset: 0 };
  errors?.forEach((row, individual) => {
    row.forEach((value, subset) => {
      if (value > largest.value) largest = { value, individual, subset };
    });
  });
  return largest;
}

/** Lists the criteria that are not met. The list is empty when all of them hold. */
export function shortfalls(study: Study, measured: CheckedMeasurements, criteria: Criteria): Shortfall[] {
  if (measured.chains < FEWEST_CHAINS)
    return [{ text: 'One chain is too few to judge: it cannot show what it has missed.', factor: UNKNOWN_FACTOR }];
  if (measured.draws_per_chain < FEWEST_DRAWS) {
    const text = `${plural(measured.draws_per_chain, 'draw')} a chain are too few to judge; it takes at least ${FEWEST_DRAWS}.`;
    return [{ text, factor: Math.max(UNKNOWN_FACTOR, FEWEST_DRAWS / Math.max(1, measured.draws_per_chain)) }];
  }
  const { selection = FAMILIES, max_se } = criteria;
  const selected = measured.quantities.filter(({ family }) => selection.includes(family));
  const found = [
    ...rhatShortfalls(study, selected, measured.mpsrf, criteria),
    ...sizeShortfalls(study, selected, measured.quantities, criteria),
  ];
  if (measured.unweighed_modes) {
    const places = measured.unweighed_modes.map((scale) => scale.toFixed(1)).join(' and ');
    found.push({
      text: `Warm-up found another explanation of the data, and the chains have not moved between the two often enough to weigh them (ln alpha_s of the null subset near ${places}).`,
      factor: UNKNOWN_FACTOR,
    });
  }
  const { value, individual, subset } = largestError(measured.mean_gamma_se);
  if (max_se && value > max_se) {
    const cell = `individual ${quote(study.individuals[individual])} in ${subsetInWords(study, subset)}`;
    found.push({
      text: `The response probability of ${cell} has a standard error of ${value.toFixed(3)}, and should have at most ${max_se}.`,
      factor: (value / max_se) ** 2,
    });
  }
  return found;
}
