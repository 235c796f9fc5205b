import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { range } from '../../../shared/base/collections.ts';
import { refuseUncounted } from '../../../shared/input/counts.ts';
import { sum } from '../../../shared/numeric/arrays.ts';
import { Random } from '../../../shared/numeric/random.ts';
import { countsOf, read } from '../../support/reading.ts';

const signed =
  (separator, [plus, minus] = '+-') =>
  (markers, mask) =>
    markers.map((marker, bit) => marker + ((mask >> bit) & 1 ? plus : minus)).join(separator);
const boolean = (qualifier) => (markers, mask) =>
  markers.map((marker, bit) => ((mask >> bit) & 1 ? '' : '!') + qualifier + marker).join('&');

/** Per style: the parent's own name, and a combination's. */
const STYLES = {
  COMPASS: ['parent_count', boolean('')],
  'FlowJo 9': ['S/L/CD3+/CD4+,Count', (...it) => `S/L/CD3+/CD4+/${signed('')(...it)},Count`],
  'FlowJo 10': ['Lymph/CD3+ CD8- | Count', (...it) => `Lymph/CD3+ CD8-/${signed('')(...it)} | Count`],
  bare: ['Total', signed('')],
  openCyto: ['/cd3/cd4', (...it) => `/cd3/cd4/${boolean('cd4:')(...it)}`],
  'paths with &': ['/cd3/cd4', (...it) => `/cd3/cd4/${boolean('')(...it)}`],
  fused: ['CD4', (...it) => `CD4${signed('')(...it)}`],
  words: ['CD4', (...it) => `CD4${signed('', ['pos', 'neg'])(...it)}`],
  spaced: ['parent_count', signed(' ')],
  'AND and NOT': [
    '/cd3/cd4',
    (...it) =>
      `/cd3/cd4/${boolean('')(...it)
        .replaceAll('&', ' AND ')
        .replaceAll('!', 'NOT ')}`,
  ],
  slashed: ['CD4+', (...it) => `CD4+/${signed('/')(...it)}`],
};
const MARKERS = [
  'IFNg',
  'IL-2',
  'IL2',
  'IL21',
  'IL-17A/F',
  'IL4/13',
  'IL4/5/13',
  'GM-CSF',
  'MIP-1b',
  'TNF-α',
  'CD40L',
  'CD107a',
  'Gzm B',
  '17A',
  'G',
];

const studies = fc.record({
  markers: fc.shuffledSubarray(MARKERS, { minLength: 2, maxLength: 4 }),
  seed: fc.nat(),
  totals: fc.constantFrom('parent', 'null', 'both'),
  spelling: fc.constantFrom('plain', 'decimal', 'exponent', 'thousands'),
  decoy: fc.constantFrom(undefined, 'age', 'CD8_count', 'Total events'),
});

const SPELLINGS = {
  plain: String,
  decimal: (count) => count.toFixed(1),
  exponent: (count) => count.toExponential(4).toUpperCase(),
  thousands: (count) => count.toLocaleString('en-US'),
};
const DECOYS = { age: () => 34, CD8_count: () => 512, 'Total events': ({ total }) => 5 * total };

