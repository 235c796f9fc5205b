// The convergence verdict of a fit, and advice on what to do if it has not converged.
import { option, type Words, words } from '../../base/phrase.ts';
import { quoteList, withCommas } from '../../base/words.ts';
import { maximum, minimum } from '../../numeric/arrays.ts';
import type { Study } from '../../study/study.ts';
import { flagSamples } from '../quality.ts';
import type { Diagnostics, FittedResult, Measurements } from '../schema.ts';
import {
  type CheckedMeasurements,
  CONVERGED,
  FEWEST_CHAINS,
  FEWEST_DRAWS,
  largestError,
  type Shortfall,
  shortfalls,
} from './criteria.ts';

/** If the chains need to be more than this many times longer, extending them may not be enough. */
const FAR_FROM_CONVERGED = 20;

function adviceFor(
  study: Study,
  { chains, draws_per_chain }: CheckedMeasurements,
  found: Shortfall[],
): Words | undefined {
  if (found.length === 0) return undefined;
  const untilConverged = option('until_converged', true);
  if (chains < FEWEST_CHAINS)
    return words`Fit the data with several chains (${option('replications', 8)}) and ${untilConverged}.`;
  const extend = words`Run the same fit with ${option('extend', true)} and ${untilConverged}, which goes on from where it stopped.`;
  if (draws_per_chain < FEWEST_DRAWS || maximum(found.map(({ factor }) => factor)) <= FAR_FROM_CONVERGED) return extend;
  const extreme = flagSamples(study).flatMap(({ code, individual }) => (code === 'mostly_positive' ? individual : []));
  return extreme.length > 0
    ? words`A control that is mostly positive can keep the chains apart. Check the gates of ${quoteList(extreme)}, or leave such people out with ${option('subset')}. ${extend}`
    : words`${extend} If that does not help, look at the traces in the report, and test fewer rare subsets with a stricter ${option('category_filter')}.`;
}

/** The advice for a fit that has not converged, with its options left for a front end to spell. */
export function adviceOf(result: FittedResult): Words | undefined {
  const { fit, diagnostics } = result;
  if (diagnostics.converged) return undefined;
  const measured = {
    chains: fit.chain_lengths.length,
    draws_per_chain: minimum(fit.chain_lengths),
    mean_gamma_se: fit.mean_gamma_se,
    quantities: diagnostics.quantities,
    mpsrf: diagnostics.mpsrf,
    unweighed_modes: diagnostics.unweighed_modes,
  };
  return adviceFor(result, measured, shortfalls(result, measured, CONVERGED));
}

/** Decides whether a fit has converged. `unmetCriteria` is given only if the user set stop criteria. */
export function judge(study: Study, measured: Measurements, unmetCriteria?: string[]): Diagnostics {
  const { quantities, chains, mpsrf } = measured;
  const found = shortfalls(study, measured, CONVERGED);
  const extreme = (pick: (values: number[]) => number, field: 'rhat' | 'ess_bulk' | 'ess_tail'): number | null => {
    const defined = quantities.map((quantity) => quantity[field]).filter((value) => value !== null);
    return defined.length === 0 ? null : pick(defined);
  };
  const figures = {
    max_rhat: extreme(maximum, 'rhat'),
    min_ess_bulk: extreme(minimum, 'ess_bulk'),
    min_ess_tail: extreme(minimum, 'ess_tail'),
    max_mean_gamma_se: measured.mean_gamma_se && largestError(measured.mean_gamma_se).value,
  };
  const converged = found.length === 0;
  const fewest = Math.min(figures.min_ess_bulk ?? Infinity, figures.min_ess_tail ?? Infinity);
  const roundsToBound = Number(figures.max_rhat?.toFixed(3)) >= CONVERGED.max_gd;
  return {
    converged,
    verdict: converged
      ? `Converged: ${chains} independent runs of the model (chains) agree, and each probability of response has a simulation error of at most ${figures.max_mean_gamma_se?.toFixed(3)} ` +
        `(R-hat at most ${figures.max_rhat?.toFixed(roundsToBound ? 4 : 3)}; at least ${withCommas(Math.floor(fewest))} effective draws).`
      : 'Not converged: do not rely on these probabilities yet.',
    problems: found.map(({ text }) => text),
    advice: adviceFor(study, measured, found)?.toString() ?? null,
    ...figures,
    mpsrf,
    ...(measured.unweighed_modes && { unweighed_modes: measured.unweighed_modes }),
    criteria_met: unmetCriteria ? unmetCriteria.length === 0 : null,
    unmet_criteria: unmetCriteria ?? [],
    quantities,
  };
}
