// A user's program, which passes every library option by its released name. Add to it, and never take from it.
// It runs in a folder with the example tables, study.wsp, the folder of its FCS files,
// book.xlsx (sheets "counts", "arms" and "wells") and fits.rda.
import assert from 'node:assert/strict';
import * as compass from 'compass-ics';

const format = { encoding: 'utf-8', decimal: 'point' } as const;
const ENV = { treatment: 'stim == "Env"', control: 'stim == "negctrl"' };

// Reading.
const CELLS = { 'A+B-': 30, 'A-B+': 20, 'A+B+': 10 };
const long: compass.Row[] = ['s1', 's2'].flatMap((tube) =>
  Object.entries(CELLS).map(([gate, found]) => ({ tube, parent: 'CD4', gate, found })),
);
const tubes: compass.TableSource = ['s1', 's2'].map((tube) => ({ tube, donor: 'D1', acquired: 5000 }));
const longOptions: compass.ContainerOptions = {
  meta: tubes,
  individual_id: 'donor',
  sample_id: 'tube',
  parent_count: 'acquired',
  parent: 'CD4',
  markers: ['A', 'B'],
  rename: { A: 'IFNg' },
  count_column: 'found',
  subset_column: 'gate',
  parent_column: 'parent',
  samples_in: 'rows',
};
const matrix = ['D1', 'D2'].map((donor) => ({ donor, ...CELLS, 'A-B-': 4000 }));
const readers = [
  compass.readContainer,
  async (...given: Parameters<typeof compass.readContainers>) => (await compass.readContainers(...given))[0],
];
for (const read of readers) {
  const { markers, parent, samples }: compass.Container = await read(long, longOptions);
  assert.deepEqual([markers, parent, samples.map(({ total }) => total)], [['IFNg', 'B'], 'CD4', [5000, 5000]]);
  assert.equal((await read(matrix, { control_data: matrix })).samples.length, 4);
  assert.equal((await read('study.wsp', { fcs: 'workspace', parent: 'CD4+' })).samples.length, 16);
  assert.equal((await read('book.xlsx', { sheet: 'counts', ...format })).markers.length, 5);
}

// Reading several tables.
const shares: compass.Row[] = Object.keys(CELLS).map((gate) => ({ tube: 'D1_Env', gate, s: 2, u: 1, ns: 500, nu: 300 }));
for (const read of readers) {
  const { samples } = await read([shares], {
    stack_sheets: true,
    split: 'tube={donor}_{stim}',
    meta: [[{ ptid: 'D1', arm: 'vaccine' }]],
    meta_on: 'donor=ptid',
    frequencies: 'percent',
    count_column: 's',
    parent_count: 'ns',
    control_count_column: 'u',
    control_parent_count: 'nu',
  });
  assert.deepEqual(
    samples.map(({ counts }) => counts.get(1)),
    [10, 3],
  );
  await assert.rejects(read('book.xlsx', { sheet: 'counts', meta_sheet: 'donors' }), { code: 'unknown_name' });
}

// Fitting.
const container = await compass.readContainer('counts.csv', { individual_id: ['subject'] });
const stages = new Set<compass.Progress['stage']>();
const controls = {
  threads: 1,
  max_memory: 2000,
  force: true,
  signal: new AbortController().signal,
  onProgress({ fit, index, fits, stage, sweeps, target }: compass.Progress): void {
    assert(typeof fit === 'string' && index < fits && sweeps <= target);
    stages.add(stage);
  },
};
const fitOptions: compass.FitOptions = {
  treatment: ENV.treatment,
  control: (sample) => sample.stim === 'negctrl',
  subset: 'visit == 2',
  category_filter: null,
  filter_lowest_frequency: 1,
  filter_specific_markers: ['IL4'],
  dropDegreeOne: false,
  countFilterThreshold: 100,
  model: 'discrete',
  init_with_fisher: false,
  iterations: 40,
  replications: 2,
  seed: 7,
  thin: 2,
  search_width: 1.5,
  keep_original_data: true,
  run_model_or_return_data: 'run_model',
  verbose: false,
  out: 'fit',
};
await compass.fit(container, { ...fitOptions, ...controls });
const result: compass.Result = await compass.fit(container, { ...fitOptions, iterations: 60, extend: true });
assert.deepEqual([result.markers.length, result.fit.sampling?.sweeps, result.fit.call.seed], [3, 120, 7]);
assert(result.orig && stages.has('sampling'));

// Calls and comparisons as options of a fit.
const calling = { negative: 'arm == "placebo"', rate: 0.1, score: 'FS' } as const;
const asking = { ...fitOptions, ...calling, individual_id: ['subject', 'visit'], subset: undefined, out: undefined };
const vaccinees = 'arm == "vaccine"';
const books: Uint8Array[] = [];
for (const comparing of [
  { compare: 'visit', within: 'subject', compare_subset: vaccinees },
  { compare: { group: 'visit', within: 'subject', subset: vaccinees } },
]) {
  const xlsxOptions: compass.XlsxOptions = { ...calling, sheet: 'unused' };
  books.push(await compass.toXlsx(await compass.fit(container, { ...asking, ...comparing }), xlsxOptions));
}
assert.deepEqual(books[0], books[1]);

