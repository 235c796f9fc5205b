// Real files against FlowJo's own counts, ISAC's compliance set and other FCS readers. The files are read in place.
import { existsSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import { localFile } from '../../../node/local-file.ts';
import { biexTable } from '../../../shared/cytometry/biexponential.ts';
import { withBytes } from '../../../shared/cytometry/byte-reader.ts';
import { Columns } from '../../../shared/cytometry/columns.ts';
import { readFcsHeader, readLayout } from '../../../shared/cytometry/fcs.ts';
import { BLOCK_EVENTS, readBlocks, scaledDecoder, storedDecoder } from '../../../shared/cytometry/fcs-events.ts';
import { gateFile } from '../../../shared/cytometry/gate-file.ts';
import { createGater } from '../../../shared/cytometry/gater.ts';
import { isWorkspace, readWorkspace } from '../../../shared/cytometry/workspace.ts';
import { external } from '../../support/index.ts';

const pathOf = (name) => external(`real/cytometry/${name}`);
const hasFiles = existsSync(pathOf('expected.json'));
const expected = hasFiles ? JSON.parse(readFileSync(pathOf('expected.json'), 'utf8')) : {};
const open = (name) => localFile(pathOf(name));
const throughJson = (value) => JSON.parse(JSON.stringify(value));
const workspaceOf = async (name) => throughJson(await readWorkspace(await open(name)));
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** How far a count may be from FlowJo's. */
function allowance(workspace, gating, path, count) {
  if (workspace.startsWith('mac/')) return Math.max(0.02 * count, 6);
  const isApproximate = ({ gate }) => gate.axes?.some(({ transform }) => transform?.kind === 'fasinh');
  const above = gating.nodes.filter((node) => `${path}/`.startsWith(`${node.path}/`));
  return workspace.startsWith('arcsinh/') && above.some(isApproximate) ? Math.max(0.06 * count, 3) : 0;
}

/** `prepare` returns a function that gives several arrays for a block. Each is joined over the whole file. */
async function wholeColumns(name, prepare) {
  return withBytes(await open(name), async (reader) => {
    const layout = await readLayout(reader);
    const columnsOf = prepare(layout);
    const whole = [];
    for await (const block of readBlocks(reader, layout))
      for (const [at, values] of columnsOf(block).entries()) {
        whole[at] ??= [];
        whole[at].push(...values.subarray(0, block.size));
      }
    return whole;
  });
}

const decoded = (name, decoderOf) =>
  wholeColumns(name, (layout) => {
    const decoders = layout.stored.map((_, channel) => decoderOf(layout, channel));
    return (block) =>
      decoders.map((decode) => {
        const values = new Float64Array(BLOCK_EVENTS);
        decode(block, values);
        return values;
      });
  });

function expectClose(found, wanted, tolerance = 1e-9) {
  expect(found).toHaveLength(wanted.length);
  for (const [at, value] of wanted.entries())
    expect(Math.abs(found[at] - value), `entry ${at}`).toBeLessThanOrEqual(tolerance * Math.abs(value));
}

describe.skipIf(!hasFiles)('real workspaces', () => {
  test.for(Object.entries(expected.workspaces ?? {}))('%s', async ([name, answers]) => {
    expect(isWorkspace(readFileSync(pathOf(name)).subarray(0, 4096))).toBe(true);
    const { samples } = await workspaceOf(name);
    expect(samples).toHaveLength(answers.samples.length + (answers.samples_without_file ?? 0));
    for (const answer of answers.samples) {
      const { populations, gating, ...sample } = samples.find(({ id }) => id === answer.sample_id);
      expect(sample.events).toBe(answer.events);
      expect(sample.keywords).toMatchObject(answer.keywords ?? {});
      expect(sample.fileNames).toContain(answer.name ?? basename(answer.file));
      const stored = Object.fromEntries(populations.map(({ path, storedCount }) => [path, storedCount]));
      expect(stored).toMatchObject(answer.flowjo ?? {});
      if (!answer.file) {
        expect(populations.filter(({ refusal }) => refusal)).toEqual([]);
        continue;
      }
      const { counts, events } = await gateFile(await open(answer.file), gating, [], 'all');
      expect(events).toBe(answer.events);
      expect(counts).toMatchObject({ ...answer.flowjo, ...answer.by_the_rules });
      for (const [path, count] of Object.entries(answer.flowjo ?? {}))
        expect(Math.abs(counts[path] - count), path).toBeLessThanOrEqual(allowance(name, gating, path, count));
    }
  });

  test.for(expected.combinations ?? [])('combinations under $parent', async (answer) => {
    const { sample_id } = expected.workspaces[answer.workspace].samples.find(({ file }) => file === answer.file);
    const { populations, gating } = (await workspaceOf(answer.workspace)).samples.find(({ id }) => id === sample_id);
    const names = Object.keys(answer.counts)[0].replaceAll('!', '').split('&');
    const children = populations.filter(({ parent }) => parent === answer.parent);
    const markers = names.map((marker) => children.find(({ name }) => name.replace(/\+$/, '') === marker).path);
    const { requests } = await gateFile(
      await open(answer.file),
      gating,
      [{ parent: answer.parent, markers }],
      'needed',
    );
    const label = (bits) => names.map((name, bit) => ((bits >> bit) & 1 ? name : `!${name}`)).join('&');
    expect(requests[0].parentCount).toBe(answer.parent_count);
    expect(Object.fromEntries(requests[0].combinations.map(([bits, count]) => [label(bits), count]))).toEqual(
      Object.fromEntries(Object.entries(answer.counts).filter(([, count]) => count > 0)),
    );
  });

  test("the biex table is FlowJo's", () => {
    const name = 'small/tr_biex_l256_w-7.943282_n1.000000_m4.418540_r262144.000029.csv';
    const lines = readFileSync(pathOf(name), 'utf8').trim().split('\n').slice(1);
    const table = biexTable({ kind: 'biex', width: -7.943282, neg: 1, pos: 4.41854, maxRange: 262144.000029 });
    expectClose(
      table.subarray(0, 4096),
      lines.map((line) => Number(line.split(',')[1])),
      5e-6,
    );
  });

  test.for(Object.entries(expected.gatingml ?? {}))('%s, event for event', async ([name, answers]) => {
    const { populations, gating } = (await workspaceOf(name)).everyFile;
    const paths = Object.keys(answers).map((id) => populations.find((population) => population.name === id).path);
    const { counts } = await gateFile(await open('gatingml/data1.fcs'), gating, [], 'all');
    const held = await wholeColumns('gatingml/data1.fcs', (layout) => {
      const { gate, members } = createGater(layout, gating, gating.nodes);
      return (block) => {
        gate(block);
        return paths.map((path) => members.get(path).holds);
      };
    });
    for (const [at, { count, truth }] of Object.values(answers).entries()) {
      expect(counts[paths[at]], paths[at]).toBe(count);
      expect(held[at].join(''), paths[at]).toBe(readFileSync(pathOf(truth), 'utf8').replace(/\s/g, ''));
    }
  });

  test.for(Object.entries(expected.fcs ?? {}))('%s', async ([name, answer]) => {
    const reading = readFcsHeader(await open(name));
    if (answer.refuse) return expect(reading).rejects.toThrow(/truncated/);
    const { version, events, channels } = await reading;
    expect([version, events, channels.map((channel) => channel.name)]).toEqual([
      answer.version,
      answer.events,
      answer.channels,
    ]);
    const stored = await decoded(name, storedDecoder);
    expectClose(
      stored.map((values) => values[0]),
      answer.first_event,
    );
    expectClose(
      stored.map((values) => values.at(-1)),
      answer.last_event,
    );
    expectClose(stored.map(sum), answer.stored_sums);
    expectClose((await decoded(name, scaledDecoder)).map(sum), answer.scale_sums ?? answer.stored_sums);
    const compensated = await wholeColumns(name, (layout) => {
      const columns = new Columns(layout, { nodes: [], matrices: [], tables: [] });
      const dyes = Object.keys(answer.compensated_sums ?? {}).map((dye) =>
        columns.positions({ source: { name: dye, matrix: 'file' } }),
      );
      return (block) => {
        columns.moveTo(block);
        return dyes.map((column) => column(Uint16Array.from({ length: block.size }, (_, event) => event)));
      };
    });
    expectClose(compensated.map(sum), Object.values(answer.compensated_sums ?? {}));
  });
});
