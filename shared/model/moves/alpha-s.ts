// Moves on α_s, which the likelihood sees only in columns where somebody responds.
// Each α that moves on the log scale adds the jump to the ratio: the Jacobian of the logarithm.
import { logRising } from '../../numeric/fast-math.ts';
import { type Chain, refresh } from '../chain.ts';

/** Where nobody responds, the prior is the exact conditional, so the move is always accepted. */
export function drawAlphaSFromPrior(chain: Chain, k: number): true {
  const { risingS, priorMean } = chain.columns[k];
  chain.state.alphaS[k] = -priorMean * chain.random.logUniform();
  risingS.propose(chain.state.alphaS[k]);
  risingS.accept();
  return true;
}

export function stepAlphaS(chain: Chain, k: number): boolean {
  const { people, random } = chain;
  const { alphaS, stepS } = chain.state;
  const { risingS, responders, responderCount, priorMean } = chain.columns[k];
  const jump = stepS[k] * random.randomWalkStep();
  const proposal = alphaS[k] * Math.exp(jump);
  const change = proposal - alphaS[k];
  let logRatio = jump - change / priorMean;
  for (let j = 0; j < responderCount; j++) {
    const person = people[responders[j]];
    person.proposedTerm = logRising(person.B + change, person.S);
    logRatio -= person.proposedTerm - person.termB;
  }
  risingS.propose(proposal);
  if (!(random.logUniform() < logRatio + risingS.change)) return false;

  for (let j = 0; j < responderCount; j++) {
    const person = people[responders[j]];
    person.B += change;
    person.termB = person.proposedTerm;
  }
  alphaS[k] = proposal;
  risingS.accept();
  return true;
}

/** Multiplies α_s by one factor wherever somebody responds. Including the other columns would only lower the acceptance rate. */
export function rescaleAlphaS(chain: Chain): boolean {
  const { columns, people, random } = chain;
  const { alphaS, stepS } = chain.state;
  const jump = stepS[columns.length] * random.randomWalkStep();
  const factor = Math.exp(jump);
  let logRatio = 0;
  for (let k = 0; k < columns.length; k++) {
    const { risingS, responderCount, priorMean } = columns[k];
    if (responderCount === 0) continue;
    risingS.propose(alphaS[k] * factor);
    logRatio += jump - (alphaS[k] * (factor - 1)) / priorMean + risingS.change;
  }
  for (let i = 0; i < people.length; i++) {
    const { responses, B, S, termB } = people[i];
    if (responses > 0) logRatio -= logRising(B * factor, S) - termB;
  }
  if (!(random.logUniform() < logRatio)) return false;

  for (let k = 0; k < columns.length; k++) {
    if (columns[k].responderCount === 0) continue;
    alphaS[k] *= factor;
    columns[k].risingS.accept();
  }
  refresh(chain);
  return true;
}
