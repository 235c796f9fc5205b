// The diagnostics of one quantity, as R's posterior package defines them.
// Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), Bayesian Analysis 16(2), 667–718.
import { range } from '../../base/collections.ts';
import { basicRhat, effectiveSize, gelmanRubin, joinHalves, overallVariance } from './chains.ts';
import { KernelSeries } from './series.ts';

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

export interface Diagnosis {
  convergence: Convergence;
  /** The central 95% of all draws. */
  interval: [lower: number, upper: number];
}

const UNDEFINED: Convergence = {
  rhat: null,
  ess_bulk: null,
  ess_tail: null,
  mcse_mean: null,
  gelman_rubin: null,
  stuck: false,
};

/** Diagnoses series that hold chains of these lengths, one after another. Longer chains are cut to the shortest. */
export class Diagnoser {
  readonly chainLengths: number[];
  /** It holds the series that was last diagnosed. */
  readonly series: KernelSeries;
  /** The draws past the shortest chain's length, and those between the halves of an odd length. */
  private readonly surplus: number[];
  private readonly middles: number[];

  constructor(chainLengths: number[]) {
    this.chainLengths = chainLengths;
    this.series = new KernelSeries(chainLengths);
    const { starts, length, half } = this.series;
    this.surplus = starts.flatMap((start, chain) => range(chainLengths[chain] - length).map((j) => start + length + j));
    this.middles = length % 2 === 0 ? [] : starts.map((start) => start + half);
  }

  diagnose(draws: Float64Array): Diagnosis {
    const { series } = this;
    series.read(draws);
    const interval: Diagnosis['interval'] = [series.quantile(0.025), series.quantile(0.975)];
    series.drop(this.surplus);
    const isDefined = series.half >= 2 && series.quantile(0) !== series.quantile(1);
    return { interval, convergence: isDefined ? this.convergence(draws) : UNDEFINED };
  }

  private convergence(draws: Float64Array): Convergence {
    const { series } = this;
    // The middle draws count towards the quantiles, but not towards the ranks.
    const [low, median, high] = [series.quantile(0.05), series.quantile(0.5), series.quantile(0.95)];
    series.drop(this.middles);
    const bulk = series.normalScores();
    const ess_bulk = effectiveSize(bulk);
    const rhats = [basicRhat(bulk), basicRhat(series.foldedScores(median))].filter((value) => value !== null);
    const stuck = rhats.includes(Infinity);
    const upper = effectiveSize(series.atMost(high));
    const lower = upper === null ? null : effectiveSize(series.atMost(low));
    const split = series.plain();
    const essOfMean = effectiveSize(split);
    const unsplit = joinHalves(
      split,
      this.middles.map((draw) => draws[draw]),
    );
    return {
      rhat: stuck || rhats.length === 0 ? null : Math.max(...rhats),
      ess_bulk,
      ess_tail: lower === null || upper === null ? null : Math.min(lower, upper),
      mcse_mean: essOfMean === null ? null : Math.sqrt(overallVariance(unsplit) / essOfMean),
      gelman_rubin: gelmanRubin(unsplit),
      stuck,
    };
  }
}

/**
 * Returns a function that diagnoses a series. The series holds `chains` chains of `length` draws, one after another.
 */
export function convergenceOf(chains: number, length: number): (series: Float64Array) => Convergence {
  const diagnoser = new Diagnoser(range(chains).map(() => length));
  return (series) => diagnoser.diagnose(series).convergence;
}
