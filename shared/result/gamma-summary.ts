// Summarises the γ draws in one pass: their means, the means' standard errors, and each subset's number of responders.
import { bytesPerRow } from '../model/draw-block.ts';
import { type Matrix, toRows } from '../numeric/arrays.ts';
import { chainStarts, type Draws, drawCount, respondingSubsets } from './draws.ts';

export interface GammaSummary {
  mean: Matrix;
  /** Monte Carlo standard errors by batch means, or `null` if there are too few draws to form two batches. */
  standardError: Matrix | null;
  /** The number of responding individuals, as a flat array of subsets × draws. */
  responders: Uint32Array;
}

/**
 * This many batches estimate a standard error to about a tenth, and each is still much longer than the autocorrelation
 * time.
 */
const BATCHES = 64;

function countBatch(draws: Draws, from: number, to: number, counts: Uint32Array, responders: Uint32Array): void {
  const { individuals, subsets, gamma } = draws;
  const total = responders.length / subsets;
  const responding = new Int32Array(subsets);
  const inDraw = new Uint32Array(subsets);
  for (let t = from; t < to; t++) {
    inDraw.fill(0);
    for (let i = 0; i < individuals; i++) {
      const count = respondingSubsets(gamma, t * individuals + i, bytesPerRow(subsets), responding);
      for (let j = 0; j < count; j++) {
        counts[i * subsets + responding[j]]++;
        inDraw[responding[j]]++;
      }
    }
    for (let k = 0; k < subsets; k++) responders[k * total + t] = inDraw[k];
  }
}

export function summariseGamma(draws: Draws): GammaSummary {
  const { individuals, subsets, chainLengths } = draws;
  const total = drawCount(draws);
  const cells = individuals * subsets;
  const responders = new Uint32Array(subsets * total);
  const counts = new Uint32Array(cells);
  const sums = new Float64Array(cells);
  const weightedSquares = new Float64Array(cells);
  let batches = 0;
  chainStarts(draws).forEach((start, chain) => {
    const length = chainLengths[chain];
    const parts = Math.min(length, Math.ceil(BATCHES / chainLengths.length));
    for (let part = 0; part < parts; part++, batches++) {
      const from = start + Math.floor((part * length) / parts);
      const to = start + Math.floor(((part + 1) * length) / parts);
      counts.fill(0);
      countBatch(draws, from, to, counts, responders);
      for (let cell = 0; cell < cells; cell++) {
        sums[cell] += counts[cell];
        weightedSquares[cell] += (counts[cell] * counts[cell]) / (to - from);
      }
    }
  });
  const errors = sums.map((count, cell) =>
    Math.sqrt(Math.max(0, weightedSquares[cell] - (count * count) / total) / (batches - 1) / total),
  );
  return {
    mean: toRows(
      sums.map((count) => count / total),
      subsets,
    ),
    standardError: batches < 2 ? null : toRows(errors, subsets),
    responders,
  };
}
