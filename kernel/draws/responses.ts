// Sums over draws of how far the stimulated proportions are from the unstimulated. They differ only where γ is 1.
import { log, outsideLoop } from '../math';

/** Everyone is taken through this many draws at a time, so that those draws stay in the processor's cache. */
const TILE = 24;
/** Ratios are multiplied, which saves nearly every logarithm, until a product is this far from 1. */
const FARTHEST_PRODUCT = 1e100;

class ResponseSums {
  private products: StaticArray<f64>;
  // Working space for one row of γ.
  private weightsU: StaticArray<f64>;
  private weightsS: StaticArray<f64>;
  private responding: StaticArray<i32>;

  constructor(
    private subsets: i32,
    private alphaU: StaticArray<f64>,
    private alphaS: StaticArray<f64>,
    private countsU: StaticArray<f64>,
    private countsS: StaticArray<f64>,
    private diff: StaticArray<f64>,
    private logd: StaticArray<f64>,
  ) {
    this.products = new StaticArray<f64>(diff.length).fill(1);
    this.weightsU = new StaticArray<f64>(subsets);
    this.weightsS = new StaticArray<f64>(subsets);
    this.responding = new StaticArray<i32>(subsets);
  }

  /** `row` is the address of the individual's γ in this draw, and `total` is Σ α_u + Σ n_u. */
  add(individual: i32, draw: i32, row: usize, total: f64): void {
    const subsets = this.subsets;
    const own = individual * subsets;
    const first = draw * subsets;
    const weightsU = this.weightsU;
    const weightsS = this.weightsS;
    const responding = this.responding;
    let count = 0;
    let massU = 0.0;
    let massS = 0.0;
    for (let base = 0; base < subsets; base += 64) {
      let bits = load<u64>(row + (base >> 3));
      if (subsets - base < 64) bits &= (u64(1) << u64(subsets - base)) - 1;
      for (; bits !== 0; bits &= bits - 1, count++) {
        const k = base + i32(ctz(bits));
        const weightU = this.alphaU[first + k] + this.countsU[own + k];
        const weightS = this.alphaS[first + k] + this.countsS[own + k];
        weightsU[count] = weightU;
        weightsS[count] = weightS;
        responding[count] = own + k;
        massU += weightU;
        massS += weightS;
      }
    }
    const scale = outsideLoop(1.0 / total);
    const toUnstimulated = outsideLoop(massU / massS);
    const products = this.products;
    const diff = this.diff;
    for (let j = 0; j < count; j++) {
      const cell = responding[j];
      const weightS = weightsS[j] * toUnstimulated;
      const product = products[cell] * (weightS / weightsU[j]);
      diff[cell] += (weightS - weightsU[j]) * scale;
      products[cell] = product;
      if (product > FARTHEST_PRODUCT || product < 1.0 / FARTHEST_PRODUCT) this.takeLogarithm(cell);
    }
  }

  takeLogarithm(cell: i32): void {
    if (this.products[cell] !== 1) this.logd[cell] += log(this.products[cell]);
    this.products[cell] = 1;
  }
}

/**
 * Adds p_s − p_u to `diff`, and ln(p_s / p_u) to `logd`. Those and the counts are individuals × subsets. The draws are
 * laid out as shared/model/draw-block.ts says, and `gamma` is followed by seven spare bytes.
 */
export function sumResponses(
  alphaU: StaticArray<f64>,
  alphaS: StaticArray<f64>,
  gamma: usize,
  totalsOfAlphaU: StaticArray<f64>,
  countsU: StaticArray<f64>,
  countsS: StaticArray<f64>,
  totalsOfCountsU: StaticArray<f64>,
  diff: StaticArray<f64>,
  logd: StaticArray<f64>,
): void {
  const individuals = totalsOfCountsU.length;
  const draws = totalsOfAlphaU.length;
  const subsets = diff.length / individuals;
  const width = (subsets + 7) >> 3;
  const sums = new ResponseSums(subsets, alphaU, alphaS, countsU, countsS, diff, logd);
  for (let from = 0; from < draws; from += TILE) {
    for (let i = 0; i < individuals; i++) {
      for (let t = from; t < min(draws, from + TILE); t++)
        sums.add(i, t, gamma + usize((t * individuals + i) * width), totalsOfAlphaU[t] + totalsOfCountsU[i]);
    }
  }
  for (let cell = 0; cell < diff.length; cell++) sums.takeLogarithm(cell);
}
