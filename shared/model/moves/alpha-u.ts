// Metropolis moves on log α_u. Each α that moves adds the jump to the ratio: the Jacobian of the logarithm.
import { logRising } from '../../numeric/fast-math.ts';
import { type Chain, refresh } from '../chain.ts';

/** Needs `chain.totals.expand()` since γ last changed. */
export function stepAlphaU(chain: Chain, k: number): boolean {
  const { people, random } = chain;
  const { alphaU, stepU } = chain.state;
  const { risingU, responders, responderCount, priorMean } = chain.columns[k];
  const jump = stepU[k] * random.randomWalkStep();
  const proposal = alphaU[k] * Math.exp(jump);
  const change = proposal - alphaU[k];
  let logRatio = jump - change / priorMean;
  for (let j = 0; j < responderCount; j++) {
    const person = people[responders[j]];
    person.proposedTerm = logRising(person.U + change, person.S + 1);
    logRatio += person.proposedTerm - person.termU;
  }
  risingU.propose(proposal);
  const totals = chain.totals.near(chain.totals.A + change);
  if (!(random.logUniform() < logRatio + risingU.change + totals - chain.totals.value)) return false;

  for (let j = 0; j < responderCount; j++) {
    const person = people[responders[j]];
    person.U += change;
    person.termU = person.proposedTerm;
  }
  alphaU[k] = proposal;
  risingU.accept();
  chain.totals.A += change;
  chain.totals.value = totals;
  return true;
}

/** Multiplies every α_u by one factor: their ratios are well determined, but their sum is not. */
export function rescaleAlphaU(chain: Chain): boolean {
  const { columns, people, random } = chain;
  const { alphaU, stepU } = chain.state;
  const jump = stepU[columns.length] * random.randomWalkStep();
  const factor = Math.exp(jump);
  const { A } = chain.totals;
  let logRatio = chain.totals.at(A * factor) - chain.totals.at(A);
  for (let i = 0; i < people.length; i++) people[i].proposedTerm = people[i].U;
  for (let k = 0; k < columns.length; k++) {
    const { risingU, responders, responderCount, priorMean } = columns[k];
    const change = alphaU[k] * factor - alphaU[k];
    risingU.propose(alphaU[k] * factor);
    logRatio += jump - change / priorMean + risingU.change;
    for (let j = 0; j < responderCount; j++) people[responders[j]].proposedTerm += change;
  }
  for (let i = 0; i < people.length; i++) {
    const { responses, proposedTerm: U, S, termU } = people[i];
    if (responses > 0) logRatio += logRising(U, S + 1) - termU;
  }
  if (!(random.logUniform() < logRatio)) return false;

  for (let k = 0; k < columns.length; k++) {
    alphaU[k] *= factor;
    columns[k].risingU.accept();
  }
  refresh(chain);
  return true;
}