const criteria = { mean_gd: 5, max_gd: 9, omit_mpsrf: true, min_es: 1, min_unique: 1, max_se: 1, iter: 40 };
const judged = await compass.fit(container, {
  ...fitOptions,
  out: undefined,
  replications: 4,
  until_converged: true,
  step_size: 20,
  max_tries: 2,
  stop_criteria: {
    ...criteria,
    selection: ['alpha_u'],
    warmup: { ...criteria, selection: ['alpha_u'] },
    sample: { ...criteria, selection: ['alpha_s'] },
  },
});
assert.equal(typeof judged.diagnostics.criteria_met, 'boolean');
const counts: compass.DataResult = await compass.fit(container, { ...ENV, run_model_or_return_data: 'return_data' });
assert(!('fit' in counts));

const job: compass.Job = {
  data: 'counts.csv',
  individual_id: 'subject',
  ...ENV,
  by: 'visit',
  iterations: 20,
  replications: 2,
};
const runOptions: compass.RunOptions = { out: 'job', ...controls };
const summary: compass.JobSummary = await compass.runJob(job, runOptions);
assert.equal(summary.fits.length, 2);

// Results.
const people = result.individuals.length;
assert.deepEqual((await compass.loadResult('fit')).scores, result.scores);
const negatives: compass.RespondersOptions = { negative: 'arm == "placebo"', rate: 0.1, score: 'FS', group: 'arm' };
const called: compass.Responders = await compass.responders(result, negatives);
assert.deepEqual([called.calls.length, called.rates.length], [people, 2]);
const arms: compass.CompareOptions = { group: 'arm', within: 'visit', subset: (row) => row.subject !== 'P001' };
const compared: compass.Comparison = await compass.compare('fit', arms);
assert.equal(compared.groups[0].size + compared.groups[1].size, people - 1);
const flags: compass.QualityFlag[] = await compass.quality(counts);
assert.deepEqual(flags, counts.quality);
const imported = await compass.loadResult('fits.rda', { sheet: 'second' });
assert.deepEqual((await compass.loadData('fits.rda', { sheet: 'second' })).individuals, imported.individuals);
const draws: compass.Draws = await result.loadDraws();
assert([0, 1].includes(Number(compass.gammaAt(draws, 0, 0, 0))));
assert((await compass.toRds(result)).length > 0);
const chosen: compass.ScoreOptions = { markers: ['IFNg', 'IL2'] };
assert.notDeepEqual(compass.scores(result, chosen).FS, compass.scores(result).FS);
const summaries: compass.ResponseOptions[] = [{ ...chosen, degree: 2, max: true }, { at_least_n: 2 }];
for (const options of summaries) assert.equal((await compass.response(result, options)).length, people);

const source: compass.ReportSource = 'fits.rda';
assert.match(await compass.renderReport(source, { sheet: 'second' }), /<\/html>/);
assert.match(await compass.renderFigure(source, { sheet: 'second' }), /<svg/);
const view: compass.FigureOptions = {
  figure: 'difference',
  fits: summary.fits.map(({ name }) => name),
  width: 640,
  group: 'arm',
  filter: { arm: 'vaccine' },
  min_degree: 1,
  max_degree: 3,
  min_probability: 0,
  require: ['IFNg'],
  sort: 'name',
};
assert.match(await compass.renderFigure('job', view), /<svg/);
const marks = { negative: "arm == 'placebo'", rate: 0.5, score: 'FS', group: 'arm', within: '', subset: 'TRUE', rename: { IFNg: 'IFN-γ' } } as const;
assert.match(await compass.renderReport('job', marks), /IFN-γ/);
assert.match(await compass.renderFigure('job', marks), /IFN-γ/);

// Analyses.
const extra: compass.Row[] = Array.from({ length: 999 }, (_, at) => ({
  subject: `S${String(at + 1).padStart(3, '0')}`,
  w: 1 + (at % 2),
  shift: 0.1,
}));
const table = { join: extra, on: 'subject', subset: 'shift > 0', seed: 3, ...format };
const logistic: compass.RegressOptions = {
  ...table,
  sheet: 'arms',
  formula: 'infected ~ PFS',
  family: 'binomial',
  link: 'logit',
  weights: 'w',
  offset: 'shift',
  interest: 'PFS',
  alpha: [0.1],
  test: [0],
};
const regression: compass.Regression = await compass.regress('book.xlsx', logistic);
assert.equal(regression.higherOrder?.intervals[0].alpha, 0.1);
assert.match(await compass.renderAnalysis(regression, { width: 500 }), /<svg/);
for (const errors of [
  { family: 'student', df: 5, dispersion: 0.2 },
  { family: 'Huber', k: 1.5 },
])
  assert.equal((await compass.regress('two-arms.csv', { formula: 'PFS ~ arm', ...errors })).estimate.length, 2);

