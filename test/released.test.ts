// What earlier releases stored must always open. Never regenerate test/released: add a folder for each new version.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { latestResults, markLatest } from '../functions/latest-run.ts';
import { gammaAt, loadResult, renderReport, runJob, toRds } from '../node/index.ts';
import { textOf } from '../shared/base/bytes.ts';
import { MemoryStore } from '../shared/base/store.ts';
import { folder, largestGap, readJson, refuse, succeed } from './support/index.ts';
import { alterCheckpoint, copyOf, drawsIn, RELEASED, readCheckpoint, sampledSegment } from './support/released.ts';

/** A hash of a fit's draws, which are the same on every machine. */
function hashOfDraws(out) {
  const hash = createHash('sha256');
  for (const values of Object.values(drawsIn(out, 'draws'))) hash.update(values);
  return hash.digest('hex').slice(0, 16);
}

/** The chains are of equal length. */
function drawsOfChain(draws, chain, chains) {
  const part = (values) => values.subarray((chain * values.length) / chains, ((chain + 1) * values.length) / chains);
  return Object.fromEntries(Object.entries(draws).map(([name, values]) => [name, part(values)]));
}

function expectToBeginWith(draws, first) {
  for (const name of ['alphaS', 'alphaU', 'gamma']) {
    expect(first[name].length).toBeGreaterThan(0);
    expect(draws[name].subarray(0, first[name].length)).toEqual(first[name]);
  }
}

async function extend(path) {
  const job = { ...readJson(path, 'finished.json'), data: join(path, 'counts.csv'), extend: true, iterations: 80 };
  await runJob(job, { out: join(path, 'finished') });
  return join(path, 'finished');
}

async function resume(path) {
  await runJob(join(path, 'interrupted.json'), { out: join(path, 'interrupted') });
  return join(path, 'interrupted');
}

