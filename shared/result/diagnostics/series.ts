// One quantity's draws in the kernel, which runs the long loops of its diagnostics.
import { range } from '../../base/collections.ts';
import { type Address, KernelInstance } from '../../model/kernel-instance.ts';
import { type Matrix, minimum, sum } from '../../numeric/arrays.ts';
import { chainStarts } from '../draws.ts';
import type { ChainMoments } from './chains.ts';
import { allLagSums, type LagSums } from './lags.ts';

/** kernel/draws/series.ts describes these. */
interface SeriesExports {
  openSeries(values: Address, answers: Address, halfStarts: Address, halfLength: number): Address;
  rankSeries(series: Address): void;
  dropDraw(series: Address, draw: number): void;
  seriesQuantile(series: Address, probability: number): number;
  centreValues(series: Address): void;
  centreRanks(series: Address): void;
  centreDistances(series: Address, centre: number): void;
  fourLagSums(series: Address, lag: number): void;
  centredHalf(series: Address, at: number): Address;
  indicateAtMost(series: Address, bound: number): void;
  indicatorLagSum(series: Address, lag: number): number;
  centreIndicators(series: Address): void;
  distinctDraws(series: Address, start: number, length: number): number;
  sketchLogarithms(series: Address, start: number, length: number, taken: number): number;
  countRankBins(series: Address, start: number, length: number, bins: number): void;
}

/** The half chains of some function of the draws. `lagSums` lasts only until the next function is asked for. */
export interface Halves extends ChainMoments {
  lagSums: LagSums;
}

/** One variable's chain means, and its deviations from them at some evenly spaced draws. */
export interface Sketch {
  means: number[];
  deviations: Float64Array;
}

/** Sums up to this lag are taken directly, which is fastest for well-mixed chains. One FFT gives all longer ones. */
const DIRECT_LAGS = 400;
/** The same limit for indicators, whose direct sums take 64 draws at a time. */
const DIRECT_INDICATOR_LAGS = 2000;
const MOST_RANK_BINS = 32;

/** Holds chains of these lengths, one after another. Wherever chains are compared, they are cut to the shortest. */
export class KernelSeries extends KernelInstance<SeriesExports> {
  readonly starts: number[];
  /** The shortest chain's length, and the length of its halves. */
  readonly length: number;
  readonly half: number;
  private readonly series: Address;
  private readonly values: Float64Array;
  private readonly answers: Float64Array;

  constructor(chainLengths: number[]) {
    super();
    this.starts = chainStarts({ chainLengths });
    this.length = minimum(chainLengths);
    this.half = this.length >> 1;
    const halves = Int32Array.from(this.starts.flatMap((start) => [start, start + this.length - this.half]));
    const sizes = [sum(chainLengths), Math.max(this.length, 2 * halves.length, MOST_RANK_BINS)];
    const [values, answers] = sizes.map((size) => this.kernel.allocate(8 * size));
    this.series = this.kernel.openSeries(values, answers, this.copyIn(halves), this.half);
    this.values = this.doublesAt(values, sizes[0]);
    this.answers = this.doublesAt(answers, sizes[1]);
  }

  read(draws: Float64Array): void {
    this.values.set(draws);
    this.kernel.rankSeries(this.series);
  }

  /** Leaves these draws out of every later quantile and rank. */
  drop(draws: number[]): void {
    for (const draw of draws) this.kernel.dropDraw(this.series, draw);
  }

  quantile(probability: number): number {
    return this.kernel.seriesQuantile(this.series, probability);
  }

  plain(): Halves {
    this.kernel.centreValues(this.series);
    return this.halves(this.denseLagSums());
  }

  normalScores(): Halves {
    this.kernel.centreRanks(this.series);
    return this.halves(this.denseLagSums());
  }

  /** The normal scores of the draws' distances from `centre`. */
  foldedScores(centre: number): Halves {
    this.kernel.centreDistances(this.series, centre);
    return this.halves(this.denseLagSums());
  }

  /** The indicator that a draw is at most `bound`. */
  atMost(bound: number): Halves {
    this.kernel.indicateAtMost(this.series, bound);
    let all: Float64Array | undefined;
    return this.halves((lag) => {
      if (lag < DIRECT_INDICATOR_LAGS) return this.kernel.indicatorLagSum(this.series, lag);
      if (!all) this.kernel.centreIndicators(this.series);
      all ??= this.everyLagSum();
      return all[lag];
    });
  }

  /** The fewest distinct draws in any chain of a continuous quantity. */
  fewestDistinct(): number {
    return minimum(this.starts.map((start) => this.kernel.distinctDraws(this.series, start, this.length)));
  }

  /** A sketch of the draws' logarithms, with `taken` deviations from each chain. */
  sketchOfLogarithms(taken: number): Sketch {
    const deviations = new Float64Array(this.starts.length * taken);
    const means = this.starts.map((start, chain) => {
      const mean = this.kernel.sketchLogarithms(this.series, start, this.length, taken);
      deviations.set(this.answers.subarray(0, taken), chain * taken);
      return mean;
    });
    return { means, deviations };
  }

  /** Each chain's draws by bin of the pooled ranks. Tied draws share their ranks equally. */
  rankCounts(bins: number): Matrix {
    return this.starts.map((start) => {
      this.kernel.countRankBins(this.series, start, this.length, bins);
      return Array.from(this.answers.subarray(0, bins));
    });
  }

  private halves(lagSums: LagSums): Halves {
    const count = 2 * this.starts.length;
    const means = Array.from(this.answers.subarray(0, count));
    return { length: this.half, means, variances: Array.from(this.answers.subarray(count, 2 * count)), lagSums };
  }

  private denseLagSums(): LagSums {
    let sums: number[] | Float64Array = [];
    return (lag) => {
      if (lag >= DIRECT_LAGS && Array.isArray(sums)) sums = this.everyLagSum();
      while (Array.isArray(sums) && sums.length <= lag) {
        this.kernel.fourLagSums(this.series, sums.length);
        sums.push(this.answers[0], this.answers[1], this.answers[2], this.answers[3]);
      }
      return sums[lag];
    };
  }

  private everyLagSum(): Float64Array {
    const addresses = range(2 * this.starts.length).map((at) => this.kernel.centredHalf(this.series, at));
    return allLagSums(addresses.map((address) => this.doublesAt(address, this.half)));
  }
}
