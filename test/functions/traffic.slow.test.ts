import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { earlierResult } from '../../aws/run-history.ts';
import { chainClock } from '../../functions/chain-clock.ts';
import { latestResults, markLatest, markStarted } from '../../functions/latest-run.ts';
import '../../node/platform.ts';
import { localInputs } from '../../node/run/inputs.ts';
import { range } from '../../shared/base/collections.ts';
import { MemoryStore } from '../../shared/base/store.ts';
import { allocateArrays, drawsLayout, stateLayout } from '../../shared/model/layout.ts';
import { keptCount, runSegment } from '../../shared/model/segment.ts';
import { expandJob } from '../../shared/pipeline/expand.ts';
import { Sources } from '../../shared/pipeline/sources.ts';
import { advanceChain } from '../../shared/pipeline/steps/advance.ts';
import { buildFit } from '../../shared/pipeline/steps/build.ts';
import { checkFit } from '../../shared/pipeline/steps/check.ts';
import { savePlan } from '../../shared/pipeline/steps/plan.ts';
import { prepareFits } from '../../shared/pipeline/steps/prepare.ts';
import { reduceFit } from '../../shared/pipeline/steps/reduce.ts';
import { folder } from '../support/index.ts';
import { SlowStore } from '../support/slow-store.ts';

const capacity = {
  memoryBytes: 3008 * 2 ** 20,
  moreMemory: () => 'add memory',
  mostRounds: (chains) => Math.floor(20_000 / (8 * chains + 16)),
  roundSeconds: 900,
};
const runOf = (name) => ({ work: `work/${name}/`, out: `results/job/${name}/` });
const newSources = () => new Sources(localInputs('.'));
const NEVER_PAUSES = { runSegment, shouldPause: () => false };

/** One individual has no control, and the third visit has none at all. */
function jobOf(visits, settings) {
  const data = join(folder(), 'counts.csv');
  const rows = range(visits * 5).flatMap((at) => {
    const [subject, visit] = [at % 5, Math.floor(at / 5)];
    const stims = subject === 4 || visit === 2 ? ['Env'] : ['Env', 'neg'];
    return stims.map((stim, n) => `P${subject},${visit},${stim},${30 + at - 20 * n},8,${7 + subject},50000`);
  });
  writeFileSync(data, ['subject,visit,stim,A&B,A&!B,!A&B,!A&!B', ...rows].join('\n'));
  const selectors = { treatment: 'stim == "Env"', control: 'stim == "neg"' };
  return { data, individual_id: 'subject', by: 'visit', replications: 2, ...selectors, ...settings };
}

async function plan(store, run, job) {
  await markStarted(store, run);
  const fits = await expandJob(job, newSources());
  await savePlan(store, run, fits);
  return fits;
}

function build(store, run, index = 0, sources = newSources()) {
  const findPrevious = (later, fitFolder) => earlierResult(store, later, fitFolder);
  return buildFit({ store, capacity, findPrevious }, sources, { run, index });
}

async function start(store, settings) {
  await plan(store, runOf('a'), jobOf(1, settings));
  return build(store, runOf('a'));
}

async function finish(store, first, chainContext = NEVER_PAUSES) {
  let fit = first;
  while (fit.next !== 'done') {
    if (fit.next === 'reduce') fit = await reduceFit({ store }, fit);
    else {
      for (const chain of fit.chains) await advanceChain({ store, ...chainContext }, { fit, chain });
      fit = await checkFit({ store, capacity }, fit);
    }
  }
  return filesIn(store, fit.out);
}

const filesIn = async (store, prefix) =>
  (await store.list(prefix)).map((key) => [
    key.slice(prefix.length),
    Buffer.from(store.values.get(key)).toString('latin1'),
  ]);

