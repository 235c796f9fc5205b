// Whether to trust a fit, in plain words.
import { withCommas } from '../../base/words.ts';
import { maximum, minimum } from '../../numeric/arrays.ts';
import type { Study } from '../../study/study.ts';
import type { Diagnostics, Measurements } from '../schema.ts';
import { CONVERGED, FEWEST_CHAINS, largestError, shortfalls } from './criteria.ts';

/** Beyond this, more of the same is unlikely to help soon. */
const FAR_FROM_CONVERGED = 20;

function adviceFor(chains: number, factor: number): string {
  if (chains < FEWEST_CHAINS) return 'Fit the data with several chains (--replications 8) and --until-converged.';
  const extend = 'Run the same command with --extend --until-converged, which keeps the sweeps done so far.';
  return factor > FAR_FROM_CONVERGED
    ? `${extend} If that does not help, look at the traces in the report, and merge sparse subsets with a stricter category_filter.`
    : extend;
}

/** `unmetCriteria` is absent unless stop criteria were requested. */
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
  return {
    converged,
    verdict: converged
      ? `Converged: the ${chains} chains agree (R-hat at most ${figures.max_rhat?.toFixed(3)}), every quantity has at least ${withCommas(Math.floor(fewest))} ` +
        `effective draws, and no response probability has a standard error above ${figures.max_mean_gamma_se?.toFixed(3)}.`
      : 'Not converged: do not rely on these probabilities yet.',
    problems: found.map(({ text }) => text),
    advice: converged ? null : adviceFor(chains, maximum(found.map(({ factor }) => factor))),
    ...figures,
    mpsrf,
    criteria_met: unmetCriteria ? unmetCriteria.length === 0 : null,
    unmet_criteria: unmetCriteria ?? [],
    quantities,
  };
}
