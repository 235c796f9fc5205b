// A study with two distant modes. Twelve people respond alike. Whether a thirteenth does, who has far more positive cells
// in both wells, decides the scale of α_s.
import { expect, test } from 'vitest';
import { fit } from '../../../node/index.ts';
import { range } from '../../../shared/base/collections.ts';
import { logLikelihood } from '../../../shared/model/likelihood.ts';
import { modesOf, unweighedModes } from '../../../shared/model/modes.ts';
import { runSegment } from '../../../shared/model/segment.ts';
import { sum } from '../../../shared/numeric/arrays.ts';
import { ENV } from '../../support/index.ts';
import { logPrior, steps } from '../../support/kernel.ts';

const CELLS = 50_000;
const rowsOf = (counts) => counts.map((count) => [count, CELLS - count]);
const n_s = rowsOf([310, 420, 500, 560, 610, 680, 740, 820, 900, 1010, 1150, 1400, 15_975]);
const n_u = rowsOf([12, 30, 21, 9, 17, 25, 40, 14, 19, 33, 8, 22, 15_000]);
const PRIOR_MEANS = [0.01 * CELLS, 0.99 * CELLS];
const EXTREME = 12;

/** Given γ, ℓ is a sum of a part in α_u and a part in α_s, so the evidence is a product of two integrals. */
function logEvidence(extremeResponds) {
  const at = (alphaS, alphaU) =>
    sum(
      range(13).map((i) =>
        logLikelihood(n_s[i], n_u[i], Array(2).fill(i < EXTREME ? 1 : extremeResponds), alphaS, alphaU),
      ),
    );
  const anchor = [1, 100];
  const grid = steps(-4, 4, 41).flatMap((x) => steps(-1, 9, 51).map((y) => [Math.exp(x), Math.exp(y)]));
  const logIntegral = (likelihood) => {
    const logs = grid.map((alpha) => likelihood(alpha) + sum(alpha.map((value, k) => logPrior(value, PRIOR_MEANS[k]))));
    const highest = Math.max(...logs);
    return highest + Math.log(sum(logs.map((value) => Math.exp(value - highest))));
  };
  return logIntegral((alpha) => at(alpha, anchor)) + logIntegral((alpha) => at(anchor, alpha)) - at(anchor, anchor);
}

// With ω integrated out, the prior odds of a thirteenth response are (½ + 12) to 1.
const EXACT = 1 / (1 + Math.exp(logEvidence(0) - logEvidence(1)) / 12.5);

const settings = { seed: 1, keepEvery: 1, thin: 1, searchWidth: 1, keepWarmup: false };
const task = { input: { n_s, n_u, withFisher: false }, settings, chain: 0, warmup: 200 };
const warm = runSegment({ ...task, from: 0, to: 200 }).state;

/** Columns are kept from carrying the scale, so that only passages cross between the modes. */
function sample(modes, sweeps) {
  const pulls = warm.pulls.map(() => 0);
  const { draws } = runSegment({ ...task, state: { ...warm, modes, pulls }, from: 200, to: 200 + sweeps });
  const responds = range(sweeps).map((t) => draws.gamma[13 * t + EXTREME] & 1);
  const switches = responds.filter((on, t) => t > 0 && on !== responds[t - 1]).length;
  return { share: sum(responds) / sweeps, switches, draws: { ...draws, subsets: 2, chainLengths: [sweeps] } };
}

test('warm-up finds both modes, and ordinary moves seldom cross between them', () => {
  expect(EXACT).toSatisfy((share) => share > 0.2 && share < 0.8);
  const [low, high] = modesOf(warm).sort((a, b) => a.centre - b.centre);
  expect([modesOf(warm).length, high.centre - low.centre > 2]).toEqual([2, true]);
  const { switches, draws } = sample(warm.modes.with(0, 1), 5000);
  expect(switches).toBeLessThan(5);
  expect(unweighedModes([warm], draws)).toHaveLength(2);
});

test("passages give the exact weights, even when warm-up's estimates are wrong", () => {
  const misjudged = warm.modes.with(3, 0).with(5, -1.5);
  const { share, draws } = sample(misjudged, 30_000);
  expect(Math.abs(share - EXACT)).toBeLessThan(0.04);
  expect(unweighedModes([warm], draws)).toEqual([]);
});

test('a light mode that is never entered is no reason to doubt a fit', () => {
  const { draws } = sample(warm.modes.with(0, 1), 200);
  expect(unweighedModes([{ modes: warm.modes.with(3, 0).with(5, -9) }], draws)).toEqual([]);
});

const rows = n_s.flatMap((_, i) =>
  [
    ['Env', n_s[i]],
    ['negctrl', n_u[i]],
  ].map(([stim, [positive, negative]]) => ({ subject: `P${i}`, stim, 'A&B': positive, '!A&!B': negative })),
);
const fitWith = (options) => fit(rows, { ...ENV, individual_id: 'subject', ...options });

test('a fit converges to the exact answer', async () => {
  const { diagnostics, fit: fitted } = await fitWith({ until_converged: true });
  expect(diagnostics.converged).toBe(true);
  expect(Math.abs(fitted.mean_gamma[EXTREME][0] - EXACT)).toBeLessThan(0.04);
});

test('a fit that is too short to weigh a mode says so', async () => {
  const { diagnostics } = await fitWith({ iterations: 200, replications: 2 });
  expect(diagnostics.problems.join()).toMatch(/another explanation of the data/);
});
