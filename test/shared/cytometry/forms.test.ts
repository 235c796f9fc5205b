import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { combinationsIn } from '../../../bench/simulate-cytometry/events.ts';
import { flowJo9 } from '../../../bench/simulate-cytometry/flowjo9.ts';
import { gatingMl, gatingMlId } from '../../../bench/simulate-cytometry/gating-ml.ts';
import { simulateCytometry } from '../../../bench/simulate-cytometry/index.ts';
import { CYTOKINES, PARENTS } from '../../../bench/simulate-cytometry/panel.ts';
import { readFcsHeader } from '../../../shared/cytometry/fcs.ts';
import { gateFile } from '../../../shared/cytometry/gate-file.ts';
import { ROOT } from '../../support/index.ts';
import { bytesOf, gate, inPieces, treeOf, workspaceOf } from './build.ts';

const oneSample = (design) => simulateCytometry({ people: 1, stims: ['Env'], events: 600, ...design });

async function expectTruth(text, sample, pieceSize = 65_536) {
  const { populations, gating } = await treeOf(text);
  const isGatingMl = text.includes('<gating:Gating-ML');
  const pathOf = (path) => (isGatingMl ? populations.find(({ name }) => name === gatingMlId(path)).path : path);
  const requests = PARENTS.map((parent) => ({
    parent: pathOf(`Lymphocytes/${parent}`),
    markers: CYTOKINES.map((cytokine) => pathOf(`Lymphocytes/${parent}/${cytokine}+`)),
  }));
  const gated = await gateFile(inPieces(bytesOf(sample), pieceSize), gating, requests, 'all');
  expect(gated).toEqual({
    events: sample.events,
    counts: Object.fromEntries(Object.entries(sample.counts).map(([path, count]) => [pathOf(path), count])),
    requests: PARENTS.map((parent) => ({
      parentCount: sample.counts[`Lymphocytes/${parent}`],
      combinations: [...combinationsIn(sample.truth, parent).entries()].filter(([, count]) => count > 0),
    })),
    notices: [],
  });
}

const STORAGES = [
  ['2.0', ['I16']],
  ['2.0', ['log']],
  ['3.0', ['F']],
  ['3.0', ['I8']],
  ['3.0', ['I24']],
  ['3.1', ['D']],
  ['3.1', ['I32']],
  ['3.1', ['I8', 'I32', 'log', 'I24', 'I16']],
  ['3.2', ['F', 'I16', 'D', 'I32']],
];

test.each(STORAGES)(
  'FCS %s stored as %j gives every count, in any byte order and spillover',
  async (version, storage) => {
    for (const byteOrder of ['little', 'big'])
      for (const spillover of ['none', 'square', 'spectral']) {
        const { workspace, samples } = oneSample({ version, storage, byteOrder, spillover });
        await expectTruth(workspace, samples[0]);
      }
  },
);

test.each(['biex', 'logicle', 'fasinh', 'log', 'linear'])('%s axes and an ellipse give every count', async (axis) => {
  const { workspace, samples } = oneSample({ axis, scatterGate: 'ellipse' });
  await expectTruth(workspace, samples[0]);
});

test.each(['none', 'square'])('FlowJo 9 gives every count with spillover %s', async (spillover) => {
  const { samples } = oneSample({ spillover, byteOrder: 'big', version: '3.0' });
  await expectTruth(flowJo9(samples, spillover), samples[0]);
});

test.each([
  ['none', '3.1'],
  ['square', '3.0'],
  ['square', '3.1'],
  ['spectral', '3.2'],
])('Gating-ML gives every count with spillover %s in FCS %s', async (spillover, version) => {
  await expectTruth(gatingMl(spillover), oneSample({ spillover, version }).samples[0]);
});

test('the counts do not depend on where blocks of rows or pieces of the file end', async () => {
  const { workspace, samples } = oneSample({ events: 2 * 4096 + 1, storage: ['I24', 'I16'] });
  expect(Math.min(...combinationsIn(samples[0].truth, 'CD4+'))).toBeGreaterThan(0);
  for (const pieceSize of [37, 4099, 2 ** 20]) await expectTruth(workspace, samples[0], pieceSize);
});

test('the simulated spillover matters: an axis without the prefix is not compensated, and miscounts', async () => {
  const { workspace, samples } = oneSample();
  const { counts } = await gate(workspace.replaceAll('name="Comp-', 'name="'), bytesOf(samples[0]));
  expect(counts.Lymphocytes).toBe(samples[0].counts.Lymphocytes);
  expect(counts['Lymphocytes/CD4+']).toBeLessThan(samples[0].counts['Lymphocytes/CD4+'] / 2);
});

test('both FlowJo formats give the keywords, groups, file names and stored counts', async () => {
  const { workspace, samples } = simulateCytometry({ people: 4, events: 50 });
  for (const text of [workspace, flowJo9(samples, 'square')]) {
    const read = await workspaceOf(text);
    expect(read.groups).toEqual(['All Samples', 'Vaccine', 'Placebo']);
    expect(read.samples).toMatchObject(
      samples.map(({ name, events, keywords, groups, counts }) => ({
        fileNames: expect.arrayContaining([name]),
        events,
        keywords: { 'PATIENT ID': keywords['PATIENT ID'], Stim: keywords.Stim },
        groups,
        populations: Object.entries(counts).map(([path, storedCount]) => ({ path, storedCount })),
      })),
    );
  }
});

test('a header is read without the events', async () => {
  const [{ head, data }] = oneSample({ version: '3.2' }).samples;
  const header = await readFcsHeader({ ...inPieces(head, 100), size: head.length + data.length });
  expect(header).toMatchObject({ version: 'FCS3.2', events: 600, keywords: { 'PATIENT ID': 'P01', STIM: 'Env' } });
  expect(header.channels[4]).toEqual({ name: 'APC-A', label: 'IFNg' });
});

test("the example's files give the counts that its workspace stores", async () => {
  const read = (name) => readFileSync(join(ROOT, 'examples/workspace', name));
  const { samples } = await workspaceOf(read('study.wsp'));
  expect(samples).toHaveLength(16);
  for (const { fileNames, gating, populations } of samples) {
    const { counts } = await gateFile(inPieces(read(fileNames[0]), 65_536), gating, [], 'all');
    expect(counts).toEqual(Object.fromEntries(populations.map(({ path, storedCount }) => [path, storedCount])));
  }
});
