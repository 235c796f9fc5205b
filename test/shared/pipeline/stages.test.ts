import { expect, test } from 'vitest';
import { readContainer } from '../../../node/index.ts';
import { localCapacity } from '../../../node/run/capacity.ts';
import { MemoryStore } from '../../../shared/base/store.ts';
import { allocateDraws } from '../../../shared/model/draw-block.ts';
import { allocateArrays, stateLayout } from '../../../shared/model/layout.ts';
import { buildModel } from '../../../shared/model/model.ts';
import { keptCount } from '../../../shared/model/segment.ts';
import { Random } from '../../../shared/numeric/random.ts';
import { driveFit } from '../../../shared/pipeline/drive.ts';
import { entriesOf } from '../../../shared/pipeline/job.ts';
import { specify } from '../../../shared/pipeline/spec.ts';
import { startFit } from '../../../shared/pipeline/steps/build.ts';
import { readResult } from '../../../shared/result/files.ts';
import { file, smallStudy } from '../../support/index.ts';

const container = await readContainer(file(smallStudy({ markers: ['IFNg', 'IL2'] })), { individual_id: 'subject' });
const BASE = { treatment: 'stim == "Env"', control: 'stim == "negctrl"', replications: 2 };
const specOf = (settings) => specify(container, { ...BASE, ...settings });

/** Independent draws, except that the first chain lies far from the other until sweep `agreeAt`. Every move is accepted. */
const apartUntil = (agreeAt, tasks) => (task) => {
  const { chain, from, to, warmup, settings } = task;
  const adapts = from < warmup;
  tasks.push({ chain, from, to, adapts });
  const model = buildModel(task.input);
  const state = task.state ?? allocateArrays(stateLayout(model));
  const keptBy = (sweep) => (adapts ? sweep * settings.keepWarmup : keptCount(settings, chain, sweep - warmup));
  const [count, subsets] = [keptBy(to) - keptBy(from), model.subsets];
  const draws = allocateDraws(count, model.individuals, subsets);
  const random = Random.fromSeed(from, chain);
  for (let at = 0; at < count * subsets; at++) {
    const level = chain === 0 && from + Math.floor(at / subsets) < agreeAt ? 100 : 1;
    for (const alphas of [draws.alphaU, draws.alphaS]) alphas[at] = level + random.uniform();
  }
  if (!adapts) state.acceptedU = state.acceptedU.map((accepted) => accepted + to - from);
  return { state, draws };
};

async function run(settings, agreeAt, { store = new MemoryStore(), extend = false } = {}) {
  const tasks = [];
  const capacity = localCapacity({});
  const place = { run: { work: 'work/', out: '', previous: '' }, index: 0, name: 'fit', folder: '', extend };
  const first = await startFit({ store, capacity }, place, specOf(settings));
  await driveFit({ store, runSegment: apartUntil(agreeAt, tasks), capacity, controls: {}, fits: 1 }, first);
  const { fit, diagnostics } = await readResult(store, '');
  return { store, tasks: tasks.filter(({ chain }) => chain === 0), fit, ...fit.sampling, ...diagnostics };
}

const CHECKED = { until_converged: true, step_size: 500, stop_criteria: { max_gd: 1.05, min_es: 100 } };

test('sweeps from before the chains agreed become warm-up, and are not counted', async () => {
  const fitted = await run(CHECKED, 600);
  expect(fitted).toMatchObject({ warmup: 200 + 500 + 400, sweeps: 500, criteria_met: true });
  expect(fitted.tasks.filter(({ adapts }) => adapts).map(({ from, to }) => [from, to])).toEqual([
    [0, 200],
    [700, 1100],
  ]);
  // Counting the abandoned sweeps too would double this rate.
  expect(new Set(fitted.fit.A_alphau)).toEqual(new Set([1]));
});

test('a fit that started afresh resumes from its checkpoints, and remakes any lost one exactly', async () => {
  const { store, fit } = await run(CHECKED, 600);
  expect(await run(CHECKED, 600, { store })).toMatchObject({ tasks: [], fit });
  const keys = (await store.list('work/')).filter((key) => key.includes('chain-0/'));
  expect(keys).toHaveLength(4);
  for (const key of keys) {
    const bytes = await store.get(key);
    await store.put(key, 'damaged');
    expect((await run(CHECKED, 600, { store })).fit).toEqual(fit);
    expect(Buffer.compare(await store.get(key), bytes)).toBe(0);
  }
});

test('chains that never agree start afresh three times, and then run out of tries', async () => {
  const fitted = await run({ ...CHECKED, max_tries: 8 }, Infinity);
  expect(fitted).toMatchObject({ warmup: 200 + 3 * 500 + 400 + 800 + 1600, sweeps: 5 * 500, criteria_met: false });
});

test('short runs, fixed lengths and extensions keep every draw', async () => {
  expect(await run({ ...CHECKED, step_size: 100, max_tries: 4 }, Infinity)).toMatchObject({ warmup: 200, sweeps: 400 });
  const { store, warmup } = await run({ ...CHECKED, max_tries: 1 }, Infinity);
  expect(warmup).toBe(200);
  const extended = await run({ ...CHECKED, max_tries: 2 }, Infinity, { store, extend: true });
  expect(extended).toMatchObject({ warmup: 200, sweeps: 1500 });
  expect(await run({ iterations: 1000 }, Infinity)).toMatchObject({ warmup: 200, sweeps: 1000 });
});

test('preburn, burn and adapt run in order, each with its own criteria and tries', async () => {
  const stop_criteria = { adapt: { min_unique: 140 }, burn: { max_gd: 1.1 }, preburn: { iter: 50 } };
  const staged = { stop_criteria, step_size: 100, iterations: 20 };
  // The later half of burn is clear of sweep 240 at 450, and that of adapt has 140 draws 300 sweeps later.
  const met = await run({ ...staged, max_tries: 3 }, 240);
  expect(met.tasks.map(({ to }) => to)).toEqual([250, 350, 450, 650, 750, 770]);
  expect(met).toMatchObject({ warmup: 750, criteria_met: true });
  expect(await run({ ...staged, max_tries: 2 }, 240)).toMatchObject({ warmup: 650, criteria_met: false });
});

test('the parts count towards the length of warm-up', async () => {
  const warmupOf = async (stop_criteria) => (await run({ stop_criteria, iterations: 4 }, 0)).warmup;
  expect(await warmupOf({ preburn: { iter: 50 } })).toBe(200);
  expect(await warmupOf({ preburn: { iter: 50 }, adapt: { iter: 60 }, warmup: { iter: 10 } })).toBe(110);
});

test('the parts are merged between job and entry, and shape the chain key only when they have criteria', () => {
  const [entry] = entriesOf({
    stop_criteria: { burn: { iter: 300, mean_gd: 1.1 }, preburn: { iter: 5 } },
    fits: [{ stop_criteria: { burn: { mean_gd: 1.2 } } }],
  });
  expect(entry.stop_criteria).toEqual({ preburn: { iter: 5 }, burn: { iter: 300, mean_gd: 1.2 } });
  const { chainKey, fingerprint } = specOf({});
  expect(specOf({ stop_criteria: { burn: {} } })).toMatchObject({ chainKey, fingerprint });
  expect(specOf({ stop_criteria: { burn: { iter: 300 } } }).chainKey).not.toBe(chainKey);
});
