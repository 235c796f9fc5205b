// A damaged file ends in a result or an InputError. Set MUTATIONS to try more than the usual number.
import { describe, expect, test } from 'vitest';
import { flowJo9 } from '../../../bench/simulate-cytometry/flowjo9.ts';
import { gatingMl } from '../../../bench/simulate-cytometry/gating-ml.ts';
import { simulateCytometry } from '../../../bench/simulate-cytometry/index.ts';
import { InputError } from '../../../shared/base/errors.ts';
import { gateFile } from '../../../shared/cytometry/gate-file.ts';
import { Random } from '../../../shared/numeric/random.ts';
import { inMemory } from '../../support/reading.ts';
import { bytesOf, treeOf, workspaceOf } from './build.ts';

const RUNS = Number(process.env.MUTATIONS ?? 36);
const ODD_VALUES = [
  '',
  '0',
  '-1',
  '0.5',
  '7',
  '1e308',
  '-1e308',
  '1e-320',
  '99999999999',
  'NaN',
  '%',
  '&#x110000;',
  '__proto__',
];

const below = (random, count) => Math.floor(random.uniform() * count);
const pick = (random, items) => items[below(random, items.length)];

function replaceOne(random, text, pattern, replace) {
  const { index, 0: found } = pick(random, [...text.matchAll(pattern)]);
  return text.slice(0, index) + replace(found) + text.slice(index + found.length);
}

function changeByte(random, text) {
  const at = below(random, text.length);
  return text.slice(0, at) + String.fromCharCode(below(random, 256)) + text.slice(at + 1);
}

const changeValue = (random, text) => replaceOne(random, text, /(?<==")[^"]*(?=")/g, () => pick(random, ODD_VALUES));

/** Most of these leave the XML well formed, so that they reach the code behind the parser. */
const XML_MUTATIONS = [
  changeByte,
  changeValue,
  changeValue,
  (random, text) => replaceOne(random, text, / [\w:-]+="[^"]*"/g, () => ''),
  (random, text) => replaceOne(random, text, /<[^<>]*\/>/g, (found) => pick(random, ['', found + found])),
  (random, text) => {
    const [, name] = pick(random, [...text.matchAll(/<\/([\w:-]+)>/g)]);
    return replaceOne(random, text, new RegExp(`<${name}[ >].*?</${name}>`, 'gs'), (found) =>
      pick(random, ['', found + found]),
    );
  },
];

/** These keep the length of the header and keywords, so that the offsets still hold. */
const FCS_MUTATIONS = [
  changeByte,
  (random, text) => changeByte(random, text.slice(0, 58)) + text.slice(58),
  (random, text) => replaceOne(random, text, /\d/g, () => pick(random, '0189-.e ')),
  (random, text) =>
    replaceOne(random, text, /(?<=[/ ,])[\d.]+/g, ({ length }) =>
      pick(random, ODD_VALUES).padEnd(length).slice(0, length),
    ),
  (random, text) => replaceOne(random, text, /\$/g, () => '#'),
];

async function expectCounts(fcs, { gating, populations }) {
  const { events, counts } = await gateFile(inMemory(fcs, 'a.fcs'), JSON.parse(JSON.stringify(gating)), [], 'all');
  for (const { path, parent } of populations.filter(({ path }) => Object.hasOwn(counts, path)))
    expect(counts[path]).toBeLessThanOrEqual(parent === undefined ? events : counts[parent]);
}

/** Tries each mutation in turn. Some must be refused and some read, or they test too little. */
async function expectResultOrRefusal(name, text, mutations, attempt) {
  let refused = 0;
  for (let run = 0; run < RUNS; run++) {
    const random = Random.fromSeed(run, name);
    await attempt(Buffer.from(mutations[run % mutations.length](random, text), 'latin1')).catch((error) => {
      if (!(error instanceof InputError)) throw new Error(`Mutation ${run} of ${name} crashed.`, { cause: error });
      refused++;
    });
  }
  expect(refused).toBeGreaterThan(0);
  expect(refused).toBeLessThan(RUNS);
}

async function expectTruncationsRefused(bytes, attempt) {
  const random = Random.fromSeed(1, 'truncations');
  const lengths = [
    0,
    1,
    6,
    57,
    58,
    bytes.length - 2,
    ...Array.from({ length: 20 }, () => below(random, bytes.length - 2)),
  ];
  for (const length of lengths)
    await expect(attempt(bytes.subarray(0, length)), `${length} bytes`).rejects.toThrow(InputError);
}

const tiny = (design) => simulateCytometry({ people: 1, stims: ['Env'], events: 40, ...design });

describe.each([
  ['FlowJo 10', {}, ({ workspace }) => workspace],
  [
    'spectral FlowJo 10',
    { spillover: 'spectral', axis: 'logicle', scatterGate: 'ellipse' },
    ({ workspace }) => workspace,
  ],
  [
    'FlowJo 9',
    {},
    ({ samples }) => flowJo9(samples, 'square').replace(/(?<=,)(\d+,[-.\d]+,)(\d+,[-.\d]+,){127}/g, '$1'),
  ],
  ['Gating-ML', { spillover: 'spectral' }, () => gatingMl('spectral')],
])('%s', (name, design, textOf) => {
  const study = tiny(design);
  const text = textOf(study);

  test('is refused when cut short', () => expectTruncationsRefused(Buffer.from(text), workspaceOf));

  test('is read or refused when changed', () =>
    expectResultOrRefusal(name, text, XML_MUTATIONS, async (bytes) => {
      const { samples, everyFile } = await workspaceOf(bytes);
      for (const tree of everyFile ? [everyFile] : samples) await expectCounts(bytesOf(study.samples[0]), tree);
    }));
});

describe.each([
  ['2.0', ['log', 'I16']],
  ['3.1', ['F']],
  ['3.2', ['D', 'I24']],
])('FCS %s', (version, storage) => {
  const [sample] = tiny({ version, storage }).samples;
  // Gating-ML also reads the file's own spillover matrix.
  const gates = () => treeOf(gatingMl('square'));

  test('is refused when cut short', async () => {
    const tree = await gates();
    await expectTruncationsRefused(bytesOf(sample), (bytes) => expectCounts(bytes, tree));
  });

  test('is read or refused when changed', async () => {
    const tree = await gates();
    await expectResultOrRefusal(version, Buffer.from(sample.head).toString('latin1'), FCS_MUTATIONS, (head) =>
      expectCounts(bytesOf({ ...sample, head }), tree),
    );
  });
});
