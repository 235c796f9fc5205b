import { describe, expect, it } from 'vitest';
import { simulateWells, WELL_COLUMNS } from '../../bench/simulate-wells.ts';
import { screen } from '../../node/index.ts';
import { expectNear } from '../support/analyses.ts';

const COUNTS = { treatment_count: 's', control_count: 'c' };
const falseShare = (rows, { classesFdr, called }) =>
  rows.filter(({ effect }, at) => effect === 1 && classesFdr[at] !== null).length / called;

describe('false calls', () => {
  it.each([
    ['equal', 0, COUNTS],
    ['unequal', 0.3, WELL_COLUMNS],
  ])('are rare with %s totals', async (_, imbalance, columns) => {
    let withCalls = 0;
    for (let seed = 0; seed < 100; seed++)
      withCalls += (await screen(simulateWells({ subjects: 40, seed, imbalance }), columns)).called > 0;
    expect(withCalls).toBeLessThanOrEqual(5);
  });

  it.each(['enrich', 'diff', 'regime'])('stay near the rate asked for, beside a signal: %s', async (type) => {
    const rows = simulateWells({ subjects: 1500, seed: 1, imbalance: 0.5, responding: 0.2 });
    const found = await screen(rows, { ...WELL_COLUMNS, type });
    expectNear('theta', found.theta, [1 / 2, 5 / 6], 0.005);
    expect(found.called).toBeGreaterThan(2000);
    expect(falseShare(rows, found)).toBeLessThan(0.06);
  });

  it('do not follow from a few depleted rows', async () => {
    const rows = simulateWells({ subjects: 40, seed: 1, imbalance: 0.3, responding: 0.1, fold: 0.2 });
    expect((await screen(rows, WELL_COLUMNS)).called).toBe(0);
  });
});

it('finds a handful of responses in a large table', async () => {
  const rows = simulateWells({ subjects: 5000, seed: 2, imbalance: 0.3, responding: 0.0003, fold: 8 });
  expect((await screen(rows, WELL_COLUMNS)).called).toBeGreaterThan(
    0.7 * rows.filter(({ effect }) => effect > 1).length,
  );
});
