// Gibbs updates of one column of γ, with its ω integrated out.
import { Chain } from '../chain';
import { Column } from '../column';
import { Cell } from '../individual';
import { log, risingDifference } from '../math';

/** No logistic noise is larger than this, because uniforms have 32 bits. */
const NOISE_LIMIT = 23.0;
/** A uniform within this distance of ½ gives logistic noise of less than USUAL_NOISE. */
const USUAL_REACH = 0.48;
const USUAL_NOISE = 4.0;

/** ℓ(γ_ik = 1) − ℓ(γ_ik = 0), for a cell that is 0 now. */
export function exactLogRatio(chain: Chain, column: Column, cell: Cell): f64 {
  const person = cell.person;
  let U = person.U + chain.alphaU[column.k] + cell.unstimulated;
  let S = person.S + cell.stimulated;
  let B = person.B + chain.alphaS[column.k];
  let ratio = person.responses === 0 ? chain.firstResponseTerm(person) : -person.term();
  if (person.responses === 1 && !person.latentNull) {
    const nullCell = chain.nullColumn.cells[person.index];
    U -= chain.alphaU[chain.last] + nullCell.unstimulated;
    S -= nullCell.stimulated;
    B -= chain.alphaS[chain.last];
    ratio -= chain.nullColumn.cellTerm(nullCell);
  }
  return ratio + risingDifference(U, S + 1.0, B, S) + column.cellTerm(cell);
}

/** Bounds the part of the quick test's error that comes from B. */
export function errorInB(chain: Chain, column: Column): f64 {
  const b = chain.alphaS[column.k];
  return (b + 1.0) * log(1.0 + b / chain.alphaS[chain.last]);
}

/**
 * Sets a cell to 1 if its log posterior odds beat the logit of `uniform`. While the null responds, one cell is a small
 * part of U, S and B, so its ratio is close to linear in it: ln Γ(x + d) − ln Γ(x) is within (d + 1) ln(1 + d/x) of d
 * times the logarithm of either end. That settles most cells, exactly as the full ratio would, without any ln Γ.
 */
export function decideCell(chain: Chain, column: Column, cell: Cell, errorOfB: f64, uniform: f64): void {
  const person = cell.person;
  const was = cell.on;
  const u = chain.alphaU[column.k] + cell.unstimulated;
  const s = cell.stimulated;
  const b = chain.alphaS[column.k];
  const size = u + s + b + 1.0;
  const isOnlyResponse = (was & i32(person.responses === 1)) === 1;
  const error = isOnlyResponse ? Infinity : errorOfB + size * size * person.curvature;
  const linear = column.cellTerm(cell) + person.entry + u * person.slopeU + s * person.slopeS + b * person.slopeB;
  let threshold = -chain.logPriorOdds[column.responderCount - was];
  const largestNoise = abs(uniform - 0.5) < USUAL_REACH ? USUAL_NOISE : NOISE_LIMIT;
  if (abs(linear - threshold) < error + largestNoise) threshold += log(uniform / (1.0 - uniform));
  let now = i32(linear > threshold);
  if (abs(linear - threshold) <= error) {
    if (was) chain.flipCell(column, cell);
    now = i32(exactLogRatio(chain, column, cell) > threshold);
  } else if (now === was) return;
  if (now !== cell.on) chain.flipCell(column, cell);
  if (now === was) return;
  chain.prepare(person);
  person.changed = 1;
}

/** `direction` is 1 to take the individuals in order, and −1 to take them in reverse. */
export function updateColumn(chain: Chain, column: Column, direction: i32): void {
  const cells = column.cells;
  const responders = column.responders;
  const errorOfB = errorInB(chain, column);
  let listed = 0;
  for (let left = cells.length, j = direction > 0 ? 0 : left - 1; left > 0; left--, j += direction) {
    const cell = cells[j];
    decideCell(chain, column, cell, errorOfB, chain.random.uniform());
    responders[listed] = cell;
    listed += cell.on;
  }
}
