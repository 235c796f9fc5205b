import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { CURVES } from '../../analysis/threshold/families.ts';
import { cutOffFinder, diagnosticWeights, TRIAL_GROUPS, trialWeights } from '../../analysis/threshold/utility.ts';
import { threshold } from '../../node/index.ts';
import { expectNear } from '../support/analyses.ts';
import { folder, refuse, succeed } from '../support/index.ts';
import { expectSummaries, FITS, named, optionsOf, rowsOf } from './threshold-references.ts';

describe('against optimalThreshold', () => {
  it.each(FITS)('the optimum of single draws: $title', (fit) => {
    const options = optionsOf(fit);
    const markers = rowsOf(fit).flatMap((row) => row[options.marker] ?? []);
    const [from, to] = [Math.min(...markers), Math.max(...markers)];
    const groups = options.arm ? TRIAL_GROUPS : ['Evt', 'NoEvt'];
    for (const draw of fit.draws) {
      const curves = groups.map((name) => draw[name] && CURVES[options.distributions[name]](draw[name]));
      const weights = options.arm
        ? trialWeights(curves.indexOf(undefined), [draw.riskRef, draw.riskInnov], options)
        : diagnosticWeights(options);
      expectNear('threshold', cutOffFinder(from, to)({ curves, weights }), draw.exactThreshold, 1e-5 * (to - from));
    }
  });
});

describe("R's defects", () => {
  it('respects the direction for two normals', async () => {
    const fit = named('low_score_is_event');
    const { median, sd } = named('low_score_is_event_mirrored').result.threshold;
    expectNear('median', (await threshold(fit.table, optionsOf(fit))).threshold.median, -median.value, 0.12 * sd.value);
  });

  it.each(['t', 'gamma', 'lognormal_gamma', 't_logistic', 'no_cost'])('scales with the marker: %s', async (name) => {
    const fit = named(name);
    const [plain, scaled] = await Promise.all(
      [1, 1e4].map((by) => threshold(rowsOf(fit, by), { ...optionsOf(fit), iterations: 100 })),
    );
    for (const field of ['median', 'lower', 'hpdUpper'])
      expect(scaled.threshold[field] / plain.threshold[field]).toBeCloseTo(1e4, 2);
  });

  it.each(['logistic', 'high_score_is_event', 't_logistic'])('mirrors with the marker: %s', async (name) => {
    const options = { ...optionsOf(named(name)), iterations: 100 };
    const flipped = options.arm ? { low_ref: !options.low_ref } : { low_evt: !options.low_evt };
    const plain = await threshold(rowsOf(named(name)), options);
    const mirrored = await threshold(rowsOf(named(name), -1), { ...options, ...flipped });
    expect(mirrored.threshold.median).toBeCloseTo(-plain.threshold.median, 7);
    expect(mirrored.threshold.lower).toBeCloseTo(-plain.threshold.upper, 7);
  });
});