const marker = { marker: 'PFS', event: 'infected', iterations: 50, replications: 2, burn_in: 20, thin: 1 };
const diagnosis: compass.ThresholdOptions = {
  ...table,
  ...marker,
  sheet: 'arms',
  distributions: {
    Evt: 'gamma',
    NoEvt: { draws: [{ rate: 3 }], cdf: (x, { rate }) => 1 - Math.exp(-rate * Math.max(0, x)) },
  },
  init: { 'Evt.shape': 3 },
  prevalence: 0.3,
  risk: 0.4,
  low_evt: true,
};
const cutOff: compass.Threshold = await compass.threshold('book.xlsx', diagnosis);
assert.deepEqual(cutOff.decision, { prevalence: 0.3, risk: 0.4, low_evt: true });
const byChain = { init: { 'Evt.shape': [2, 4] }, thin: { Evt: 2 }, burn_in: { Evt: 10 } };
assert.equal((await compass.threshold('book.xlsx', { ...diagnosis, ...byChain })).draws, 100);
const decision = { reference: 'standard', innovative: 'boost', cost: 0.01, low_ref: false, tox_ref: false };
const distributions = { EvtRef: 'norm', NoEvtRef: 'norm', EvtInnov: 'norm', NoEvtInnov: 'undefined' };
const selection = await compass.threshold('two-arms.csv', { ...marker, distributions, arm: 'arm', ...decision });
assert.deepEqual(selection.decision, decision);

const screenOptions: compass.ScreenOptions = {
  ...format,
  sheet: 'wells',
  join: Array.from({ length: 40 }, (_, at) => ({ well: `W${at + 1}`, cells_s: 9000, cells_u: 9000 })),
  on: 'well',
  subset: 'well != "W2"',
  seed: 3,
  treatment_count: 'stimulated',
  control_count: 'control',
  treatment_total: 'cells_s',
  control_total: 'cells_u',
  type: 'regime',
  models: 3,
  fdr: 0.1,
  min_p: 0.1,
  eps: 1e-4,
  well_noise: true,
};
const found: compass.Screen = await compass.screen('book.xlsx', screenOptions);
assert.deepEqual([found.p.length, found.type, found.fdr], [39, 'regime', 0.1]);
const bins: compass.Row[] = Array.from({ length: 100 }, (_, at) => ({
  chrom: 'chr1',
  start: 10 * at,
  end: 10 * at + 10,
  s: at < 10 ? 200 : 20,
  u: 20,
}));
const peaks = await compass.screen(bins, { treatment_count: 's', control_count: 'u' });
assert.equal(compass.screenRanges(peaks, { class: 1 }).length, 10);
assert.match(new TextDecoder().decode(await compass.screenTrack(peaks, { format: 'bed' })), /^chr1\t0\t10\t/m);
assert.equal(compass.screenEnrichment(peaks, { from: 1, to: 2, standardized: false }).length, 100);

// The fitters, each with a family of the user's own that gives least squares.
const y = [1, 3, 2, 6, 9, 12];
const design = {
  X: y.map((_, dose) => [1, dose]),
  y,
  weights: y.map(() => 1),
  offset: y.map((_, dose) => dose),
  start: [0, 1],
  maxit: 50,
  epsilon: 1e-10,
  trace: false,
  qr: true,
};
const SLOPE = 38.5 / 17.5 - 1;
const gaussian: compass.GlmFamily = {
  name: 'own',
  link: { name: 'identity', link: (mu) => mu, inverse: (eta) => eta, derivative: () => 1 },
  variance: () => 1,
  deviance: (value, mu) => (value - mu) ** 2,
  start: (value) => value,
  range: [-100, 100],
  dispersion: 1,
  logLikelihood: ({ deviance }) => -deviance / 2,
  reject: () => undefined,
};
const glmInput: compass.GlmInput = { ...design, family: gaussian, nullDeviance: true };
const glm: compass.GlmFit = compass.glmFit(glmInput);
assert(Math.abs(Number(glm.estimate[1]) - SLOPE) < 1e-6 && glm.nullDeviance !== undefined);
const normal: compass.RsmFamily = {
  name: 'own',
  g: (z) => (z * z) / 2,
  g1: (z) => z,
  g2: () => 1,
  logConstant: 0,
  scale: 1,
  isRough: false,
};
const rsmInput: compass.RsmInput = { ...design, family: normal, nullLogLik: true };
const restarted = compass.rsmFit({ ...rsmInput, start: undefined, etaStart: design.y, scoreDispersion: true });
assert.equal(restarted.scoreDispersion?.objective, -restarted.logLik);
const rsm: compass.RsmFit = compass.rsmFit(rsmInput);
assert(Math.abs(Number(rsm.estimate[1]) - SLOPE) < 1e-6);
assert.equal(compass.rsmFit({ ...design, family: compass.rsmFamily('student', { df: 4 }), dispersion: 2 }).scale, 2);
assert.equal(compass.rsmFamily('Huber', { k: 2 }).g1(5), 2);
assert.equal(compass.glmFamily('binomial', 'logit').link.name, 'logit');
assert.throws(() => compass.glmFamily('unknown'), compass.InputError);
