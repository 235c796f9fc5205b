// Moves of every α_u, or every α_s, at once. Their ratios are well determined, but their common scale is not.
import { Chain } from '../chain';
import { Column } from '../column';
import { log, risingDifference } from '../math';
import { nextJump, turnBack } from './walk';

/** Above this, the best α_s of a column is proportional to the null's. Below it, it follows less and less. */
const KNEE = 1.5;

function addToResponders(column: Column, change: f64): void {
  for (let j = 0, count = column.responderCount; j < count; j++) column.responders[j].person.proposedSum += change;
}

/** What the responders' R(U, S + 1), or R(B, S), gain if those sums take their proposed values. */
function gainOfSums(chain: Chain, inU: bool): f64 {
  let gain = 0.0;
  for (let i = 0, count = chain.people.length; i < count; i++) {
    const person = chain.people[i];
    const cells = inU ? person.S + 1.0 : person.S;
    if (person.responses > 0) gain += risingDifference(person.proposedSum, cells, inU ? person.U : person.B, cells);
  }
  return gain;
}

export function rescaleAlphaU(chain: Chain): bool {
  const jump = nextJump(chain.random, chain.state.stepU, chain.last + 1, true);
  const factor = Math.exp(jump);
  let logRatio = chain.totals.exactChange(chain.totals.A * (factor - 1.0));
  for (let i = 0; i < chain.people.length; i++) chain.people[i].proposedSum = chain.people[i].U;
  for (let k = 0; k <= chain.last; k++) {
    const column = chain.columns[k];
    const change = chain.alphaU[k] * factor - chain.alphaU[k];
    logRatio += jump - change / column.priorMean + column.risingU.propose(chain.alphaU[k] * factor);
    addToResponders(column, change);
  }
  if (!(chain.random.logUniform() < logRatio + gainOfSums(chain, true)))
    return turnBack(chain.state.stepU, chain.last + 1, true);
  for (let k = 0; k <= chain.last; k++) {
    chain.alphaU[k] *= factor;
    chain.columns[k].risingU.accept();
  }
  chain.refresh();
  return true;
}

/** Follows the flow d ln α = min(1, α / KNEE) d scale. Going back by the same shift undoes it. */
function carried(alpha: f64, shift: f64): f64 {
  const position = (alpha < KNEE ? 1.0 - KNEE / alpha : log(alpha / KNEE)) + shift;
  return position < 0 ? KNEE / (1.0 - position) : KNEE * Math.exp(position);
}

/** An empty column's α_s stays as it is, because its prior would only resist the shift. */
function followsScale(chain: Chain, column: Column): bool {
  return column.responderCount > 0 || column.k === chain.last;
}

/** Proposes to add `shift` to the scale, with the other α_s carried along. Returns the log ratio, with its Jacobian. */
export function proposeScale(chain: Chain, shift: f64): f64 {
  let logRatio = 0.0;
  for (let i = 0; i < chain.people.length; i++) chain.people[i].proposedSum = chain.people[i].B;
  for (let k = 0; k <= chain.last; k++) {
    const column = chain.columns[k];
    if (!followsScale(chain, column)) continue;
    const alpha = chain.alphaS[k];
    const proposal = k === chain.last ? alpha * Math.exp(shift) : carried(alpha, shift);
    // A flow's Jacobian is the ratio of its speeds at the two ends.
    const jacobian = k === chain.last ? shift : log((proposal * min(proposal, KNEE)) / (alpha * min(alpha, KNEE)));
    logRatio += jacobian - (proposal - alpha) / column.priorMean + column.risingS.propose(proposal);
    chain.proposedAlphas[k] = proposal;
    addToResponders(column, proposal - alpha);
  }
  return logRatio - gainOfSums(chain, false);
}

export function acceptScale(chain: Chain): void {
  for (let k = 0; k <= chain.last; k++) {
    if (!followsScale(chain, chain.columns[k])) continue;
    chain.alphaS[k] = chain.proposedAlphas[k];
    chain.columns[k].risingS.accept();
  }
  chain.refresh();
}

export function rescaleAlphaS(chain: Chain): bool {
  const logRatio = proposeScale(chain, nextJump(chain.random, chain.state.stepS, chain.last + 1, true));
  if (!(chain.random.logUniform() < logRatio)) return turnBack(chain.state.stepS, chain.last + 1, true);
  acceptScale(chain);
  return true;
}