describe('in use', () => {
  const diagnosis = named('high_score_is_event');
  const trial = named('no_cost');

  it("takes a user's own distribution", async () => {
    const logistic = (location) => ({
      draws: [{ location }],
      cdf: (x, draw) => 1 / (1 + Math.exp((draw.location - x) / 0.05)),
    });
    const distributions = { Evt: logistic(0.4), NoEvt: logistic(0.2) };
    const found = await threshold(diagnosis.table, {
      ...optionsOf(diagnosis),
      risk: 0.7,
      iterations: 10,
      distributions,
    });
    expect(found.threshold.median).toBeCloseTo(0.3, 6);
  });

  it('counts people without a marker towards the risks', async () => {
    const extra = Array(300).fill({ arm: 'standard', infected: 1, PFS: null });
    const found = await threshold([...rowsOf(trial), ...extra], optionsOf(trial));
    expect(found.riskRef.median).toBeCloseTo((0.42 * 150 + 300) / 450, 2);
    expect(found.notes.join()).toMatch(/marker is missing in 30\d rows/);
  });

  it('says so when no cut-off helps', async () => {
    const found = await threshold(diagnosis.table, { ...optionsOf(diagnosis), low_evt: true });
    expect(found.fractionNA).toBeGreaterThan(0.9);
    expect(found.notes.join()).toMatch(/no cut-off beats/);
    expect(found.notices).toContainEqual(expect.objectContaining({ code: 'no_optimum', option: 'low_evt' }));
  });

  it('gives each chain its own start', async () => {
    const options = { ...optionsOf(named('t')), iterations: 10, replications: 2, burn_in: 0, thin: 1 };
    const run = (start) => threshold(named('t').table, { ...options, init: { 'Evt.sd': start } });
    const [low, high, first, second] = await Promise.all(
      [1, 900, [900, 1], [1, 900]].map(async (start) => (await run(start)).groups.Evt.parameters.sd.mean),
    );
    // The chains are independent, so the two mixed runs hold the same four chains as the two plain ones.
    expect(first + second).toBeCloseTo(low + high, 8);
    expect(new Set([low, high, first, second]).size).toBe(4);
    await expect(run([1, 2, 3])).rejects.toThrow(/3 values for 2 chains/);
  });

  it('thins and burns in each group as it is told', async () => {
    const run = (sweeps) => threshold(named('t').table, { ...optionsOf(named('t')), iterations: 10, ...sweeps });
    const [mixed, short, usual] = await Promise.all(
      [{ thin: { Evt: 1 }, burn_in: { Evt: 5 } }, { thin: 1, burn_in: 5 }, {}].map(run),
    );
    expect(mixed.groups).toEqual({ Evt: short.groups.Evt, NoEvt: usual.groups.NoEvt });
    expect(short.groups.Evt).not.toEqual(usual.groups.Evt);
    await expect(run({ thin: { Event: 2 } })).rejects.toThrow(/Event/);
    await expect(run({ thin: { Evt: 2 }, distributions: { Evt: 'norm', NoEvt: 't' } })).rejects.toThrow(/no chain/);
  });

  it('starts where it is told, and reports chains that have not converged', async () => {
    const options = { ...optionsOf(named('t')), iterations: 10, burn_in: 0, thin: 1 };
    const [plain, started] = await Promise.all(
      [{}, { 'Evt.sd': 900 }].map((init) => threshold(named('t').table, { ...options, init })),
    );
    expect(started.groups.Evt.parameters.sd.mean).not.toBe(plain.groups.Evt.parameters.sd.mean);
    expect(started.converged).toBe(false);
    await expect(threshold(named('t').table, { ...options, init: { 'Evt.df': 0.5 } })).rejects.toThrow(
      /outside its prior/,
    );
  });

  const set = (fit, change) => rowsOf(fit).map((row) => ({ ...row, ...change }));
  const withGroups = (change) => ({ distributions: { ...trial.spec.distributions, ...change } });
  it.each([
    [/NoEvt is empty/, diagnosis, set(diagnosis, { protected: 1 }), {}],
    [/is constant/, diagnosis, set(diagnosis, { PFS: 2 }), {}],
    [/lnorm needs positive/, diagnosis, rowsOf(diagnosis, -1), { distributions: { Evt: 'lnorm', NoEvt: 'norm' } }],
    [/gamma needs positive/, diagnosis, rowsOf(diagnosis, -1), { distributions: { Evt: 'norm', NoEvt: 'gamma' } }],
    [/the event is "2"/, diagnosis, set(diagnosis, { protected: 2 }), {}],
    [/the marker is "<LOD"/, diagnosis, set(diagnosis, { PFS: '<LOD' }), {}],
    [/Did you mean "PFS"/, diagnosis, diagnosis.table, { marker: 'PFF' }],
    [/exactly one group must be undefined.*none/, trial, trial.table, withGroups({ NoEvtRef: 'norm' })],
    [
      /exactly one group must be undefined.*"EvtRef", "NoEvtRef"/,
      trial,
      trial.table,
      withGroups({ EvtRef: 'undefined' }),
    ],
    [/Did you mean "boost"/, trial, trial.table, { innovative: 'bost' }],
    [/prevalence is for a diagnostic/, trial, trial.table, { prevalence: 0.2 }],
  ])('refuses with %s', (message, fit, table, change) =>
    expect(threshold(table, { ...optionsOf(fit), ...change })).rejects.toThrow(message),
  );

  it('runs as a command', async () => {
    const plot = join(folder(), 'cut.svg');
    const args = [
      'threshold',
      diagnosis.table,
      '--marker',
      'PFS',
      '--event',
      'infected == 0',
      '--distributions',
      'Evt=norm,NoEvt=norm',
    ];
    const { stdout } = await succeed([...args, '--prevalence', 0.7, '--risk', 0.6, '--json', '--plot', plot]);
    expectSummaries(JSON.parse(stdout), diagnosis.result);
    expect(readFileSync(plot, 'utf8')).toContain('posterior of the best cut-off');
    await refuse(args, /needs --prevalence/);
  });
});
