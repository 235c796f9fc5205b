// The loops over one quantity's draws that its diagnostics need. shared/result/diagnostics/series.ts calls these.
import { log } from '../math';
import { HalfChain } from './half-chain';
import { Levels } from './levels';

/** The host writes the draws into `values`, one chain after another, and reads answers from `answers`. */
class Series {
  levels: Levels;

  constructor(
    public values: StaticArray<f64>,
    public answers: StaticArray<f64>,
    public halves: StaticArray<HalfChain>,
  ) {
    this.levels = new Levels(values.length);
  }

  /** Answers with every half's mean, and then with every half's variance. */
  answerMoments(): void {
    const count = this.halves.length;
    for (let at = 0; at < count; at++) {
      this.answers[at] = this.halves[at].mean;
      this.answers[count + at] = this.halves[at].variance;
    }
  }

  centreHalves(table: StaticArray<f64>): void {
    for (let at = 0; at < this.halves.length; at++) this.halves[at].centre(table, this.levels.ofDraw);
    this.answerMoments();
  }
}

export function openSeries(
  values: StaticArray<f64>,
  answers: StaticArray<f64>,
  halfStarts: StaticArray<i32>,
  halfLength: i32,
): Series {
  const halves = new StaticArray<HalfChain>(halfStarts.length);
  for (let at = 0; at < halves.length; at++) halves[at] = new HalfChain(halfStarts[at], halfLength);
  return new Series(values, answers, halves);
}

export function rankSeries(series: Series): void {
  series.levels.read(series.values);
}

export function dropDraw(series: Series, draw: i32): void {
  series.levels.drop(draw);
}

export function seriesQuantile(series: Series, probability: f64): f64 {
  return series.levels.quantile(probability);
}

export function centreValues(series: Series): void {
  series.centreHalves(series.levels.values);
}

export function centreRanks(series: Series): void {
  series.levels.scoreRanks();
  series.centreHalves(series.levels.scores);
}

export function centreDistances(series: Series, centre: f64): void {
  series.levels.scoreDistances(centre);
  series.centreHalves(series.levels.scores);
}

export function fourLagSums(series: Series, lag: i32): void {
  series.answers.fill(0, 0, 4);
  for (let at = 0; at < series.halves.length; at++) series.halves[at].addFourLags(lag, series.answers);
}

export function centredHalf(series: Series, at: i32): StaticArray<f64> {
  return series.halves[at].centred;
}

export function indicateAtMost(series: Series, bound: f64): void {
  for (let at = 0; at < series.halves.length; at++) series.halves[at].indicate(series.values, bound);
  series.answerMoments();
}

export function indicatorLagSum(series: Series, lag: i32): f64 {
  let total = 0.0;
  for (let at = 0; at < series.halves.length; at++) total += series.halves[at].indicatorLag(lag);
  return total;
}

export function centreIndicators(series: Series): void {
  for (let at = 0; at < series.halves.length; at++) series.halves[at].centreIndicator();
}

/** A continuous quantity never returns to an earlier value, so it is enough to count its changes. */
export function distinctDraws(series: Series, start: i32, length: i32): i32 {
  const values = series.values;
  let distinct = 1;
  for (let j = start + 1; j < start + length; j++) distinct += i32(values[j] !== values[j - 1]);
  return distinct;
}

/** Returns the mean logarithm of one chain, and answers with the deviations from it of `taken` evenly spaced draws. */
export function sketchLogarithms(series: Series, start: i32, length: i32, taken: i32): f64 {
  const values = series.values;
  // Logarithms are summed relative to the first one, so that a constant chain's deviations are exactly 0.
  const first = log(values[start]);
  let total = 0.0;
  for (let j = start; j < start + length; j++) total += log(values[j]) - first;
  const mean = first + total / f64(length);
  for (let j = 0; j < taken; j++) series.answers[j] = log(values[start + i32((i64(j) * length) / taken)]) - mean;
  return mean;
}

/** Answers with how many of a ranked chain's draws fall in each bin of the ranks. Tied draws share their ranks equally. */
export function countRankBins(series: Series, start: i32, length: i32, bins: i32): void {
  const levels = series.levels;
  const width = f64(series.values.length) / f64(bins);
  for (let j = 0, before = 0; j < levels.size; j++) {
    levels.scores[levels.ranker.order[j]] = f64(before);
    before += levels.counts[levels.ranker.order[j]];
  }
  series.answers.fill(0, 0, bins);
  for (let draw = start; draw < start + length; draw++) {
    const from = levels.scores[levels.ofDraw[draw]];
    const to = from + f64(levels.counts[levels.ofDraw[draw]]);
    for (let bin = i32(from / width); bin < bins && f64(bin) * width < to; bin++)
      series.answers[bin] += (min(to, f64(bin + 1) * width) - max(from, f64(bin) * width)) / (to - from);
  }
}
