// Diagnoses a batch of monitored quantities. Batches share nothing, so any thread may take any of them.
import { range } from '../../base/collections.ts';
import { bytesPerRow } from '../../model/draw-block.ts';
import { minimum, sum } from '../../numeric/arrays.ts';
import { fastLog } from '../../numeric/fast-math.ts';
import { equalChains } from '../draws.ts';
import { byteWeights, readScores } from '../score-series.ts';
import { Diagnoser, type Diagnosis } from './convergence.ts';
import { type Sketch, sketch } from './sketch.ts';

export interface Finding extends Diagnosis {
  /** The fewest distinct draws in any chain, for α only. */
  unique: number | null;
  sketch?: Sketch;
}

export interface SeriesBatch {
  chainLengths: number[];
  /** Quantities × draws. */
  series: Float64Array;
  isAlpha: boolean;
  /** The number of variables in the multivariate factor, or 0 if these series are not among them. */
  variables: number;
}

export interface ScoreBatch {
  chainLengths: number[];
  /** The γ draws of a few individuals. */
  gamma: Uint8Array;
  individuals: number;
  weights: Record<'FS' | 'PFS', number[]>;
}

let lastDiagnoser: Diagnoser | undefined;

/** The batches of one check share a diagnoser, because its table of normal scores is slow to fill. */
function diagnoserFor(chainLengths: number[]): Diagnoser {
  if (!lastDiagnoser || String(lastDiagnoser.chainLengths) !== String(chainLengths))
    lastDiagnoser = new Diagnoser(chainLengths);
  return lastDiagnoser;
}

/** A continuous quantity never returns to an earlier value, so it is enough to count its changes. */
function fewestDistinct(series: Float64Array, length: number): number {
  let fewest = length;
  for (let start = 0; start < series.length; start += length) {
    let distinct = 1;
    for (let j = start + 1; j < start + length; j++) if (series[j] !== series[j - 1]) distinct++;
    fewest = Math.min(fewest, distinct);
  }
  return fewest;
}

/** Overwrites the series. */
function logarithms(series: Float64Array): Float64Array {
  for (let j = 0; j < series.length; j++) series[j] = fastLog(series[j]);
  return series;
}

/** It may overwrite the batch's series. */
export function diagnoseSeries({ chainLengths, series, isAlpha, variables }: SeriesBatch): Finding[] {
  const count = sum(chainLengths);
  const diagnoser = diagnoserFor(chainLengths);
  return range(series.length / count).map((j) => {
    const all = series.subarray(j * count, (j + 1) * count);
    const diagnosis = diagnoser.diagnose(all);
    if (!isAlpha) return { ...diagnosis, unique: null };
    const equal = equalChains(all, { chainLengths });
    return {
      ...diagnosis,
      unique: fewestDistinct(equal, minimum(chainLengths)),
      sketch: variables > 0 ? sketch(logarithms(equal), chainLengths.length, variables) : undefined,
    };
  });
}

/** Each individual's FS, and then its PFS. */
export function diagnoseScores({ chainLengths, gamma, individuals, weights }: ScoreBatch): Finding[] {
  const diagnoser = diagnoserFor(chainLengths);
  const table = byteWeights(weights);
  const width = bytesPerRow(weights.FS.length);
  const [FS, PFS] = range(2).map(() => new Float64Array(sum(chainLengths)));
  return range(individuals).flatMap((individual) => {
    readScores(gamma, individual * width, individuals * width, table, FS, PFS);
    return [FS, PFS].map((series) => ({ ...diagnoser.diagnose(series), unique: null }));
  });
}
