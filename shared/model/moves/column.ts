// Gibbs updates of one column of γ, with its ω integrated out.
import { fastLog, logRising } from '../../numeric/fast-math.ts';
import { type Chain, cellTerm, flipCell } from '../chain.ts';

/** A logistic variate made from a 32-bit uniform is never larger than this in absolute value. */
const NOISE_LIMIT = 23;

/** Recomputes the slopes and error bound that `updateColumn` uses for its quick, linear test of an individual's cells. */
export function prepareIndividual(chain: Chain, i: number): void {
  const { last, state } = chain;
  const person = chain.people[i];
  const nullColumn = chain.columns[last];
  person.updateSlopes();
  const floor = Math.min(
    state.alphaU[last] + nullColumn.unstimulated[i],
    state.alphaS[last] + nullColumn.stimulated[i],
  );
  person.curvature = person.responses === 0 || person.latentNull ? 3 / floor : Number.POSITIVE_INFINITY;
  person.entry = person.responses === 0 ? firstResponseTerm(chain, i) + person.termU - person.termB : 0;
}

/** A first response brings the null in, and adds one to N in the totals term. */
function firstResponseTerm(chain: Chain, i: number): number {
  return cellTerm(chain.columns[chain.last], i) - fastLog(chain.totals.A + chain.model.totals[i]);
}

/** ℓ(γ_ik = 1) − ℓ(γ_ik = 0), for a cell that is 0 now. */
export function exactLogRatio(chain: Chain, k: number, i: number): number {
  const { last, columns } = chain;
  const { alphaU, alphaS } = chain.state;
  const person = chain.people[i];
  let U = person.U + alphaU[k] + columns[k].unstimulated[i];
  let S = person.S + columns[k].stimulated[i];
  let B = person.B + alphaS[k];
  let ratio = person.responses === 0 ? firstResponseTerm(chain, i) : person.termB - person.termU;
  if (person.responses === 1 && !person.latentNull) {
    U -= alphaU[last] + columns[last].unstimulated[i];
    S -= columns[last].stimulated[i];
    B -= alphaS[last];
    ratio -= cellTerm(columns[last], i);
  }
  return ratio + logRising(U, S + 1) - logRising(B, S) + cellTerm(columns[k], i);
}

export function flipAndPrepare(chain: Chain, k: number, i: number): void {
  flipCell(chain, k, i);
  chain.people[i].updateTerms();
  prepareIndividual(chain, i);
}

/**
 * A cell is 1 when its log-likelihood ratio beats a random threshold. While the null responds, one cell is a
 * small part of U, S and B, so the ratio is close to linear in it: ln Γ(x + d) − ln Γ(x) is within
 * (d + 1) ln(1 + d/x) of d times the logarithm of either end. That settles most cells, exactly as the
 * full ratio would, without any ln Γ.
 */
export function updateColumn(chain: Chain, k: number): void {
  const { people, random } = chain;
  const { logPriorOdds } = chain.model;
  const column = chain.columns[k];
  const { free, gamma, stimulated, unstimulated, responders } = column;
  const alphaU = chain.state.alphaU[k];
  const b = chain.state.alphaS[k];
  const errorInB = (b + 1) * fastLog(1 + b / chain.state.alphaS[chain.last]);
  let listed = 0;
  for (let j = 0; j < free.length; j++) {
    const i = free[j];
    const person = people[i];
    const was = gamma[i];
    const u = alphaU + unstimulated[i];
    const s = stimulated[i];
    const size = u + s + b + 1;
    const isOnlyResponse = was === 1 && person.responses === 1;
    const error = isOnlyResponse ? Number.POSITIVE_INFINITY : errorInB + size * size * person.curvature;
    const linear = cellTerm(column, i) + person.entry + u * person.slopeU + s * person.slopeS + b * person.slopeB;
    let threshold = -logPriorOdds[column.responderCount - was];
    if (Math.abs(linear - threshold) < error + NOISE_LIMIT) threshold += random.logistic();
    let now = linear > threshold ? 1 : 0;
    if (Math.abs(linear - threshold) <= error) {
      if (was) flipAndPrepare(chain, k, i);
      now = exactLogRatio(chain, k, i) > threshold ? 1 : 0;
    }
    if (now !== gamma[i]) flipAndPrepare(chain, k, i);
    if (now !== was) person.changed = 1;
    if (now) responders[listed++] = i;
  }
}
