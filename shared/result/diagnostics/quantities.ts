// Diagnoses a batch of monitored quantities. Batches share nothing, so any thread may take any of them.
import { range } from '../../base/collections.ts';
import { bytesPerRow } from '../../model/draw-block.ts';
import { sum } from '../../numeric/arrays.ts';
import { byteWeights, readScores } from '../score-series.ts';
import { Diagnoser, type Diagnosis } from './convergence.ts';
import type { Sketch } from './series.ts';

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

const SKETCHED_PER_VARIABLE = 10;
const FEWEST_SKETCHED = 1000;

let lastDiagnoser: Diagnoser | undefined;

/** The batches of one check share a diagnoser, because its table of normal scores is slow to fill. */
function diagnoserFor(chainLengths: number[]): Diagnoser {
  if (!lastDiagnoser || String(lastDiagnoser.chainLengths) !== String(chainLengths))
    lastDiagnoser = new Diagnoser(chainLengths);
  return lastDiagnoser;
}

export function diagnoseSeries({ chainLengths, series, isAlpha, variables }: SeriesBatch): Finding[] {
  const count = sum(chainLengths);
  const diagnoser = diagnoserFor(chainLengths);
  // The chain means use every draw, because their spread is what is measured. Fewer are enough for the covariance.
  const wanted = Math.max(FEWEST_SKETCHED, SKETCHED_PER_VARIABLE * variables);
  const taken = Math.min(diagnoser.series.length, Math.ceil(wanted / chainLengths.length));
  return range(series.length / count).map((j) => ({
    ...diagnoser.diagnose(series.subarray(j * count, (j + 1) * count)),
    unique: isAlpha ? diagnoser.series.fewestDistinct() : null,
    sketch: isAlpha && variables > 0 ? diagnoser.series.sketchOfLogarithms(taken) : undefined,
  }));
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
