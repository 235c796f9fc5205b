import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { range } from '../../../shared/base/collections.ts';
import { unlessBadInput } from '../../../shared/base/errors.ts';
import { LIMITS } from '../../../shared/base/limits.ts';
import { checkedMatrix } from '../../../shared/cytometry/compensation.ts';
import { readFcsHeader } from '../../../shared/cytometry/fcs.ts';
import { readWorkspace } from '../../../shared/cytometry/workspace.ts';
import { file } from '../../support/index.ts';
import { inMemory } from '../../support/reading.ts';
import { fcsOf, gate, inPieces, polygon, population, rectangle, treeOf, workspaceOf, wsp } from './build.ts';

const GATE = population('G', rectangle({ min: 1 }));
const withKeyword = (value) => wsp(GATE, undefined, `<Keyword name="Note" value="${value}"/>`);
const TOO_LARGE = { name: 'InputError', code: 'too_large' };

test("XML's own entities and character references are decoded, once", async () => {
  const { keywords } = await treeOf(withKeyword('&lt;&gt;&quot;&apos; IFN&#947; TNF&#x3B1; &amp;lt;'));
  expect(keywords.Note).toBe(`<>"' IFNγ TNFα &lt;`);
});

test('a workspace reads the same a byte at a time, and after a byte order mark', async () => {
  const text = withKeyword('IFNγ &amp; a > b');
  const expected = await workspaceOf(text);
  expect(expected.samples[0].keywords.Note).toBe('IFNγ & a > b');
  expect((await readWorkspace(inPieces(Buffer.from(text), 1))).samples).toEqual(expected.samples);
  expect(await workspaceOf(`\uFEFF${text}`)).toEqual(expected);
});

test('a declared entity is neither expanded nor fetched', async () => {
  const nested = range(9).map((n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`);
  for (const declarations of [
    '<!ENTITY e9 "EXPANDED">',
    `<!ENTITY e0 "EXPANDED">${nested.join('')}`,
    `<!ENTITY e9 SYSTEM "${pathToFileURL(file('EXPANDED', 'entity.txt'))}">`,
  ]) {
    const tree = await treeOf(withKeyword('&e9;').replace('?>', `?><!DOCTYPE Workspace [${declarations}]>`)).catch(
      unlessBadInput,
    );
    expect([undefined, '&e9;']).toContain(tree?.keywords.Note);
  }
});

test.each(['file:/a/../../up.fcs', 'file:/a/..%2F..%2Fup.fcs', 'file:/a/..%5C..%5Cup.fcs', '..\\..\\up.fcs'])(
  'the uri %s gives a file name with no folder',
  async (uri) => {
    expect((await treeOf(wsp(GATE).replace('file:/sample.fcs', uri))).fileNames).toEqual(['up.fcs', 'sample.fcs']);
  },
);

test('names such as __proto__ are only names', async () => {
  const text = wsp(population('__proto__', rectangle({ min: 1 })) + population('constructor', rectangle({ min: 9 })));
  const { counts } = await gate(text, fcsOf([[5, 0]]));
  expect(Object.entries(counts)).toEqual([
    ['__proto__', 1],
    ['constructor', 0],
  ]);
});

test.each([
  ['nesting', () => wsp('<a>'.repeat(LIMITS.xmlNesting) + '</a>'.repeat(LIMITS.xmlNesting))],
  ['a tag', () => withKeyword('x'.repeat(LIMITS.xmlCharacters + 2 ** 21))],
  [
    'populations',
    () =>
      wsp(
        range(LIMITS.populations + 1)
          .map((n) => `<Population name="${n}"/>`)
          .join(''),
      ),
  ],
  ['elements', () => wsp('<a/>'.repeat(LIMITS.xmlElements))],
  ['a path', () => wsp(population('x'.repeat(LIMITS.pathCharacters + 1), rectangle({ min: 1 })))],
])('a workspace over the limit on %s is refused', async (_, text) => {
  await expect(readWorkspace(inPieces(Buffer.from(text()), 2 ** 20))).rejects.toMatchObject(TOO_LARGE);
});

test('a workspace over the limit on bytes is refused before it is read', async () => {
  await expect(readWorkspace({ ...inMemory(wsp(GATE)), size: LIMITS.workspaceBytes + 1 })).rejects.toMatchObject(
    TOO_LARGE,
  );
});

test.each([
  ['vertices', polygon(range(LIMITS.vertices + 1).map((n) => [n % 200, n % 7]))],
  [
    'grid cells',
    polygon(
      [
        [0, 0],
        [9, 0],
        [0, 9],
      ],
      { gateResolution: LIMITS.gridCells + 1 },
    ),
  ],
])('a polygon over the limit on %s is refused', async (_, shape) => {
  const gated = gate(wsp(population('G', shape)), fcsOf([[1, 1]]), [{ parent: 'G', markers: [] }]);
  await expect(gated).rejects.toMatchObject({ name: 'InputError', message: expect.stringContaining('"G"') });
});

test.each([{ $PAR: `${LIMITS.channels + 1}` }, { $TOT: `${LIMITS.events + 1}` }])(
  'an FCS file with %j is refused',
  async (keywords) => {
    const layout = { $BEGINDATA: '1000', $ENDDATA: `${2 ** 40 - 1}`, ...keywords };
    const large = { ...inMemory(fcsOf([[1, 1]], layout), 'a.fcs'), size: 2 ** 40 };
    await expect(readFcsHeader(large)).rejects.toMatchObject(TOO_LARGE);
  },
);

test('an FCS file over the limit on keywords is refused before they are read', async () => {
  const head = Buffer.from(fcsOf([[1, 1]]));
  head.write(`${LIMITS.keywordBytes + 1000}`, 18);
  await expect(readFcsHeader({ ...inMemory(head, 'a.fcs'), size: 2 ** 40 })).rejects.toMatchObject(TOO_LARGE);
});

test('a spillover matrix over the limit on detectors is refused', () => {
  const detectors = range(LIMITS.detectors + 1).map(String);
  expect(() => checkedMatrix({ dyes: ['0'], detectors, rows: [detectors.map(() => 1)] })).toThrow(/detectors/);
});
