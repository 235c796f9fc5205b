// Stops a run at each call by which it writes its result, as a kill or a full disk would.
import fs, { cpSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { FolderStore } from '../../node/folder-store.ts';
import { loadResult, runJob } from '../../node/index.ts';
import { digest } from '../../shared/base/digest.ts';
import { installPlatform, platform } from '../../shared/base/platform.ts';
import { ENV, file, folder, smallStudy, snapshot } from './index.ts';
import InlinePool from './inline-pool.ts';

const WRITES = /^(mkdir|writeFile|rename|rm|rmdir|copyFile)(Sync)?$/;
const UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g;
const MINE = { 'notes.txt': 'mine', 'draws/mine.npy': 'mine', 'fits/stan1/scores.csv': 'mine' };

/** Stopping at such a call leaves the same files as stopping at the next one, so it is not counted as a write. */
const changesNothing = (name, path) => (existsSync(path) ? name.startsWith('mkdir') : name.startsWith('rm'));

/** Runs `work` on a disk that fails from write number `failsFrom` on. Writes count once the result is being staged. */
async function onFailingDisk(isFull, failsFrom, work) {
  let [isOver, isStaging, writes] = [false, false, 0];
  // A full disk still lets files be renamed and removed. After a kill, nothing more happens at all.
  const fails = (name, path) => {
    isStaging ||= /staging/.test(path) && name === 'mkdir';
    if (isOver || !isStaging || (isFull && !/^(writeFile|mkdir)/.test(name))) return false;
    return (changesNothing(name, path) ? writes - 1 : writes++) >= failsFrom;
  };
  const originals = [fs, fs.promises].flatMap((module) =>
    Object.keys(module)
      .filter((name) => WRITES.test(name) && name.endsWith('Sync') === (module === fs))
      .map((name) => [module, name, module[name]]),
  );
  for (const [module, name, call] of originals) {
    module[name] = (...args) => {
      if (!fails(name, args[0])) return call(...args);
      const error = Object.assign(new Error('interrupted'), { code: isFull ? 'ENOSPC' : 'EIO' });
      if (module === fs) throw error;
      return Promise.reject(error);
    };
  }
  syncBuiltinESMExports();
  const error = await work().then(
    () => undefined,
    (failure) => failure,
  );
  isOver = true;
  for (const [module, name, call] of originals) module[name] = call;
  syncBuiltinESMExports();
  return { error, writes };
}

/** Hundreds of runs are made, so reports go without their script, and each segment is sampled only once. */
function makeRunsCheap() {
  const [real, { run }, known] = [platform, InlinePool.prototype, new Map()];
  installPlatform({ ...real, reportAssets: () => ({ script: '', style: '' }) });
  const spy = vi.spyOn(InlinePool.prototype, 'run').mockImplementation(async function (task, named) {
    if (named) return run.call(this, task, named);
    const key = JSON.stringify({ ...task, state: undefined });
    if (!known.has(key)) known.set(key, run.call(this, task));
    return structuredClone(await known.get(key));
  });
  onTestFinished(() => {
    installPlatform(real);
    spy.mockRestore();
  });
}

/** Whether the library reads exactly these files from the folder. */
async function isWhole(out, files) {
  const store = new FolderStore(out);
  for (const [name, hash] of Object.entries(files)) {
    const content = await store.get(name);
    if (!content || digest(Buffer.from(content).toString('base64')) !== hash) return false;
  }
  return true;
}

/** All that a folder holds, empty folders included, without the random part of temporary names. */
function stateOf(out) {
  const entries = [...readdirSync(out, { recursive: true }), ...Object.entries(snapshot(out))];
  return digest(entries.map((entry) => String(entry).replace(UUID, '')).sort());
}

function copyOf(source) {
  const out = folder();
  cpSync(source, out, { recursive: true });
  return out;
}

const job = { individual_id: 'subject', ...ENV, iterations: 8, replications: 1, seed: 7 };
const [one, two] = [{ subset: 'visit == 2' }, { by: 'visit' }];

/** Each has the run that made the folder, if there was one, and the run that is interrupted. */
const SCENARIOS = {
  'a first fit': { second: one },
  'an extension': { first: one, second: { ...one, iterations: 16, extend: true } },
  '--force over a fit': { first: one, second: { ...one, seed: 8 }, force: true },
  '--force over a job': { first: two, second: { ...two, seed: 8 }, force: true },
  '--force of one fit over a job': { first: two, second: one, force: true },
};

export const QUICK_CASE = ['a kill', '--force over a fit'];
export const SLOW_CASES = Object.keys(SCENARIOS)
  .flatMap((scenario) => ['a kill', 'a full disk'].map((fault) => [fault, scenario]))
  .filter((each) => String(each) !== String(QUICK_CASE));

export async function expectOldOrNew(fault, scenario) {
  makeRunsCheap();
  const { first, second, force = false } = SCENARIOS[scenario];
  const isFull = fault === 'a full disk';
  const data = file(smallStudy({ individuals: 4, visits: [1, 2] }));
  const runSecond = (out) => runJob({ data, ...job, ...second }, { out, force });
  const start = folder(MINE);
  if (first) await runJob({ data, ...job, ...first }, { out: start });
  const end = copyOf(start);
  const unbroken = await onFailingDisk(isFull, Infinity, () => runSecond(end));
  expect(unbroken.error).toBeUndefined();
  const [before, after] = [snapshot(start), snapshot(end)];
  const [seen, states] = [new Set(), new Set()];
  for (let failsFrom = 0; failsFrom < unbroken.writes; failsFrom++) {
    const out = copyOf(start);
    const { error } = await onFailingDisk(isFull, failsFrom, () => runSecond(out));
    if (error) expect(error.message).toMatch(isFull ? `Cannot write ${out}` : /./);
    if (error && isFull) expect(error.message).toContain('the disk is full. Free some space');
    // The killed run's lock names this process, which lives on.
    rmSync(join(out, '.compass-work/locks'), { recursive: true, force: true });
    // A failed run cleans up after itself, so different failures can leave the same files. Those are checked once.
    const state = stateOf(out);
    if (states.has(state)) continue;
    states.add(state);
    const found = (await isWhole(out, after)) ? 'new' : (await isWhole(out, before)) ? 'old' : 'neither';
    expect(found, `write ${failsFrom}`).not.toBe('neither');
    seen.add(found);
    if (existsSync(join(out, 'result.json'))) await (await loadResult(out)).loadDraws();
    await runSecond(out);
    expect(snapshot(out), `the rerun after write ${failsFrom}`).toEqual(after);
  }
  // Nothing needs space after the rename that makes the new result, so a full disk always leaves the old one.
  expect([...seen].sort()).toEqual(isFull ? ['old'] : ['new', 'old']);
}
