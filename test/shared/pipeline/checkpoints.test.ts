import { readFileSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FolderStore } from '../../../node/folder-store.ts';
import { gammaAt, loadResult, runJob } from '../../../node/index.ts';
import { allocateArrays, stateLayout } from '../../../shared/model/layout.ts';
import { decodeCheckpoint } from '../../../shared/pipeline/checkpoint.ts';
import { statesAreIntact } from '../../../shared/pipeline/extension.ts';
import { restoreState, SAMPLER_VERSION, unprefixed } from '../../../shared/pipeline/stored-state.ts';
import { folder, largestGap, readJson } from '../../support/index.ts';
import { alterCheckpoint, copyOf, drawsIn, RELEASED, readCheckpoint, sampledSegment } from '../../support/released.ts';

const FINISHED = join(RELEASED, 'v1/responders/finished');
const statesIn = (out) => join(out, 'draws/chains.ckpt');
const areIntact = async (out) => statesAreIntact(new FolderStore(out), '', await loadResult(out));

/** Each spoils the state whose names start with `at`. */
const MISSHAPEN = {
  'a shorter array': ({ arrays }, at) => Object.assign(arrays, { [`${at}grids`]: arrays[`${at}grids`].slice(1) }),
  'another type': ({ arrays }, at) => Object.assign(arrays, { [`${at}gamma`]: Int32Array.from(arrays[`${at}gamma`]) }),
  'a missing array': ({ arrays }, at) => delete arrays[`${at}random`],
  'an unknown array': ({ arrays }, at) => Object.assign(arrays, { [`${at}other`]: new Uint8Array(1) }),
  'more listed than held': ({ header }) => Object.assign(header, { arrays: [['gamma', 'Uint8Array', 2 ** 40]] }),
  'no such sampler': ({ header }) => Object.assign(header, { sampler: 0 }),
};

it('a checkpoint names its sampler, in a format that release 0.1.0 reads only if the sampler is its own', async () => {
  const out = folder();
  await runJob(join(RELEASED, 'v1/finished.json'), { out });
  const { header } = readCheckpoint(statesIn(out));
  expect(header.sampler).toBe(SAMPLER_VERSION);
  expect(header.sampler === 1 || header.format_version > 1).toBe(true);
  expect(await areIntact(out)).toBe(true);
});

it("sampler 2's state gains pulls of 0, and is otherwise kept", () => {
  const size = { individuals: 3, subsets: 2 };
  const { pulls, ...earlier } = allocateArrays(stateLayout(size));
  earlier.modes.fill(2);
  expect(restoreState(2, earlier, size)).toEqual({ ...earlier, pulls });
  expect(restoreState(3, earlier, size)).toBeUndefined();
});

it('released states, as restored, agree with the draws and rates stored beside them', async () => {
  const result = await loadResult(FINISHED);
  const [individuals, subsets] = [result.individuals.length, result.subsets.length];
  const { label } = readCheckpoint(statesIn(FINISHED)).header;
  const { sampler, arrays } = decodeCheckpoint(readFileSync(statesIn(FINISHED)), label, 'states');
  expect(sampler).toBe(1);
  const states = [0, 1].map((chain) =>
    restoreState(sampler, unprefixed(`${chain}.`, arrays), { individuals, subsets }),
  );

  // The last chain keeps its last sweep, so its state is the last draw.
  const draws = await result.loadDraws();
  const last = draws.alphaU.length / subsets - 1;
  expect([...states[1].alphaU]).toEqual([...draws.alphaU.subarray(-subsets)]);
  expect([...states[1].alphaS]).toEqual([...draws.alphaS.subarray(-subsets)]);
  const byColumn = result.subsets.flatMap((_, k) => result.individuals.map((_, i) => +gammaAt(draws, last, i, k)));
  expect(new Set(byColumn)).toEqual(new Set([0, 1]));
  expect([...states[1].gamma]).toEqual(byColumn);

  for (const [counter, rate] of Object.entries({ acceptedU: 'A_alphau', acceptedS: 'A_alphas', changed: 'A_gamma' })) {
    const rates = [...states[0][counter]].map(
      (count, at) => (count + states[1][counter][at]) / 2 / result.fit.sampling.sweeps,
    );
    expect(largestGap(rates, result.fit[rate])).toBeLessThan(1e-12);
  }
});

describe('final states', () => {
  it('are intact as released', async () => {
    expect(await areIntact(FINISHED)).toBe(true);
  });

  it.each([
    ['missing', (path) => rmSync(path)],
    ['cut short', (path) => truncateSync(path, 500)],
    ["another fit's", (path) => alterCheckpoint(path, ({ header }) => Object.assign(header, { label: 'other' }))],
    ...Object.entries(MISSHAPEN).map(([name, spoil]) => [
      name,
      (path) => alterCheckpoint(path, (file) => spoil(file, '1.')),
    ]),
  ])('are never extended from: %s', async (_, spoil) => {
    const path = copyOf('v1');
    const out = join(path, 'finished');
    spoil(statesIn(out));
    expect(await areIntact(out)).toBe(false);
    const job = { ...readJson(path, 'finished.json'), data: join(path, 'counts.csv'), extend: true, iterations: 80 };
    await expect(runJob(job, { out })).rejects.toThrow(/chains\.ckpt is missing or damaged/);
  });
});

it.each([
  ['a state', MISSHAPEN['a shorter array']],
  ['draws', ({ arrays }) => Object.assign(arrays, { 'draws.alphaU': arrays['draws.alphaU'].slice(4) })],
])('a segment with %s of the wrong shape is run again', async (_, spoil) => {
  const path = copyOf('v1');
  alterCheckpoint(sampledSegment(path), (file) => {
    file.arrays['draws.alphaS'].fill(1.25);
    spoil(file, 'state.');
  });
  await runJob(join(path, 'interrupted.json'), { out: join(path, 'interrupted') });
  const { alphaS } = drawsIn(path, 'interrupted/draws');
  expect(alphaS).toHaveLength(300 * 4);
  expect(alphaS).not.toContain(1.25);
});
