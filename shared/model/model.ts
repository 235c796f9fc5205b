// The fixed part of a posterior: counts, priors and the indexes that the moves walk.
import { range } from '../base/collections.ts';
import { type Matrix, maximum, sum } from '../numeric/arrays.ts';
import { freeCells } from './free-cells.ts';
import { levelsOf } from './rising-table.ts';

export interface ModelInput {
  /** Individuals × subsets, the null subset last. */
  n_s: Matrix;
  n_u: Matrix;
  withFisher: boolean;
}

export interface Column {
  stimulated: Float64Array;
  unstimulated: Float64Array;
  /** The individuals who may respond here. */
  free: Int32Array;
  /** The mean of the exponential prior on this column's α_u and α_s. */
  priorMean: number;
  /** The distinct counts that the likelihood adds to α_u: everyone's n_u + n_s, and n_u for those who may respond. */
  levelsU: Float64Array;
  /** The distinct counts that it adds to α_s: n_s for those who may respond. */
  levelsS: Float64Array;
  /** The position of each individual's count in `levelsU` or `levelsS`. */
  pooledLevel: Int32Array;
  unstimulatedLevel: Int32Array;
  stimulatedLevel: Int32Array;
}

export interface Model {
  individuals: number;
  columns: Column[];
  /** N_s + N_u per individual. */
  totals: Float64Array;
  /** ω ~ Beta(omegaShape, 1). */
  omegaShape: number;
  /** With ω integrated out, the log odds of a response given how many others in the column respond. */
  logPriorOdds: Float64Array;
}

/** Each subset's α has a prior mean of this share of the largest sample; the null gets the rest, but no less. */
const PRIOR_SHARE = 0.01;

function indexLevels(counts: number[]): [Float64Array, (count: number) => number] {
  const levels = levelsOf(counts);
  const positions = new Map(Array.from(levels, (level, position) => [level, position]));
  return [levels, (count) => positions.get(count) ?? 0];
}

function buildColumn(stimulated: number[], unstimulated: number[], free: number[], priorMean: number): Column {
  const pooled = stimulated.map((count, i) => count + unstimulated[i]);
  const [levelsU, positionU] = indexLevels([...pooled, ...free.map((i) => unstimulated[i])]);
  const [levelsS, positionS] = indexLevels(free.map((i) => stimulated[i]));
  return {
    stimulated: new Float64Array(stimulated),
    unstimulated: new Float64Array(unstimulated),
    free: new Int32Array(free),
    priorMean,
    levelsU,
    levelsS,
    pooledLevel: new Int32Array(pooled.map(positionU)),
    unstimulatedLevel: new Int32Array(unstimulated.map(positionU)),
    stimulatedLevel: new Int32Array(stimulated.map(positionS)),
  };
}

export function buildModel({ n_s, n_u, withFisher }: ModelInput): Model {
  const subsets = n_s[0].length;
  const free = freeCells(n_s, n_u, withFisher);
  const largestSample = maximum([...n_s, ...n_u].map(sum));
  const everyone = range(n_s.length);
  const columns = range(subsets).map((k) => {
    const isNull = k === subsets - 1;
    const share = isNull ? Math.max(1 - PRIOR_SHARE * (subsets - 1), PRIOR_SHARE) : PRIOR_SHARE;
    return buildColumn(
      n_s.map((row) => row[k]),
      n_u.map((row) => row[k]),
      everyone.filter((i) => (isNull ? free[i].includes(true) : free[i][k])),
      share * largestSample,
    );
  });
  const totals = new Float64Array(everyone.map((i) => sum(n_s[i]) + sum(n_u[i])));
  const omegaShape = 1 / subsets;
  const logPriorOdds = new Float64Array(
    everyone.map((others) => Math.log((omegaShape + others) / (n_s.length - others))),
  );
  return { individuals: n_s.length, columns, totals, omegaShape, logPriorOdds };
}
