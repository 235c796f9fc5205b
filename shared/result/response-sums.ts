// Sums over draws of how far the stimulated proportions are from the unstimulated. They differ only where γ is 1.
import { bytesPerRow, type DrawBlock } from '../model/draw-block.ts';
import { fastLog } from '../numeric/fast-math.ts';

/** Its `gamma` is a padded copy. */
export interface ResponseBatch extends DrawBlock {
  subsets: number;
  /** Individuals × subsets. */
  n_s: Float64Array;
  n_u: Float64Array;
  /** Each individual's total of n_u, and each draw's total of α_u. */
  totalsU: Float64Array;
  totalsAlpha: Float64Array;
}

/** The sums of p_s − p_u and of ln(p_s / p_u), each individuals × subsets. */
export type ResponseSums = Record<'diff' | 'logd', Float64Array>;

/** The sums so far and the ratios that are not yet in `logd`, with working space for one row of γ. */
interface Tally extends ResponseSums, Record<'products' | 'weightsU' | 'weightsS', Float64Array> {
  responding: Int32Array;
}

/** Everyone is taken through this many draws at a time, so that those draws stay in the processor's cache. */
const TILE = 24;

/**
 * Adds an individual's draws from `from` up to `to`, and returns the next draw. Ratios are multiplied, which saves nearly every
 * logarithm, and it stops early once a product is far enough from 1 to risk overflow.
 */
function addDraws(
  batch: ResponseBatch,
  gamma: DataView,
  individual: number,
  from: number,
  to: number,
  tally: Tally,
): number {
  const { subsets, alphaU, alphaS, totalsAlpha, totalsU, n_u, n_s } = batch;
  const { diff, products, weightsU, weightsS, responding } = tally;
  const own = individual * subsets;
  const end = own + subsets;
  const width = bytesPerRow(subsets);
  const totalU = totalsU[individual];
  let isSafe = true;
  let t = from;
  for (; t < to && isSafe; t++) {
    const row = (t * totalsU.length + individual) * width;
    const first = t * subsets;
    let count = 0;
    let massU = 0;
    let massS = 0;
    for (let base = 0; base < subsets; base += 32) {
      let bits = gamma.getInt32(row + (base >> 3), true);
      if (subsets - base < 32) bits &= ~(-1 << (subsets - base));
      while (bits !== 0) {
        const lowest = bits & -bits;
        bits ^= lowest;
        const k = base | (31 ^ Math.clz32(lowest));
        const weightU = alphaU[first + k] + n_u[own + k];
        const weightS = alphaS[first + k] + n_s[own + k];
        weightsU[count] = weightU;
        weightsS[count] = weightS;
        responding[count++] = own + k;
        massU += weightU;
        massS += weightS;
      }
    }
    const scale = 1 / (totalsAlpha[t] + totalU);
    const toUnstimulated = massU / massS;
    for (let j = 0; j < count; j++) {
      const cell = responding[j];
      const weightU = weightsU[j];
      const weightS = weightsS[j] * toUnstimulated;
      const product = products[cell] * (weightS / weightU);
      diff[cell] += (weightS - weightU) * scale;
      products[cell] = product;
      if (product > 1e100 || product < 1e-100) isSafe = false;
    }
  }
  if (!isSafe) takeLogarithms(tally, own, end);
  return t;
}

function takeLogarithms({ products, logd }: Tally, from: number, to: number): void {
  for (let cell = from; cell < to; cell++) {
    if (products[cell] !== 1) logd[cell] += fastLog(products[cell]);
    products[cell] = 1;
  }
}

export function sumResponses(batch: ResponseBatch): ResponseSums {
  const { subsets, totalsAlpha, totalsU } = batch;
  const cells = totalsU.length * subsets;
  const tally: Tally = {
    diff: new Float64Array(cells),
    logd: new Float64Array(cells),
    products: new Float64Array(cells).fill(1),
    weightsU: new Float64Array(subsets),
    weightsS: new Float64Array(subsets),
    responding: new Int32Array(subsets),
  };
  const gamma = new DataView(batch.gamma.buffer, batch.gamma.byteOffset);
  for (let from = 0; from < totalsAlpha.length; from += TILE) {
    const to = Math.min(totalsAlpha.length, from + TILE);
    for (let individual = 0; individual < totalsU.length; individual++) {
      for (let t = from; t < to; ) t = addDraws(batch, gamma, individual, t, to, tally);
    }
  }
  takeLogarithms(tally, 0, cells);
  return { diff: tally.diff, logd: tally.logd };
}
