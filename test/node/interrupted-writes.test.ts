// Stops a run at each call by which it writes its result, as a kill or a full disk would.
import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { FolderStore } from '../../node/folder-store.ts';
import { loadResult, runJob } from '../../node/index.ts';
import { digest } from '../../shared/base/digest.ts';
import { ENV, file, folder, smallStudy, snapshot } from '../support/index.ts';

const disk = vi.hoisted(() => {
  const state = { isWriting: false, writes: 0, failsFrom: Infinity, isFull: false };
  const WRITES = /^(mkdir|writeFile|rename|rm|rmdir|copyFile)(Sync)?$/;
  // A full disk still lets files be renamed and removed. After a kill, nothing more happens at all.
  const fails = (name, path) => {
    state.isWriting ||= /staging/.test(path) && name === 'mkdir';
    const counts = state.isWriting && (!state.isFull || /^(writeFile|mkdir)/.test(name));
    return counts && state.writes++ >= state.failsFrom;
  };
  const guard =
    (name, call) =>
    (...args) => {
      if (!fails(name, args[0])) return call(...args);
      const error = Object.assign(new Error('interrupted'), { code: state.isFull ? 'ENOSPC' : 'EIO' });
      if (name.endsWith('Sync')) throw error;
      return Promise.reject(error);
    };
  const wrap = (module) => ({
    ...module,
    ...Object.fromEntries(
      Object.keys(module)
        .filter((name) => WRITES.test(name))
        .map((name) => [name, guard(name, module[name])]),
    ),
  });
  return { state, wrap };
});
vi.mock('node:fs', async (original) => disk.wrap(await original()));
vi.mock('node:fs/promises', async (original) => disk.wrap(await original()));
vi.mock('../../shared/report/document.ts', async (original) => ({
  ...(await original()),
  page: (_, body) => `<html>${body.source}</html>\n`,
}));
// Hundreds of runs are made here, so reports go without their script, and each segment is sampled only once.
vi.mock('../../node/run/pool.ts', async () => {
  const { runSegment } = await import('../../shared/model/segment.ts');
  const known = new Map();
  const remembered = async (task) => {
    const key = JSON.stringify({ ...task, state: undefined });
    if (!known.has(key)) known.set(key, runSegment(structuredClone(task)));
    return structuredClone(known.get(key));
  };
  return { openPool: () => ({ threads: 1, runSegment: remembered, close: async () => {} }) };
});

const base = {
  data: file(smallStudy({ individuals: 4, visits: [1, 2] })),
  individual_id: 'subject',
  ...ENV,
  iterations: 8,
  replications: 1,
  seed: 7,
};
const one = { ...base, subset: 'visit == 2' };
const MINE = { 'notes.txt': 'mine', 'draws/mine.npy': 'mine', 'fits/stan1/scores.csv': 'mine' };

/** The files as the library reads them. */
async function seenBy(store, names) {
  const contents = await Promise.all(names.map((name) => store.get(name)));
  return Object.fromEntries(names.map((name, at) => [name, contents[at] && digest(contents[at].toString('base64'))]));
}

const SCENARIOS = [
  ['a first fit', undefined, one, false],
  ['an extension', one, { ...one, iterations: 16, extend: true }, false],
  ['--force over a fit', one, { ...one, seed: 8 }, true],
  ['--force over a job', { ...base, by: 'visit' }, { ...base, by: 'visit', seed: 8 }, true],
  ['--force of one fit over a job', { ...base, by: 'visit' }, one, true],
];

test.each(
  SCENARIOS.flatMap((scenario) => [
    ['a kill', ...scenario],
    ['a full disk', ...scenario],
  ]),
)('%s during %s leaves the old result or the new one', async (fault, _, first, second, force) => {
  const [start, end] = [folder(MINE), folder()];
  if (first) await runJob(first, { out: start });
  cpSync(start, end, { recursive: true });
  Object.assign(disk.state, { isWriting: false, writes: 0, isFull: fault === 'a full disk' });
  await runJob(second, { out: end, force });
  const writes = disk.state.writes;
  const [before, after] = [snapshot(start), snapshot(end)];
  const isWhole = async (out, files) =>
    JSON.stringify(await seenBy(new FolderStore(out), Object.keys(files))) === JSON.stringify(files);
  const seen = new Set();
  for (let failsFrom = 0; failsFrom < writes; failsFrom++) {
    const out = folder();
    cpSync(start, out, { recursive: true });
    Object.assign(disk.state, { isWriting: false, writes: 0, failsFrom });
    const error = await runJob(second, { out, force }).then(
      () => undefined,
      (failure) => failure,
    );
    disk.state.failsFrom = Infinity;
    if (error) expect(error.message).toMatch(disk.state.isFull ? `Cannot write ${out}` : /./);
    if (error && disk.state.isFull) expect(error.message).toContain('the disk is full. Free some space');
    const found = (await isWhole(out, after)) ? 'new' : (await isWhole(out, before)) ? 'old' : 'neither';
    expect(found, `write ${failsFrom}`).not.toBe('neither');
    seen.add(found);
    if (existsSync(join(out, 'result.json'))) await (await loadResult(out)).loadDraws();
    // The killed run's lock names this process, which lives on.
    rmSync(join(out, '.compass-work/locks'), { recursive: true, force: true });
    await runJob(second, { out, force });
    expect(snapshot(out), `the rerun after write ${failsFrom}`).toEqual(after);
  }
  expect([...seen].sort()).toEqual(['new', 'old']);
});
