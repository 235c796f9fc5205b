// Simulated chains, and comparison of their diagnostics with R's.
import { expect } from 'vitest';
import { range } from '../../../shared/base/collections.ts';
import { convergenceOf } from '../../../shared/result/diagnostics/convergence.ts';

export const FIGURES = ['rhat', 'ess_bulk', 'ess_tail', 'mcse_mean', 'gelman_rubin'];
export const diagnose = (chains) => convergenceOf(chains.length, chains[0].length)(Float64Array.from(chains.flat()));

export function expectFigures(found, expected, names) {
  for (const name of names) {
    if (expected[name] === null) expect(found[name], name).toBeNull();
    else expect(Math.abs(found[name] - expected[name]), name).toBeLessThan(1e-6);
  }
}

export function autoregression(random, length, correlation) {
  let value = random.normal();
  return range(length).map(() => (value = correlation * value + Math.sqrt(1 - correlation ** 2) * random.normal()));
}