function realise({ markers, seed, totals, spelling, decoy }, [parentName, nameOf]) {
  const random = Random.fromSeed(seed, 0);
  const shuffle = (items) =>
    items
      .map((item) => [random.uniform(), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  const masks = range(2 ** markers.length).filter((mask) => mask > 0 || totals !== 'parent');
  const samples = ['001', '1E3', 'MAR1'].flatMap((subject) =>
    ['Env', 'negctrl'].map((stim) => {
      const counts = range(2 ** markers.length).map(
        (mask) => Math.floor(random.uniform() * 5) + (mask === 0 ? 1000 : 0),
      );
      return { subject, stim, counts, total: sum(counts) };
    }),
  );
  const table = (header, rows) => {
    const order = shuffle(range(header.length));
    return [header, ...shuffle(rows)].map((row) => order.map((at) => row[at]));
  };
  const parent = (value) => (totals === 'null' ? [] : [value]);
  // Without an all-negative combination, nothing could expose a decoy.
  const decoys = decoy && totals !== 'parent' ? [decoy] : [];
  const spell = SPELLINGS[spelling];
  const names = [...parent(parentName), ...masks.map((mask) => nameOf(markers, mask)), ...decoys];
  const values = (each) =>
    [...parent(each.total), ...masks.map((mask) => each.counts[mask]), ...decoys.map((name) => DECOYS[name](each))].map(
      spell,
    );
  const id = ({ subject, stim }) => `${subject}_${stim}`;
  const meta = table(
    ['sample', 'subject', 'stim', 'parent_count'],
    samples.map((each) => [id(each), each.subject, each.stim, each.total]),
  );
  const perRow = (naming, cellsOf) =>
    table(
      ['subject', 'stim', ...naming, 'count', 'pct', ...parent('ParentCount')],
      samples.flatMap((each) =>
        masks.map((mask) => [
          each.subject,
          each.stim,
          ...cellsOf(mask),
          spell(each.counts[mask]),
          (100 * each.counts[mask]) / each.total,
          ...parent(each.total),
        ]),
      ),
    );
  const matrix = (stim) =>
    table(
      ['', ...names.slice(0, names.length - decoys.length)],
      samples
        .filter((each) => each.stim === stim)
        .map((each) => [each.subject, ...values(each).slice(0, names.length - decoys.length)]),
    );
  const cells = samples.flatMap((each) =>
    masks
      .slice(1 - masks[0])
      .flatMap((mask) =>
        range(each.counts[mask]).map(() => [
          id(each),
          ...markers.map((_, bit) => ((mask >> bit) & 1 ? 812.5 : -(bit % 2))),
        ]),
      ),
  );
  const layouts = {
    wide: () =>
      read(
        table(
          ['subject', 'stim', ...names],
          samples.map((each) => [each.subject, each.stim, ...values(each)]),
        ),
      ),
    'wide with metadata apart': () =>
      read(
        table(
          ['sample', ...names],
          samples.map((each) => [id(each), ...values(each)]),
        ),
        { meta },
      ),
    'samples in columns': () =>
      read(
        table(
          ['population', ...samples.map(id)],
          names.map((name, at) => [name, ...samples.map((each) => values(each)[at])]),
        ),
        { meta },
      ),
    long: () => read(perRow(['population'], (mask) => [nameOf(markers, mask)])),
    'two matrices': () => read(matrix('Env'), { control: matrix('negctrl'), individual_id: ['subject'] }),
    SPICE: () => read(perRow(markers, (mask) => markers.map((_, bit) => ((mask >> bit) & 1 ? '+' : '-')))),
    cells: () => read(table(['sample', ...markers], cells), { meta }),
  };
  const expected = {
    markers,
    columns: ['subject', 'stim'],
    samples: samples.map(({ subject, stim, total, counts }) => ({
      meta: [subject, stim],
      total,
      counts: [...counts.entries()].filter(([mask, count]) => mask && count),
    })),
  };
  return { layouts, expected: countsOf(expected) };
}

function readsBack(layout, style) {
  return fc.assert(
    fc.asyncProperty(studies, async (study) => {
      // CD4 fused to a marker that starts with a digit is the name of another marker, such as CD417A.
      fc.pre(!(STYLES[style][0] === 'CD4' && /^\d/.test(study.markers[0])));
      const { layouts, expected } = realise(study, STYLES[style]);
      const containers = await layouts[layout]();
      expect(containers).toHaveLength(1);
      const found =
        layout === 'two matrices'
          ? JSON.parse(
              JSON.stringify(countsOf(containers[0], ['subject', 'matrix']))
                .replaceAll('n_s', 'Env')
                .replaceAll('n_u', 'negctrl'),
            )
          : countsOf(containers[0]);
      expect(found).toEqual(expected);
    }),
    { numRuns: 30 },
  );
}

describe.each(['wide', 'wide with metadata apart', 'samples in columns', 'long', 'two matrices'])(
  'a random study as %s',
  (layout) => {
    test.each(Object.keys(STYLES))('with %s names reads back', (style) => readsBack(layout, style));
  },
);
test.each(['SPICE', 'cells'])('a random study as %s reads back', (layout) => readsBack(layout, 'COMPASS'));

const wide = (names, values = names.map((_, at) => (at === 0 ? 900 : at))) => [
  ['subject', 'stim', ...names],
  ['P1', 'Env', ...values],
];
const all = (nameOf, markers = ['IFNg', 'IL2']) => [1, 2, 3].map((mask) => nameOf(markers, mask));
const THREE = { 'P1/Env': { total: 900, IFNg: 1, IL2: 2, 'IFNg IL2': 3 } };

test.each([
  [
    'FlowJo 10 frequencies, marginals, unions and other gates',
    'L/CD4 | Count',
    STYLES.bare[1],
    (name) => `L/CD4/${name} | Count`,
    [
      'L/CD4/IFNg+IL2+ | Freq. of Parent (%)',
      'L/CD4/IFNg+ | Count',
      'L/CD4/IFNg- | Count',
      'L/CD4/IFNg or IL2 | Count',
      'L | Count',
    ],
  ],
  [
    'openCyto marginals and OR columns',
    '/cd3/cd4',
    boolean('cd4:'),
    (name) => `/cd3/cd4/${name}`,
    ['/cd3/cd4/IFNg', '/cd3/cd4/cd4:IFNg|cd4:IL2', '/cd3'],
  ],
  ['bare marginals', 'parent_count', boolean(''), (name) => name, ['IFNg+', 'IL2+', 'IFNg or IL2']],
])('%s are set aside, with a note', async (_, parent, nameOf, wrap, extra) => {
  const [container, another] = await read(wide([parent, ...all(nameOf).map(wrap), ...extra]));
  expect([countsOf(container), another]).toEqual([THREE, undefined]);
  expect(container.setAside.map(({ column }) => column)).toEqual(extra);
  expect(container.notes.join()).toContain('overlaps the combinations');
});

test('markers may be bare numbers, and be renamed', async () => {
  const [container] = await read(wide(['CD4', ...all(STYLES.fused[1], ['G', '2'])]), {
    rename: { G: 'IFNg', 2: 'IL2' },
  });
  expect([container.parent, countsOf(container)]).toEqual(['CD4', THREE]);
});

test('a "-" that could be a hyphen or a sign is refused until the markers option settles it', async () => {
  const table = wide(['total', 'IFNg+IL2-TNF+IL4-', 'IFNg-IL2-TNF+IL4+', 'IFNg+IL2-TNF-IL4-']);
  await expect(read(table)).rejects.toThrow(/after "IL2" could be a hyphen.*the markers option/);
  expect(countsOf((await read(table, { markers: ['IFNg', 'IL2', 'TNF', 'IL4'] }))[0])).toEqual({
    'P1/Env': { total: 900, 'IFNg TNF': 1, 'IL4 TNF': 2, IFNg: 3 },
  });
});

test.each([
  ['CD4+', 'CD8+'],
  ['CD3+/CD4+CD8-', 'CD3+/CD4-CD8+'],
])('parents %s and %s side by side give a container each', async (...parents) => {
  const table = wide(
    parents.flatMap((parent) => [`${parent},Count`, ...all(signed('')).map((name) => `${parent}/${name},Count`)]),
    [900, 1, 2, 3, 500, 4, 5, 6],
  );
  const containers = await read(table);
  expect(containers.map(({ parent, samples, columns }) => [parent, samples[0].total, columns.length])).toEqual([
    [parents[0], 900, 2],
    [parents[1], 500, 2],
  ]);
  expect(await read(table, { parent: parents[1].split('/').at(-1) })).toMatchObject([{ parent: parents[1] }]);
  await expect(read(table, { parent: 'NK' })).rejects.toThrow(/no parent "NK"/);
});

describe('a long table', () => {
  const rows = (parent, counts) =>
    ['Env', 'negctrl'].flatMap((stim) => all(boolean('')).map((name, k) => ['P1', stim, parent, name, counts[k], 900]));
  const header = ['subject', 'stim', 'Parent', 'Population', 'Count', 'ParentCount'];

  test('stacks its parents', async () => {
    expect(await read([header, ...rows('cd4', [1, 2, 3]), ...rows('cd8', [4, 5, 6])])).toMatchObject([
      { parent: 'cd4', layout: 'long' },
      { parent: 'cd8' },
    ]);
  });
  test('may leave out all its zeros, but not just some', async () => {
    expect((await read([header, ...rows('cd4', [1, 2, 3]).slice(0, -1)]))[0].notes.join()).toContain(
      '1 absent row counted as 0',
    );
    const [{ samples }] = await read([header, ...rows('cd4', [0, 2, 3]).slice(0, -1)]);
    expect(() => refuseUncounted(samples)).toThrow(/no row for "IFNg&IL2"/);
  });
  test('never takes an unknown population for metadata', async () => {
    const table = [header, ...rows('cd4', [1, 2, 3]).map((row) => (row[3] === 'IFNg&IL2' ? row.with(3, 'both') : row))];
    expect((await read(table))[0].setAside).toEqual([{ column: 'both', reason: 'not a combination' }]);
    await expect(read(table.map((row) => row.slice(0, -1)))).rejects.toThrow(/"both" is not a combination/);
  });
  test('may not count a combination twice, even with numbered rows', async () => {
    const twice = [...rows('cd4', [1, 2, 3]), rows('cd4', [9, 2, 3])[0]];
    await expect(read([['', ...header], ...twice.map((row, at) => [at + 1, ...row])])).rejects.toThrow(
      /rows 2 and 8: both count/,
    );
  });
});

test('two matrices must have the same combinations, and identifiers', async () => {
  const n_s = [
    ['id', 'A&!B', 'A&B', '!A&!B'],
    ['P1', 1, 2, 90],
  ];
  await expect(
    read(n_s, {
      control: [
        ['id', 'A&!B', '!A&B', '!A&!B'],
        ['P1', 1, 2, 90],
      ],
    }),
  ).rejects.toThrow(/Only one of.*"A&B"/);
  await expect(read(n_s, { control: n_s.map((row) => row.slice(1)) })).rejects.toThrow(/never joined by order/);
});

test('remarks beside cells are set aside', async () => {
  const [{ markers, setAside }] = await read('sample,A,Remarks,B\ns1,0,checked,5\ns1,2,,0\n', {
    meta: 'sample,parent_count\ns1,90\n',
  });
  expect([markers, setAside]).toEqual([['A', 'B'], [{ column: 'Remarks', reason: 'text, not intensities' }]]);
});
