import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { logTwoSided, logUpperTail } from '../../analysis/screen/binomial.ts';
import { simulateWells, WELL_COLUMNS } from '../../bench/simulate-wells.ts';
import { screen, screenEnrichment } from '../../node/index.ts';
import { expectNear, referenceFits } from '../support/analyses.ts';
import { ENV_FLAGS, folder, readCsv, readJson, refuse, succeed } from '../support/index.ts';

const FITS = referenceFits('enrich');
const COUNTS = { treatment_count: 's', control_count: 'c' };
const run = ({ table, spec }) =>
  screen(table, {
    treatment_count: spec.treatment,
    control_count: spec.control,
    type: spec.type.slice(0, -1),
    models: spec.models,
    min_p: spec.minP,
  });

describe('against normR', () => {
  it.each(FITS.filter((fit) => !fit.defect))('$title', async (fit) => {
    const { result, exact } = fit;
    const found = await run(fit);
    for (const name of [
      'thetaStar',
      'theta',
      'mixtures',
      'posteriors',
      'enrichment',
      'enrichmentRaw',
      'p',
      'logLik',
      'logLikSingle',
    ])
      expectNear(name, found[name], exact[name] ?? result[name], 1e-4);
    for (const name of ['pi0', 'q']) expectNear(name, found[name], exact[name], 2e-4);
    expect([found.background, found.thresholdT, found.classes]).toEqual([
      result.background,
      exact.thresholdT,
      result.classes,
    ]);
    expect(found.thresholdT).toBeLessThan(result.thresholdT);
    for (const [name, level] of [
      ['classesFdr05', 0.05],
      ['classesFdr10', 0.1],
    ]) {
      expect(found[name].map((value) => value !== null)).toEqual(exact.q.map((q) => q !== null && q <= level));
      const byBoth = (_, at) => found[name][at] !== null && result[name][at] !== null;
      expect(found[name].filter(byBoth)).toEqual(result[name].filter(byBoth));
    }
  });

  it('calls nothing where R finds a spurious background', async () => {
    const fit = FITS.find(({ defect }) => defect);
    const found = await run(fit);
    expect(found.logLikSingle).toBeCloseTo(fit.exact.logLikSingle, 5);
    expect(new Set([...found.classes, ...found.classesFdr10])).toEqual(new Set([null]));
    expect(found.q.filter((q) => q !== null && q < 1)).toEqual([]);
  });
});