describe.each(readdirSync(RELEASED).filter((name) => /^v\d+$/.test(name)))('format %s', (version) => {
  it('a result opens whole, with its draws', async () => {
    const path = join(RELEASED, version, 'finished');
    const result = await loadResult(path);
    const { format_version, ...stored } = readJson(path, 'result.json');
    expect(result).toMatchObject(stored);
    const draws = await result.loadDraws();
    const count = stored.fit.chain_lengths.reduce((a, b) => a + b);
    const share = (i, k) => [...Array(count).keys()].filter((t) => gammaAt(draws, t, i, k)).length / count;
    expect(
      largestGap(
        stored.fit.mean_gamma.map((row, i) => row.map((_, k) => share(i, k))),
        stored.fit.mean_gamma,
      ),
    ).toBeLessThan(1e-9);
    expect(await renderReport(path)).toContain(stored.individuals[0]);
    expect((await toRds(result)).length).toBeGreaterThan(1000);
  });

  it("an extended fit reaches the posterior of the release's own long run", async () => {
    const path = copyOf(join(version, 'responders'));
    const job = { ...readJson(path, 'finished.json'), data: join(path, 'counts.csv'), iterations: 6000, extend: true };
    await runJob(job, { out: join(path, 'finished') });
    const { fit } = await loadResult(join(path, 'finished'));
    expect(largestGap(fit.mean_gamma, readJson(path, 'posterior.json').mean_gamma)).toBeLessThan(0.04);
  });

  // These draws depend on every stored array, so any change in how one is read shows here. A deliberate change to the
  // sampler changes them too. Renew the hashes only once any new layout has its migration.
  it('stored chains go on to the same draws as ever', async () => {
    const outs = [
      await extend(copyOf(version)),
      await extend(copyOf(join(version, 'responders'))),
      await resume(copyOf(version)),
    ];
    expect((await loadResult(outs[0])).fit.sampling.sweeps).toBe(80);
    expect(outs.map(hashOfDraws)).toEqual(['b30785e0aa081c7d', '207d8a80a329395f', 'dc046620c3affef1']);
  });

  // The stored draws are altered first, so that running their sweeps again could not pass for keeping them.
  it('each extended chain begins with its stored draws, whatever the sampler', async () => {
    const path = copyOf(version);
    const file = join(path, 'finished/draws/alpha_s.npy');
    const bytes = readFileSync(file);
    bytes.writeDoubleLE(1.25, bytes.length - 8);
    writeFileSync(file, bytes);
    const stored = drawsIn(path, 'finished/draws');
    const extended = drawsIn(await extend(path), 'draws');
    for (const chain of [0, 1]) expectToBeginWith(drawsOfChain(extended, chain, 2), drawsOfChain(stored, chain, 2));
  });

  it('a resumed chain begins with its stored draws, whatever the sampler', async () => {
    const path = copyOf(version);
    alterCheckpoint(sampledSegment(path), ({ arrays }) => arrays['draws.alphaS'].fill(1.25, 0, 1));
    const {
      'draws.alphaS': alphaS,
      'draws.alphaU': alphaU,
      'draws.gamma': gamma,
    } = readCheckpoint(sampledSegment(path)).arrays;
    expectToBeginWith(drawsIn(await resume(path), 'draws'), { alphaS, alphaU, gamma });
  });

  it("latest.json names the job's last results, and is written with the same fields", async () => {
    const key = 'results/trial/latest.json';
    const store = new MemoryStore();
    await store.put(key, readFileSync(join(RELEASED, version, 'latest.json')));
    expect(await latestResults(store, { out: 'results/trial/run-2/' })).toBe('results/trial/run-1/');
    const fresh = new MemoryStore();
    await markLatest(fresh, { out: 'results/trial/run-1/' });
    expect(JSON.parse(textOf(await fresh.get(key)))).toMatchObject(readJson(RELEASED, version, 'latest.json'));
  });

  it('screen.json is written with the same fields and values', async () => {
    const out = join(folder(), 'screen');
    const counts = join(RELEASED, version, 'screen-counts.csv');
    await succeed(['screen', counts, '--treatment-count', 'stimulated', '--control-count', 'control', '--out', out]);
    const near = (_, value) => (typeof value === 'number' ? expect.closeTo(value, 6) : value);
    const released = JSON.parse(readFileSync(join(RELEASED, version, 'screen.json'), 'utf8'), near);
    expect(readJson(out, 'screen.json')).toMatchObject({ ...released, notes: expect.any(Array) });
  });

  it('an interrupted fit resumes from its checkpoints', async () => {
    const path = copyOf(version);
    const work = join(path, 'interrupted/.compass-work');
    // A checkpoint that had to be computed again would be a new file.
    const checkpoints = () =>
      readdirSync(work, { recursive: true })
        .filter((name) => name.endsWith('.ckpt'))
        .map((name) => `${name} ${statSync(join(work, name)).ino}`);
    const stored = checkpoints();
    let atTheEnd = [];
    const onProgress = ({ stage }) => {
      if (stage === 'checking') atTheEnd = checkpoints();
    };
    await runJob(join(path, 'interrupted.json'), { out: join(path, 'interrupted'), onProgress });
    expect(atTheEnd).toEqual(expect.arrayContaining(stored));
    expect(atTheEnd).toHaveLength(stored.length + 1);
    expect((await loadResult(join(path, 'interrupted'))).fit.sampling.sweeps).toBe(300);
  });
});

describe('a file from a newer version is refused', () => {
  const newer = (text) => text.replace(/("format_version": ?)1/, '$19');

  it.each([
    ['finished/result.json', ['scores', 'finished']],
    ['finished/summary.json', ['report', 'finished']],
    ['finished.json', ['run', 'finished.json', '--out', 'other']],
  ])('%s', async (name, args) => {
    const cwd = copyOf('v1');
    writeFileSync(join(cwd, name), newer(readFileSync(join(cwd, name), 'utf8')));
    await refuse(args, /format version 9.*Upgrade/, { cwd });
  });

  it.each([
    ['format_version', /format version 9.*Upgrade/],
    ['sampler', /sampler version 9.*Upgrade/],
  ])('a checkpoint, by its %s', async (field, message) => {
    const cwd = copyOf('v1');
    for (const path of [join(cwd, 'finished/draws/chains.ckpt'), sampledSegment(cwd)])
      alterCheckpoint(path, ({ header }) => Object.assign(header, { [field]: 9 }));
    writeFileSync(join(cwd, 'longer.json'), JSON.stringify({ ...readJson(cwd, 'finished.json'), iterations: 80 }));
    await refuse(['run', 'longer.json', '--extend', '--out', 'finished'], message, { cwd });
    await refuse(['run', 'interrupted.json', '--out', 'interrupted'], message, { cwd });
  });

  it('latest.json', async () => {
    const store = new MemoryStore();
    await store.put('results/trial/latest.json', newer(readFileSync(join(RELEASED, 'v1/latest.json'), 'utf8')));
    await expect(latestResults(store, { out: 'results/trial/run-2/' })).rejects.toThrow(/format version 9.*Upgrade/);
  });
});
