import { describe, expect, it } from 'vitest';
import { threshold } from '../../node/index.ts';
import { expectSummaries, FITS, named, optionsOf, rowsOf } from './threshold-references.ts';

describe('against optimalThreshold', () => {
  it.each(FITS.filter((fit) => !fit.defect))('$title', async (fit) => {
    const found = await threshold(rowsOf(fit), optionsOf(fit));
    expectSummaries(found, fit.result);
    expect(found.fractionNA).toBeLessThan(0.002);
    expect(found.converged).toBe(true);
  });
});

describe("R's defects", () => {
  it('treats no cost as a negligible one', async () => {
    const fit = named('no_cost');
    expectSummaries(await threshold(fit.table, optionsOf(fit)), named('negligible_cost').result);
  });

  it.each([1e-3, 1, 30])('samples a gamma of any spread: %d', async (spread) => {
    const rows = [...Array(40).keys()].map((at) => ({
      y: at % 2,
      x: Math.exp(spread * (Math.sin(at * at) + (at % 2)) * 0.3),
    }));
    const found = await threshold(rows, {
      marker: 'x',
      event: 'y',
      prevalence: 0.5,
      risk: 0.5,
      distributions: { Evt: 'gamma', NoEvt: 'gamma' },
    });
    expect(found.converged).toBe(true);
    expect(found.threshold.median).toBeGreaterThan(0);
  });
});
