// Chains whose moves can be run one at a time, and the independent answers to hold them to.
import { range } from '../../shared/base/collections.ts';
import { KernelChain } from '../../shared/model/kernel.ts';
import { buildModel } from '../../shared/model/model.ts';
import { newChain } from '../../shared/model/segment.ts';
import { sum } from '../../shared/numeric/arrays.ts';

/** A chain whose state has these arrays, and otherwise its starting values. */
export function chainAt({ n_s, n_u }, arrays = {}) {
  const model = buildModel({ n_s, n_u, withFisher: false });
  const state = newChain(model, 7, 0).state();
  for (const [name, values] of Object.entries(arrays)) state[name].set(values);
  const running = new KernelChain(model, state, false);
  const { kernel, chain, stateAddresses } = running;
  /** The kernel's own array, which changes as it moves. */
  const view = (name) => new state[name].constructor(kernel.memory.buffer, stateAddresses[name], state[name].length);
  const gamma = () => kernel.storeState(chain) ?? view('gamma');
  return { model, kernel, chain, view, gamma, column: (k) => kernel.columnOf(chain, k) };
}

/** Means of `observe` over repeats of `move`. */
export function average(repeats, move, observe) {
  const totals = observe().map(() => 0);
  for (let n = 0; n < repeats; n++) {
    move(n);
    const values = observe();
    for (let at = 0; at < totals.length; at++) totals[at] += values[at] / repeats;
  }
  return totals;
}

/** Means over a grid of points, given each point's log density and values. */
export function quadrature(points) {
  const highest = points.reduce((most, [logDensity]) => Math.max(most, logDensity), -Infinity);
  const weights = points.map(([logDensity]) => Math.exp(logDensity - highest));
  return points[0][1].map((_, at) => sum(points.map(([, values], j) => weights[j] * values[at])) / sum(weights));
}

export const steps = (from, to, count) => range(count).map((j) => from + ((to - from) * j) / (count - 1));

/** The exponential prior, as a density in ln α. */
export const logPrior = (alpha, priorMean) => Math.log(alpha) - alpha / priorMean;