describe('a long fit', () => {
  /** A whole invocation, in which each segment takes 230 s of the clock and none of the processor. */
  function invoke(store, fit, chain) {
    let left = 900_000;
    const size = { individuals: 4, subsets: 4 };
    const stub = ({ settings, warmup, from, to }) => {
      left -= 230_000;
      const kept = (sweeps) => keptCount(settings, chain, Math.max(0, sweeps - warmup));
      const draws = allocateArrays(drawsLayout(kept(to) - kept(from), size));
      return { state: allocateArrays(stateLayout(size)), draws };
    };
    return advanceChain({ store, runSegment: stub, ...chainClock(() => left) }, { fit, chain });
  }

  it('writes a few checkpoints in an invocation, however many segments it runs', async () => {
    const store = new MemoryStore();
    const fit = await start(store, { iterations: 100, thin: 10_000 });
    for (const _ of range(3)) await invoke(store, fit, 0);
    expect((await store.list(`${fit.work}chain-0/`)).length).toBeLessThanOrEqual(4);
    let [left, saves] = [900_000, 0];
    const clock = chainClock(() => left);
    for (; !clock.shouldPause(0); left -= 500) saves += Number(clock.shouldSave());
    expect(saves).toBe(1);
  });

  it.each([8, 256])('of %i chains that used every round is pooled within a minute', async (replications) => {
    const store = new SlowStore();
    // An invocation saves once on the way and once at its end, and here each segment stands for one of those.
    const iterations = capacity.mostRounds(replications) * 2;
    const fit = await start(store, { replications, iterations, thin: 5000 });
    const size = { individuals: 4, subsets: 4 };
    const state = allocateArrays(stateLayout(size));
    const stub = ({ settings, chain, warmup, from, to }) => {
      const kept = (sweeps) => keptCount(settings, chain, Math.max(0, sweeps - warmup));
      return { state, draws: allocateArrays(drawsLayout(kept(to) - kept(from), size)) };
    };
    const context = { store, runSegment: stub, shouldPause: () => false };
    await Promise.all(fit.chains.map((chain) => advanceChain(context, { fit, chain })));
    expect(store.values.size).toBeGreaterThan(4000);

    expect(await store.measure(() => advanceChain(context, { fit, chain: 0 }))).toMatchObject({ requests: 3 });
    const check = await store.measure(() => checkFit({ store, capacity }, fit));
    const reduce = await store.measure(() => reduceFit({ store }, check.answer));
    expect(reduce.answer.next).toBe('done');
    expect(check.seconds + reduce.seconds).toBeLessThan(60);
  });

  it('is refused if its rounds cannot hold it', async () => {
    const settings = { replications: 256, iterations: 100_000, thin: 10_000 };
    const store = new MemoryStore();
    await plan(store, runOf('a'), jobOf(1, settings));
    const short = { store, capacity: { ...capacity, roundSeconds: 10 } };
    await expect(buildFit(short, newSources(), { run: runOf('a'), index: 0 })).rejects.toThrow(/cannot finish/);
  });

  it('has the same bytes with rare checkpoints, and runs only a damaged one again', async () => {
    const [often, rarely] = [new MemoryStore(), new MemoryStore()];
    const job = jobOf(1, { iterations: 120, thin: 100 });
    for (const store of [often, rarely]) await plan(store, runOf('a'), job);
    const fit = await build(often, runOf('a'));
    const expected = await finish(often, fit);
    const rare = { ...NEVER_PAUSES, shouldSave: () => false };
    expect(await finish(rarely, await build(rarely, runOf('a')), rare)).toEqual(expected);
    expect(await rarely.list(`${fit.work}chain-0/`)).toHaveLength(2);

    often.values.get(`${fit.work}chain-1/000000200-000005200.ckpt`)[300] ^= 1;
    const ran = [];
    const watched = (task) => {
      ran.push([task.chain, task.from, task.to]);
      return runSegment(task);
    };
    expect(await finish(often, fit, { ...rare, runSegment: watched })).toEqual(expected);
    expect(ran).toEqual([[1, 200, 5200]]);
  });
});

describe('the runs of a job', () => {
  async function runFits(store, name, job, indexes) {
    const run = runOf(name);
    await plan(store, run, job);
    const files = [];
    for (const index of indexes) files.push(await finish(store, await build(store, run, index)));
    await markLatest(store, run);
    return files;
  }

  it.each(['this release', 'release 0.1.0'])('mend a partly failed extension of a run by %s', async (release) => {
    const [store, unbroken] = [new MemoryStore(), new MemoryStore()];
    const job = jobOf(2, { iterations: 40 });
    const longer = { ...job, iterations: 80, extend: true };
    await runFits(store, 'first', job, [0, 1]);
    for (const [key, bytes] of store.values) unbroken.values.set(key, bytes);
    if (release === 'release 0.1.0') for (const key of await store.list('results/job/.runs/')) store.values.delete(key);
    await runFits(store, 'broken', longer, [0]);
    const fits = await expandJob(job, newSources());
    const found = await Promise.all(fits.map((fit) => earlierResult(store, runOf('again'), fit.folder)));
    expect(found).toEqual([runOf('broken').out, runOf('first').out]);
    expect(await runFits(store, 'again', longer, [0, 1])).toEqual(await runFits(unbroken, 'once', longer, [0, 1]));
  });

  it.each(range(12))('leave latest.json at the newer one, which ends %i requests after the older', async (lag) => {
    const store = new SlowStore();
    const [older, newer] = [runOf('z'), runOf('a')];
    for (const run of [older, newer]) await markStarted(store, run);
    const ending = markLatest(store, older);
    for (const _ of range(lag)) await store.request();
    await Promise.all([ending, markLatest(store, newer)]);
    expect(await latestResults(store, older)).toBe(newer.out);
    await markLatest(store, older);
    expect(await latestResults(store, older)).toBe(newer.out);
  });
});

it('a prepared fit is built without its file, to the same bytes or the same error', async () => {
  const [prepared, plain, run] = [new MemoryStore(), new MemoryStore(), runOf('a')];
  const job = jobOf(12, { iterations: 40 });
  await prepareFits({ store: prepared, hasTime: () => true }, newSources(), run, await plan(prepared, run, job));
  await prepareFits({ store: plain, hasTime: () => false }, newSources(), run, await plan(plain, run, job));
  const closed = new Sources({ open: () => Promise.reject(new Error('The file was opened.')) });
  await expect(build(plain, run, 0, closed)).rejects.toThrow('The file was opened.');
  const files = await finish(prepared, await build(prepared, run, 11, closed));
  expect(files).toEqual(await finish(plain, await build(plain, run, 11)));
  const { message, code } = await build(plain, run, 2).catch((error) => error);
  await expect(build(prepared, run, 2, closed)).rejects.toMatchObject({ message, code });
});
