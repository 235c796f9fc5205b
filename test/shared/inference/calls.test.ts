import { expect, test } from 'vitest';
import { range } from '../../../shared/base/collections.ts';
import { callResponders } from '../../../shared/inference/calls.ts';
import { flagSamples } from '../../../shared/result/quality.ts';

function call(negatives, tested, more = {}) {
  const scores = [...negatives, ...tested];
  return callResponders({
    individuals: scores.map((_, i) => `P${i}`),
    scores,
    negative: scores.map((_, i) => i < negatives.length),
    ...more,
  });
}

const steps = (count) => range(count).map((j) => (j + 1) / 1000);

test('a call needs more than the cut-off, and a tie counts against it', () => {
  const found = call(steps(39), [0.038, 0.0381, 0.5, 0], { errors: range(43).map(() => 0.0001) });
  expect(found).toMatchObject({ cutoff: 0.038, overall: { tested: 4, responders: 2 }, strong_negatives: [] });
  expect(found.calls.slice(38).map(({ p, responder, borderline }) => [p, responder, borderline])).toEqual([
    [null, null, null],
    [3 / 40, false, true],
    [2 / 40, true, true],
    [1 / 40, true, false],
    [1, false, false],
  ]);
});

test('too few negatives give p but no call, and the rate that is offered works', () => {
  const found = call(steps(11), [0.5]);
  expect(found).toMatchObject({ cutoff: null, overall: { responders: 0, rate: null } });
  expect(found.calls[11].p).toBe(1 / 12);
  const [{ parts }] = found.notices;
  expect(parts[0]).toMatch(/at least 19 known negatives, and this fit has 11/);
  expect(call(steps(11), [0.5], { rate: parts[1].value }).overall.responders).toBe(1);
});

test('a negative that scores like a responder is named', () => {
  expect(call([...steps(20), 0.45], [0.01, 0.3, 0.4, 0.5]).strong_negatives).toEqual(['P20']);
});

test('each quality rule flags its own individual', () => {
  const usual = range(20).map((j) => [300, 100_000, 90 + j, 100_000]);
  const wells = [
    [12, 4000, 100, 100_000],
    [2000, 100_000, 1500, 100_000],
    [20, 100_000, 200, 100_000],
    [90_000, 100_000, 80_000, 100_000],
    [0, 10_000, 8, 10_000],
    ...usual,
  ];
  const [n_s, n_u] = [0, 2].map((at) => wells.map((row) => [row[at], row[at + 1] - row[at]]));
  const flags = flagSamples({ individuals: wells.map((_, i) => `P${i}`), data: { unfiltered: { n_s, n_u } } });
  expect(flags.map(({ individual, code, figure }) => [individual, code, figure])).toEqual([
    ['P0', 'few_cells', 4000],
    ['P1', 'high_background', 0.015],
    ['P2', 'control_above_treatment', 0.002],
    ['P3', 'high_background', 0.8],
    ['P3', 'mostly_positive', 0.8],
  ]);
});

test('a study of small samples is not told to drop them all', () => {
  const counts = range(5).map(() => [3, 2000]);
  const flags = flagSamples({ individuals: [...'ABCDE'], data: { unfiltered: { n_s: counts, n_u: counts } } });
  expect(flags).toHaveLength(5);
  expect(JSON.stringify(flags)).not.toContain('countFilterThreshold');
  expect(JSON.stringify(flags)).toContain('Most samples have as few');
});
