// Metropolis steps on one ln α. Each adds its jump to the ratio: that is the Jacobian of the logarithm.
import { Chain } from '../chain';
import { Column } from '../column';
import { outsideLoop, risingDifference } from '../math';
import { nextJump, turnBack } from './walk';

/** The expansions hold only while a sum has moved by less than this share of itself. */
const FARTHEST = 0.5;

/** Must come before the steps, with every individual's slopes up to date. */
export function expandTerms(chain: Chain): void {
  chain.nullColumn.listResponders();
  chain.totals.expand();
  for (let i = 0, count = chain.people.length; i < count; i++) {
    const person = chain.people[i];
    person.expansionU.centreOn(person.U, person.S + 1.0, person.slopeU);
    person.expansionB.centreOn(person.B, person.S, -person.slopeB);
  }
}

/**
 * Whether the responders' R(U, S + 1), or R(B, S), would gain more than `needed` in all if the sum grew by `change`.
 * The third derivative of R(x, n) is below 1 / (x − 1)², which bounds the error of the expansions. So the exact terms
 * are worked out only when the answer is close, and the answer is always theirs.
 */
export function gainExceeds(column: Column, inU: bool, change: f64, needed: f64): bool {
  const responders = column.responders;
  const count = column.responderCount;
  const reach = outsideLoop(abs(change) + 1.0);
  const halfChange = outsideLoop(0.5 * change);
  let slope = 0.0;
  let squares = 0.0;
  for (let j = 0; j < count; j++) {
    const expansion = responders[j].person.expansionOf(inU);
    const distance = (abs(expansion.offset) + reach) * expansion.inverse;
    slope += expansion.slope + expansion.bend * (expansion.offset + halfChange);
    squares += distance * distance;
    if (distance > FARTHEST) squares = Infinity;
  }
  if (abs(change * slope - needed) > 2.0 * abs(change) * squares) return change * slope > needed;
  let gain = 0.0;
  for (let j = 0; j < count; j++) {
    const person = responders[j].person;
    const sum = inU ? person.U : person.B;
    const cells = inU ? person.S + 1.0 : person.S;
    gain += risingDifference(sum + change, cells, sum, cells);
  }
  return gain > needed;
}

export function stepAlphaU(chain: Chain, column: Column, isGuided: bool): bool {
  const alpha = chain.alphaU[column.k];
  const jump = nextJump(chain.random, chain.state.stepU, column.k, isGuided);
  const proposal = alpha * Math.exp(jump);
  const change = proposal - alpha;
  const logRatio =
    jump - change / column.priorMean + column.risingU.propose(proposal) + chain.totals.quickChange(change);
  if (!gainExceeds(column, true, change, chain.random.logUniform() - logRatio))
    return turnBack(chain.state.stepU, column.k, isGuided);
  for (let j = 0, count = column.responderCount; j < count; j++) {
    const person = column.responders[j].person;
    person.U += change;
    person.expansionU.offset += change;
  }
  chain.alphaU[column.k] = proposal;
  chain.totals.A += change;
  column.risingU.accept();
  return true;
}

/** Where nobody responds, the prior is the exact conditional, so α_s is drawn from it and always accepted. */
export function stepAlphaS(chain: Chain, column: Column, isGuided: bool): bool {
  if (column.responderCount === 0) {
    chain.alphaS[column.k] = -column.priorMean * chain.random.logUniform();
    if (column.cells.length > 0) column.risingS.moveTo(chain.alphaS[column.k]);
    return true;
  }
  const alpha = chain.alphaS[column.k];
  const jump = nextJump(chain.random, chain.state.stepS, column.k, isGuided);
  const proposal = alpha * Math.exp(jump);
  const change = proposal - alpha;
  const logRatio = jump - change / column.priorMean + column.risingS.propose(proposal);
  // R(B, S) enters ℓ with a minus sign.
  if (!(logRatio > -Infinity) || gainExceeds(column, false, change, logRatio - chain.random.logUniform()))
    return turnBack(chain.state.stepS, column.k, isGuided);
  for (let j = 0, count = column.responderCount; j < count; j++) {
    const person = column.responders[j].person;
    person.B += change;
    person.expansionB.offset += change;
  }
  chain.alphaS[column.k] = proposal;
  column.risingS.accept();
  return true;
}
