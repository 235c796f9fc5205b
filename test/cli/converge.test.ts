import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sum } from '../../shared/numeric/arrays.ts';
import { expectAgreement } from '../support/agreement.ts';
import {
  compass,
  ENV_FLAGS,
  file,
  folder,
  readJson,
  reference,
  referencePath,
  refuse,
  smallStudy,
  snapshot,
  succeed,
} from '../support/index.ts';

const data = file(smallStudy());
const args = (out, ...more) => ['fit', data, ...ENV_FLAGS, '--out', out, ...more];

async function fitted(...flags) {
  const out = folder();
  const { status, stderr } = await compass(args(out, ...flags));
  const { fit, diagnostics } = readJson(out, 'result.json');
  return { out, status, stderr, ...fit.sampling, draws: sum(fit.chain_lengths), fit, diagnostics };
}

test('--until-converged stops at an answer that agrees with the reference', async () => {
  const out = folder();
  await succeed(['fit', referencePath('posterior/trial.csv'), ...ENV_FLAGS, '--until-converged', '--out', out]);
  const result = readJson(out, 'result.json');
  expect(result.diagnostics).toMatchObject({ converged: true, criteria_met: true, problems: [] });
  expect(result.diagnostics.quantities).toHaveLength(3 * 22 + 2 * 48);
  expectAgreement(result, reference('posterior/trial.json'));
});

test('40 iterations are reported as not converged, with what to do', async () => {
  expect(await fitted('--iterations', 40)).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/Not converged.*--extend/s),
    diagnostics: { converged: false, criteria_met: null },
  });
});

test('running out of tries writes the results and exits 3, and the fit can go on from there', async () => {
  const first = await fitted('--until-converged', '--step-size', 20, '--max-tries', 3);
  expect(first).toMatchObject({ status: 3, sweeps: 60, diagnostics: { converged: false, criteria_met: false } });
  await succeed(args(first.out, '--until-converged', '--extend'));
  expect(readJson(first.out, 'result.json').diagnostics.converged).toBe(true);
});

test('a criterion adds to the defaults or overrides its namesake, and switches no other off', async () => {
  const short = ['--step-size', 50, '--max-tries', 1];
  expect(await fitted('--stop-criteria', '{"sample": {"iter": 120}}', ...short)).toMatchObject({
    status: 3,
    sweeps: 120,
  });
  const loose = await fitted('--stop-criteria', '{"iter": 120, "max_gd": 2}', ...short);
  expect(loose.diagnostics.unmet_criteria).toEqual([expect.stringContaining('should be 400')]);
  // The verdict keeps its own standard.
  expect(
    await fitted('--stop-criteria', '{"iter": 120, "max_gd": 2, "min_es": 5, "max_se": 1}', ...short),
  ).toMatchObject({ status: 0, diagnostics: { converged: false, criteria_met: true } });
  const strict = await fitted('--stop-criteria', '{"min_es": 5000}');
  expect(Math.min(strict.diagnostics.min_ess_bulk, strict.diagnostics.min_ess_tail)).toBeGreaterThanOrEqual(5000);
});

test('warm-up has criteria of its own', async () => {
  const criteria = [
    '--stop-criteria',
    '{"warmup": {"iter": 300, "min_unique": 170}}',
    '--step-size',
    100,
    '--iterations',
    30,
  ];
  const met = await fitted(...criteria);
  expect(met).toMatchObject({ status: 0, draws: 30 });
  expect(met.warmup).toBeGreaterThan(400);
  expect(await fitted(...criteria, '--max-tries', 2)).toMatchObject({
    status: 3,
    warmup: 400,
    stderr: expect.stringContaining('Warm-up ran out of tries'),
  });
});

test('thin runs longer for the same draws, or thins to the effective size', async () => {
  expect(await fitted('--iterations', 101, '--thin', 3)).toMatchObject({ sweeps: 303, draws: 101 });
  const thinned = await fitted('--until-converged', '--thin', 'true');
  expect(thinned.diagnostics.converged).toBe(true);
  expect(thinned.draws).toBeLessThanOrEqual((thinned.sweeps * 8) / 2);
});

test('search_width divides the acceptance rate', async () => {
  const { fit } = await fitted('--iterations', 1000, '--search-width', 2);
  expect(sum(fit.A_alphau) / fit.A_alphau.length).toBeCloseTo(0.15, 1);
});

test('an extended fit equals one that was that long from the start', async () => {
  const { out } = await fitted('--iterations', 301);
  await refuse(args(out, '--iterations', 200, '--extend'), /already has 301/);
  await refuse(args(out, '--iterations', 700, '--extend', '--seed', 2), /other counts, --seed/);
  await refuse(args(folder(), '--extend'), /no finished fit/);
  await succeed(args(out, '--iterations', 702, '--extend'));
  expect(snapshot(out)).toEqual(snapshot((await fitted('--iterations', 702)).out));
});

test('a fit too large for the memory is refused before sampling, with a setting that then fits', async () => {
  const out = join(folder(), 'out');
  const { status, stderr } = await compass(args(out, '--max-memory', 151));
  expect([status, existsSync(out)]).toEqual([2, false]);
  expect(stderr).toMatch(/raise --max-memory to \d+/);
  await succeed(args(out, '--max-memory', 151, '--iterations', /Set --iterations to (\d+)/.exec(stderr)[1]));
});

test.each([
  [['--until-converged', '--replications', 1], /at least 2/],
  [['--stop-criteria', '{"burn": {"selection": ["FS"]}}'], /burn says what to judge/],
  [['--max-tries', 3], /no effect without --until-converged/],
  [['--stop-criteria', '{"selection": ["gamma"]}'], /selection.*"alpha_u"/],
])('%s is refused', (flags, message) => refuse(args(folder(), ...flags), message));
