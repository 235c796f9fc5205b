// Gibbs updates of one column of γ, with its ω integrated out.
import { Chain } from '../chain';
import { Column } from '../column';
import { Cell } from '../individual';
import { log, outsideLoop, risingDifference } from '../math';
import { uniformOf } from '../random';

/** Flipping a 0 gains its log odds, and flipping a 1 loses them. */
const SIGNS = memory.data<f64>([1, -1]);
/** For each value of a random word's top byte, the least logistic noise that the word can give. */
const LEAST_NOISE = memory.data(256 * 8, 8);
for (let byte: u32 = 0; byte < 256; byte++) {
  const uniform = uniformOf(byte << 24);
  store<f64>(byte << 3, Math.log(uniform / (1.0 - uniform)), LEAST_NOISE);
}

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
 * Roughly the log posterior odds of flipping a cell. While the null responds, one cell is a small part of U, S and B, so
 * its ratio is close to linear in it: ln Γ(x + d) − ln Γ(x) is within (d + 1) ln(1 + d/x) of d times the logarithm of
 * either end. That settles most cells, exactly as the full ratio would, without any ln Γ.
 */
function quickGain(chain: Chain, column: Column, cell: Cell): f64 {
  const person = cell.person;
  const u = chain.alphaU[column.k] + cell.unstimulated;
  const ofSums = u * person.slopeU + cell.stimulated * person.slopeS + chain.alphaS[column.k] * person.slopeB;
  const logOdds = column.cellTerm(cell) + person.entry + ofSums + chain.logPriorOdds[column.responderCount - cell.on];
  return load<f64>(cell.on << 3, SIGNS) * logOdds;
}

function quickError(chain: Chain, column: Column, cell: Cell, errorOfB: f64): f64 {
  const size = chain.alphaU[column.k] + cell.unstimulated + cell.stimulated + chain.alphaS[column.k] + 1.0;
  return errorOfB + size * size * cell.person.curvatureOf(cell.on);
}

/** Most cells stay as they are, and this one test shows it. */
export function isSureToStay(chain: Chain, column: Column, cell: Cell, errorOfB: f64, word: u32): bool {
  const mostGain = quickGain(chain, column, cell) + quickError(chain, column, cell, errorOfB);
  return mostGain < load<f64>((word >> 24) << 3, LEAST_NOISE);
}

/** Flips a cell if the log posterior odds of that beat the logistic noise that `word` gives. */
export function decideCell(chain: Chain, column: Column, cell: Cell, errorOfB: f64, word: u32): void {
  const was = cell.on;
  const gain = quickGain(chain, column, cell);
  const error = quickError(chain, column, cell, errorOfB);
  const uniform = uniformOf(word);
  const noise = log(uniform / (1.0 - uniform));
  if (gain + error < noise) return;
  if (gain - error > noise) chain.flipCell(column, cell);
  else {
    if (was) chain.flipCell(column, cell);
    const logOdds = exactLogRatio(chain, column, cell) + chain.logPriorOdds[column.responderCount];
    if (was ? -logOdds <= noise : logOdds > noise) chain.flipCell(column, cell);
    if (cell.on === was) return;
  }
  chain.prepare(cell.person);
  cell.person.changed = 1;
}

/** `direction` is 1 to take the individuals in order, and −1 to take them in reverse. */
export function updateColumn(chain: Chain, column: Column, direction: i32): void {
  const cells = column.cells;
  const responders = column.responders;
  const errorOfB = outsideLoop(errorInB(chain, column));
  let listed = 0;
  for (let left = cells.length, j = direction > 0 ? 0 : left - 1; left > 0; left--, j += direction) {
    const cell = cells[j];
    const word = chain.random.word();
    if (!isSureToStay(chain, column, cell, errorOfB, word)) decideCell(chain, column, cell, errorOfB, word);
    responders[listed] = cell;
    listed += cell.on;
  }
}