it('has the p-values of a sum over all outcomes', () => {
  const cases = fc.tuple(fc.nat(60), fc.nat(60), fc.integer({ min: 1, max: 19 }));
  const property = fc.property(cases, ([s, c, twentieths]) => {
    const theta = twentieths / 20;
    let masses = [1];
    for (let cell = 0; cell < s + c; cell++)
      masses = [...masses, 0].map((mass, k) => mass * (1 - theta) + (masses[k - 1] ?? 0) * theta);
    const logSum = (keep) => Math.log(masses.filter(keep).reduce((a, b) => a + b));
    const logit = Math.log(theta / (1 - theta));
    expect(logUpperTail(s, s + c, logit)).toBeCloseTo(
      logSum((_, k) => k >= s),
      7,
    );
    expect(logTwoSided(s, s + c, logit)).toBeCloseTo(
      logSum((mass) => mass <= masses[s] * (1 + 1e-7)),
      7,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

it('warns when every row responds', async () => {
  const found = await screen(
    simulateWells({ subjects: 40, seed: 1, imbalance: 0.3, responding: 1, fold: 3 }),
    WELL_COLUMNS,
  );
  expect(found.notes.join()).toMatch(/even in the background.* (2\.9|3\.[01]) times/);
  expect(found.notices).toContainEqual(expect.objectContaining({ code: 'shifted_background', severity: 'warning' }));
});

it('takes pi0 as 1 on few rows', async () => {
  const found = await screen(
    [
      [90, 3],
      [4, 5],
      [7, 6],
      [0, 0],
    ].map(([s, c]) => ({ s, c })),
    COUNTS,
  );
  expect([found.pi0, found.classesFdr]).toEqual([1, [1, null, null, null]]);
});

it.each([
  [/row 2.*not a whole number/, { s: 0.25, c: 1 }, COUNTS],
  [/negative/, { s: -2, c: 1 }, COUNTS],
  [/no less than its count/, { s: 5, c: 1, S: 4, C: 9 }, WELL_COLUMNS],
  [/every control count is 0/, { s: 5, c: 0 }, COUNTS],
  [/both treatment_total/, { s: 5, c: 1, S: 9 }, { ...COUNTS, treatment_total: 'S' }],
  [/regime takes 3 or more/, { s: 5, c: 1 }, { ...COUNTS, models: 4 }],
])('refuses with %s', (message, row, options) => expect(screen([row], options)).rejects.toThrow(message));

it("screens a fit's folder as it would the same counts in a table", async () => {
  const [counts, out] = [folder(), folder()];
  await succeed([
    'fit',
    'examples/counts.csv',
    ...ENV_FLAGS,
    '--subset',
    'visit == 2',
    '--return-data',
    '--out',
    counts,
  ]);
  const found = JSON.parse(
    (await succeed(['screen', counts, '--subset', 'arm == "vaccine"', '--out', out, '--json'])).stdout,
  );
  const { data, subsets } = readJson(counts, 'result.json');
  const rows = data.n_s.flatMap((row, i) =>
    data.meta[i].arm === 'vaccine'
      ? subsets.slice(0, -1).map((_, k) => ({ s: row[k], c: data.n_u[i][k], S: data.counts_s[i], C: data.counts_u[i] }))
      : [],
  );
  expect(found.q).toEqual((await screen(rows, WELL_COLUMNS)).q);
  expect(readCsv(out, 'screen.csv').map(({ p }) => Number(p))).toEqual(found.p);
  expect(readJson(out, 'screen.json')).toMatchObject({ format_version: 1, called: found.called, theta: found.theta });
  expect(readJson(out, 'screen.json').notes).toEqual(found.notes);
  expect(readJson(out, 'screen.json')).not.toHaveProperty('notices');
  expect(readFileSync(join(out, 'screen.svg'), 'utf8')).toContain('class 1 at q');
  await refuse(['screen', counts, '--treatment-count', 's'], /its own counts/);
});

it('keeps logarithms where the values are too small for a double', async () => {
  const rows = [...simulateWells({ subjects: 5, seed: 1 }), { s: 5000, c: 10 }].map(({ s, c }) => ({ s, c }));
  const { q, logQ, logP, pi0, passesT, theta, mixtures, logPosteriors } = await screen(rows, COUNTS);
  expect(q.at(-1)).toBe(0);
  expect(logQ.at(-1)).toBeCloseTo(logP.at(-1) + Math.log(pi0 * passesT.filter(Boolean).length), 8);
  const [low, high] = theta.map((p, k) => Math.log(mixtures[k]) + 5000 * Math.log(p) + 10 * Math.log1p(-p));
  expect(logPosteriors.at(-1)[0]).toBeCloseTo(low - high, 5);
});

it('traces the fit, and measures enrichment between any two components', async () => {
  const rows = simulateWells({ subjects: 40, seed: 1, responding: 0.3 });
  const found = await screen(rows, { ...COUNTS, eps: 0.01 });
  const [before, last] = found.logLikTrace.slice(-2);
  expect([found.eps, last, Math.abs(last - before) < 0.01]).toEqual([0.01, found.logLik, true]);
  expectNear('enrichment', screenEnrichment(found), found.enrichment, 1e-9);
  const reversed = screenEnrichment(found, { from: 2, to: 1 });
  const large = (effect) => reversed.filter((_, at) => rows[at].effect === effect && rows[at].c > 60);
  for (const value of large(5)) expect(Math.abs(value)).toBeLessThan(0.25);
  expect(Math.min(...large(1))).toBeGreaterThan(0.3);
  expect(() => screenEnrichment(found, { to: 3 })).toThrow(/to/);
});
