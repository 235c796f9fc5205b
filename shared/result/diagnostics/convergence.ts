// The diagnostics of one quantity, as R's posterior package defines them.
// Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), Bayesian Analysis 16(2), 667–718.
import { quantileOfSorted } from '../../numeric/arrays.ts';
import { basicRhat, centreChains, effectiveSize, gelmanRubin, overallVariance } from './chains.ts';
import { Ranker } from './ranks.ts';

/** A statistic is `null` where it is not defined, as for a quantity that is the same in every draw. */
export interface Convergence {
  rhat: number | null;
  ess_bulk: number | null;
  ess_tail: number | null;
  mcse_mean: number | null;
  gelman_rubin: number | null;
  /** True if each chain is constant but the chains differ, which makes R̂ infinite. */
  stuck: boolean;
}

const UNDEFINED: Convergence = {
  rhat: null,
  ess_bulk: null,
  ess_tail: null,
  mcse_mean: null,
  gelman_rubin: null,
  stuck: false,
};

/**
 * Returns a function that diagnoses a series. The series holds `chains` chains of `length` draws, one after another.
 */
export function convergenceOf(chains: number, length: number): (series: Float64Array) => Convergence {
  const half = length >> 1;
  const halves = 2 * chains;
  const ranker = new Ranker(halves * half);
  const whole = new Float64Array(chains * length);
  const split = new Float64Array(halves * half);
  const work = new Float64Array(halves * half);
  const sizeOfWork = (): number | null => effectiveSize(work, centreChains(work, halves));
  const sizeAtQuantile = (quantile: number): number | null => {
    for (let j = 0; j < split.length; j++) work[j] = split[j] <= quantile ? 1 : 0;
    return sizeOfWork();
  };

  return (series) => {
    if (half < 2 || series.every((value) => value === series[0])) return UNDEFINED;
    for (let chain = 0; chain < chains; chain++) {
      split.set(series.subarray(chain * length, chain * length + half), 2 * chain * half);
      split.set(series.subarray((chain + 1) * length - half, (chain + 1) * length), (2 * chain + 1) * half);
    }
    ranker.sort(split);
    // Splitting an odd length drops the middle draws, which still count towards the quantiles.
    const sorted = length % 2 === 0 ? ranker.sorted : series.slice().sort();

    ranker.normalScores(work);
    const bulk = centreChains(work, halves);
    const ess_bulk = effectiveSize(work, bulk);
    ranker.foldedScores(quantileOfSorted(sorted, 0.5), work);
    const rhats = [basicRhat(bulk), basicRhat(centreChains(work, halves))].filter((value) => value !== null);
    const stuck = rhats.includes(Infinity);
    const upper = sizeAtQuantile(quantileOfSorted(sorted, 0.95));
    const lower = upper === null ? null : sizeAtQuantile(quantileOfSorted(sorted, 0.05));
    work.set(split);
    const essOfMean = sizeOfWork();
    whole.set(series);
    const unsplit = centreChains(whole, chains);
    return {
      rhat: stuck || rhats.length === 0 ? null : Math.max(...rhats),
      ess_bulk,
      ess_tail: lower === null || upper === null ? null : Math.min(lower, upper),
      mcse_mean: essOfMean === null ? null : Math.sqrt(overallVariance(unsplit) / essOfMean),
      gelman_rubin: gelmanRubin(unsplit),
      stuck,
    };
  };
}
