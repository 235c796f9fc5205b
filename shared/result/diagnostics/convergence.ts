// The diagnostics of one quantity, as R's posterior package defines them.
// Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), Bayesian Analysis 16(2), 667–718.
import { range } from '../../base/collections.ts';
import { minimum, sum } from '../../numeric/arrays.ts';
import { chainStarts } from '../draws.ts';
import {
  basicRhat,
  type ChainMoments,
  centreChains,
  effectiveSize,
  gelmanRubin,
  joinHalves,
  overallVariance,
} from './chains.ts';
import { bitLagSums, bitsAtMost, lagSums } from './lags.ts';
import { Levels } from './levels.ts';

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

function lookUp(
  table: Float64Array,
  levels: Int32Array,
  start: number,
  into: Float64Array,
  at: number,
  count: number,
): void {
  for (let j = 0; j < count; j++) into[at + j] = table[levels[start + j]];
}

/** Diagnoses series that hold chains of these lengths, one after another. Longer chains are cut to the shortest. */
export class Diagnoser {
  readonly chainLengths: number[];
  private readonly half: number;
  /** Where each half of each chain starts in a series. */
  private readonly halves: number[];
  /** The draws past the shortest chain's length, and those between the halves of an odd length. */
  private readonly surplus: number[];
  private readonly middles: number[];
  private readonly levels: Levels;
  private readonly scores: Float64Array;
  private readonly work: Float64Array;
  private readonly words: Int32Array[];

  constructor(chainLengths: number[]) {
    const length = minimum(chainLengths);
    const half = length >> 1;
    const starts = chainStarts({ chainLengths });
    this.chainLengths = chainLengths;
    this.half = half;
    this.halves = starts.flatMap((start) => [start, start + length - half]);
    this.surplus = starts.flatMap((start, chain) => range(chainLengths[chain] - length).map((j) => start + length + j));
    this.middles = length % 2 === 0 ? [] : starts.map((start) => start + half);
    this.work = new Float64Array(this.halves.length * half);
    this.levels = new Levels(sum(chainLengths), this.work.length);
    this.scores = new Float64Array(sum(chainLengths));
    this.words = this.halves.map(() => new Int32Array((half >> 5) + 2));
  }

  diagnose(series: Float64Array): Diagnosis {
    const { levels } = this;
    levels.read(series);
    const interval: Diagnosis['interval'] = [levels.quantile(0.025), levels.quantile(0.975)];
    levels.drop(this.surplus);
    return { interval, convergence: this.half < 2 || levels.isConstant() ? UNDEFINED : this.convergence(series) };
  }

  private convergence(series: Float64Array): Convergence {
    const { levels, scores, work, half } = this;
    // The middle draws count towards the quantiles, but not towards the ranks.
    const [low, median, high] = [levels.quantile(0.05), levels.quantile(0.5), levels.quantile(0.95)];
    levels.drop(this.middles);
    levels.normalScores(scores);
    const bulk = this.centre(scores);
    const ess_bulk = effectiveSize(lagSums(work, half), bulk);
    levels.foldedScores(median, scores);
    const rhats = [basicRhat(bulk), basicRhat(this.centre(scores))].filter((value) => value !== null);
    const stuck = rhats.includes(Infinity);
    const upper = this.sizeAtMost(series, high);
    const lower = upper === null ? null : this.sizeAtMost(series, low);
    const split = this.centre(levels.values);
    const essOfMean = effectiveSize(lagSums(work, half), split);
    const unsplit = joinHalves(
      split,
      this.middles.map((draw) => series[draw]),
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

  /** Fills `work` with the centred half chains, in which each draw is its level's entry in `table`. */
  private centre(table: Float64Array): ChainMoments {
    const { halves, half, work } = this;
    for (let j = 0; j < halves.length; j++) lookUp(table, this.levels.ofDraw, halves[j], work, j * half, half);
    return centreChains(work, halves.length);
  }

  /** The effective size of the indicator that a draw is at most `bound`. */
  private sizeAtMost(series: Float64Array, bound: number): number | null {
    const { half } = this;
    const chains = this.halves.map((start, j) => bitsAtMost(series, start, half, bound, this.words[j]));
    return effectiveSize(bitLagSums(chains, half), {
      length: half,
      means: chains.map(({ ones }) => ones / half),
      variances: chains.map(({ ones }) => (ones * (half - ones)) / (half * (half - 1))),
    });
  }
}

/**
 * Returns a function that diagnoses a series. The series holds `chains` chains of `length` draws, one after another.
 */
export function convergenceOf(chains: number, length: number): (series: Float64Array) => Convergence {
  const diagnoser = new Diagnoser(range(chains).map(() => length));
  return (series) => diagnoser.diagnose(series).convergence;
}
