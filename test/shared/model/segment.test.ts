import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../../../shared/base/collections.ts';
import { keptCount, runSegment } from '../../../shared/model/segment.ts';
import { sum } from '../../../shared/numeric/arrays.ts';
import { reference } from '../../support/index.ts';

test('a chain does not depend on where it is cut into segments', () => {
  const { n_s, n_u } = reference('posterior/trial.json');
  const task = {
    input: { n_s: n_s.slice(0, 12), n_u: n_u.slice(0, 12), withFisher: false },
    settings: { seed: 1, keepEvery: 3, thin: 1, searchWidth: 1, keepWarmup: false },
    chain: 1,
    warmup: 60,
  };
  const through = (cuts) => {
    let [from, state, alphas] = [0, undefined, []];
    for (const to of [...new Set([...cuts, 60, 100])].sort((a, b) => a - b)) {
      const segment = runSegment({ ...task, from, to, state: structuredClone(state) });
      [from, state, alphas] = [to, segment.state, [...alphas, ...segment.draws.alphaS]];
    }
    return { state, alphas };
  };
  const uncut = through([]);
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 1, max: 99 })), (cuts) => {
      expect(through(cuts)).toEqual(uncut);
    }),
    { numRuns: 8 },
  );
});

test('the chains keep exactly `iterations` draws between them', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 999 }),
      fc.integer({ min: 1, max: 12 }),
      fc.integer({ min: 1, max: 5 }),
      (iterations, chains, thin) =>
        sum(range(chains).map((chain) => keptCount({ keepEvery: thin * chains, thin }, chain, iterations * thin))) ===
        iterations,
    ),
  );
});
