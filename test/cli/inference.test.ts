import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import {
  ENV_FLAGS,
  external,
  folder,
  hasExternal,
  readJson,
  referencePath,
  refuse,
  succeed,
} from '../support/index.ts';

const TRIAL = referencePath('posterior/trial.csv');
const SHORT = ['--iterations', '40', '--replications', '2'];
const PLACEBO = ['--negative', 'arm == "placebo"'];
let out = '';

beforeAll(async () => {
  out = join(folder(), 'out');
  await succeed(['fit', TRIAL, ...ENV_FLAGS, ...SHORT, '--out', out]);
});

test('responders prints a row for each individual, and explains the cut-off', async () => {
  const { stdout, stderr } = await succeed(['responders', out, ...PLACEBO, '--rate', '0.2', '--group', 'arm']);
  const [header, ...rows] = stdout.trim().split('\n');
  expect(header).toMatch(/^individual,.*,score,p,q,responder,borderline$/);
  expect(rows).toHaveLength(readJson(out, 'result.json').individuals.length);
  for (const row of rows) expect(row).toMatch(row.includes('placebo') ? /\d,,,,$/ : /,(true|false),(true|false)$/);
  expect(stderr).toMatch(/cut-off is a PFS above.*response rate.*vaccine/s);
});

test('compare finds that the arms differ', async () => {
  expect((await succeed(['compare', out, '--group', 'arm'])).stdout).toMatch(
    /shift is vaccine less placebo.*Subsets that differ/s,
  );
  const { scores } = JSON.parse((await succeed(['compare', out, '--group', 'arm', '--json'])).stdout);
  expect(Math.max(scores.FS.p, scores.PFS.p)).toBeLessThan(0.05);
});

test.each([
  [['responders'], /no known negatives.*--negative/],
  [['responders', '--negative', 'arm == "sham"'], /matches nothing.*"placebo"/],
  [['responders', '--negative', 'arm != "sham"'], /matches everybody/],
  [['responders', ...PLACEBO, '--rate', '5'], /--rate.*between 0 and 1/],
  [['compare', '--group', 'arms'], /Did you mean "arm"/],
  [['compare', '--group', 'arm', '--subset', 'arm == "placebo"'], /only one group/],
  [['compare', '--group', 'subject'], /only one individual/],
])('%j is refused', ([command, ...flags], message) => refuse([command, out, ...flags], message));

test('nobody in the simulated trial is flagged', () => {
  expect(readJson(out, 'result.json').quality).toEqual([]);
});

async function flagsOf(args) {
  const counts = join(folder(), 'out');
  const { stderr } = await succeed(['fit', ...args, '--return-data', '--out', counts]);
  return { stderr, flags: readJson(counts, 'result.json').quality };
}

test.skipIf(!hasExternal)(
  'two individuals of the TB study are mostly positive, and nobody in the cohort is flagged',
  async () => {
    const wells = ['--treatment', 'Stimulation == "ESAT6/CFP10"', '--control', 'Stimulation == "Unstimulated"'];
    const { stderr, flags } = await flagsOf([external('real/tb.csv'), '--individual-id', 'PATIENT ID', ...wells]);
    const gated = flags.filter(({ code }) => code === 'mostly_positive').map(({ individual }) => individual);
    expect(gated.sort()).toEqual(['SC067', 'SC153']);
    for (const individual of gated) expect(stderr).toContain(individual);
    expect((await flagsOf([external('reference/posterior/cohort.csv'), ...ENV_FLAGS])).flags).toEqual([]);
  },
);
