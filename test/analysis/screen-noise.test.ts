import { expect, it } from 'vitest';
import { logNoisyTail } from '../../analysis/screen/beta-binomial.ts';
import { simulateWells, WELL_COLUMNS } from '../../bench/simulate-wells.ts';
import { screen } from '../../node/index.ts';

it.each([10, 300, 1e6])('has the known beta-binomial tails of %d cells', (n) => {
  for (const s of [1, 0.2 * n, 0.7 * n, n]) {
    // With shapes 1 and 1 every outcome is equally likely. With 2 and 1, k has a probability in proportion to k + 1.
    expect(logNoisyTail(s, n, [1, 1])).toBeCloseTo(Math.log((n - s + 1) / (n + 1)), 4);
    expect(logNoisyTail(s, n, [2, 1])).toBeCloseTo(Math.log(1 - (s * (s + 1)) / ((n + 1) * (n + 2))), 4);
  }
});

it.each(['enrich', 'diff'])('estimates the noise beside responses of many sizes: %s', async (type) => {
  const rows = [3, 6, 30].flatMap((fold) =>
    simulateWells({ subjects: 50, seed: fold, imbalance: 0.3, noise: 0.2, responding: 0.15, fold }),
  );
  const { noiseCv, classesFdr } = await screen(rows, { ...WELL_COLUMNS, type, well_noise: true });
  expect(Math.abs(noiseCv - 0.2)).toBeLessThan(0.03);
  const called = rows.filter((_, at) => classesFdr[at] !== null);
  expect(called.length).toBeGreaterThan(100);
  expect(called.filter(({ effect }) => effect === 1).length / called.length).toBeLessThan(0.1);
});

it.each([
  [0, false],
  [0.2, true],
])('at a CV of %d, warns of noise: %s', async (noise, isWarned) => {
  const { notices } = await screen(simulateWells({ subjects: 40, seed: 1, noise, responding: 0.1 }), WELL_COLUMNS);
  expect(notices.some(({ code }) => code === 'overdispersed')).toBe(isWarned);
});
