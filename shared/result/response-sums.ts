// Sums over draws of how far the stimulated proportions are from the unstimulated. They differ only where γ is 1.
import { bytesPerRow, type DrawBlock } from '../model/draw-block.ts';
import { fastLog } from '../numeric/fast-math.ts';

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

/** Ratios are multiplied until their product leaves this range, which saves nearly every logarithm. */
const LARGEST_PRODUCT = 1e60;
const SMALLEST_PRODUCT = 1e-60;
/** `scratch` holds these numbers side by side for each subset. */
const N_U = 0;
const N_S = 1;
const WEIGHT_U = 2;
const WEIGHT_S = 3;
const DIFF = 4;
const PRODUCT = 5;
const LOG = 6;
const FIELDS = 8;

function addIndividual(batch: ResponseBatch, individual: number, scratch: Float64Array, responding: Int32Array): void {
  const { subsets, gamma, alphaU, alphaS, totalsAlpha, totalsU } = batch;
  const width = bytesPerRow(subsets);
  const stride = totalsU.length * width;
  const totalU = totalsU[individual];
  for (let t = 0, row = individual * width; t < totalsAlpha.length; t++, row += stride) {
    const first = t * subsets;
    let count = 0;
    let massU = 0;
    let massS = 0;
    for (let byte = 0; byte < width; byte++) {
      for (let bits = gamma[row + byte]; bits !== 0; bits &= bits - 1) {
        const k = (byte << 3) | (31 ^ Math.clz32(bits & -bits));
        const at = k * FIELDS;
        const weightU = alphaU[first + k] + scratch[at | N_U];
        const weightS = alphaS[first + k] + scratch[at | N_S];
        scratch[at | WEIGHT_U] = weightU;
        scratch[at | WEIGHT_S] = weightS;
        massU += weightU;
        massS += weightS;
        responding[count++] = at;
      }
    }
    const scale = 1 / (totalsAlpha[t] + totalU);
    const toUnstimulated = massU / massS;
    for (let j = 0; j < count; j++) {
      const at = responding[j];
      const weightU = scratch[at | WEIGHT_U];
      const weightS = scratch[at | WEIGHT_S] * toUnstimulated;
      scratch[at | DIFF] += (weightS - weightU) * scale;
      const product = scratch[at | PRODUCT] * (weightS / weightU);
      scratch[at | PRODUCT] = product;
      if (product > LARGEST_PRODUCT || product < SMALLEST_PRODUCT) takeLogarithm(scratch, at);
    }
  }
}

function takeLogarithm(scratch: Float64Array, at: number): void {
  if (scratch[at + PRODUCT] !== 1) scratch[at + LOG] += fastLog(scratch[at + PRODUCT]);
  scratch[at + PRODUCT] = 1;
}

export function sumResponses(batch: ResponseBatch): ResponseSums {
  const { subsets, n_s, n_u } = batch;
  const sums = { diff: new Float64Array(n_s.length), logd: new Float64Array(n_s.length) };
  const scratch = new Float64Array(FIELDS * subsets);
  const responding = new Int32Array(subsets);
  for (let row = 0; row < n_s.length; row += subsets) {
    scratch.fill(0);
    for (let k = 0; k < subsets; k++) {
      scratch[FIELDS * k + N_U] = n_u[row + k];
      scratch[FIELDS * k + N_S] = n_s[row + k];
      scratch[FIELDS * k + PRODUCT] = 1;
    }
    addIndividual(batch, row / subsets, scratch, responding);
    for (let k = 0; k < subsets; k++) {
      takeLogarithm(scratch, FIELDS * k);
      sums.diff[row + k] = scratch[FIELDS * k + DIFF];
      sums.logd[row + k] = scratch[FIELDS * k + LOG];
    }
  }
  return sums;
}
