// Each guess about a table's structure is checked against its numbers, stated, and can be overridden.
import { describe, expect, test } from 'vitest';
import { specify } from '../../../shared/pipeline/spec.ts';
import { ENV } from '../../support/index.ts';
import { read } from '../../support/reading.ts';

const SIGNS = ['G+T-', 'G-T+', 'G+T+', 'G-T-'];
const COUNTS = { Env: [20, 5, 3, 9000], negctrl: [0, 4, 1, 8000] };
const TOTALS = { Env: 9028, negctrl: 8005 };
const STIMS = Object.keys(COUNTS);
const under = (parent, names = SIGNS) => names.map((name) => `${parent}/${name}`);
const positive = (parent) => under(parent).slice(0, 3);

/** A wide table. `extra` maps further columns to a value, or to a value for each stimulation. */
const wide = (names, extra = {}) => [
  ['subject', 'stim', ...names, ...Object.keys(extra)],
  ...STIMS.map((stim) => [
    'P1',
    stim,
    ...names.map((_, at) => COUNTS[stim][at % 4]),
    ...Object.values(extra).map((value) => value[stim] ?? value),
  ]),
];
const long = (header, cellsOf) => [
  ['subject', 'stim', ...header],
  ...STIMS.flatMap((stim) =>
    SIGNS.flatMap((name, k) => cellsOf(name, COUNTS[stim][k], stim).map((cells) => ['P1', stim, ...cells])),
  ),
];

async function study(table, options = {}, settings = {}) {
  const containers = await read(table, { individual_id: ['subject'], ...options });
  expect(containers).toHaveLength(1);
  return specify(containers[0], { ...ENV, category_filter: 'none', ...settings }).study;
}
async function readsRightly(...args) {
  const found = await study(...args);
  expect([found.data.n_s, found.data.n_u]).toEqual([[COUNTS.Env], [COUNTS.negctrl]]);
  return found;
}

describe('the total', () => {
  test.each([
    ['CD8', { CD4_count: 61000 }],
    ['CD4', { 'CD4 count': 450 }],
    ['L/CD4', { 'Total events': 70000 }],
  ])('of %s is not %o', async (parent, extra) => {
    expect((await readsRightly(wide(under(parent), extra))).notes.join()).toContain('not taken as the parent count');
    await expect(study(wide(positive(parent), extra))).rejects.toThrow(/not taken.*parent_count/);
  });
  test('is not a clinical count in the metadata', async () => {
    const meta = [['stim', 'CD4_count'], ...STIMS.map((stim) => [stim, 450])];
    await expect(study(wide(positive('CD4')), { meta })).rejects.toThrow(/clinical count/);
  });
  test('is stated, and can be chosen or turned off', async () => {
    const { notes } = await readsRightly(wide(positive('CD4'), { CD4_count: TOTALS, CD8_count: 70000 }));
    expect(notes.join()).toContain('"CD4_count" was taken');
    const events = wide(under('CD4'), { 'Total events': 70000 });
    expect((await study(events, { parent_count: 'Total events' })).data.counts_s).toEqual([70000]);
    await readsRightly(wide(under('CD4'), { parent_count: 70000 }), { parent_count: 'none' });
  });
  test('is unknown if only positive cells were counted', () =>
    expect(study(wide(positive('CD4'), { 'CD4/G-T-': 0 }))).rejects.toThrow(/all-negative combination is 0/));
  test.each([
    ['/cd3/cd4', { '/cd3/cd4+': 9900, '/cd3/cd4-': 5000, '/cd3/cd4': TOTALS }],
    ['CD3_pos/CD4_pos', { 'CD3_pos/CD4_pos': TOTALS }],
    ['L/Q1: CD4+ , CD8-', { 'L/Q1: CD4+ , CD8-': TOTALS, 'L/Q3: CD4- , CD8+': 4000 }],
  ])('is the gate %s itself', (parent, extra) => readsRightly(wide(positive(parent), extra)));
});

test.each([
  [['G', 'T'], under('CD4', ['Q3: G+ , T-', 'Q1: G- , T+', 'Q2: G+ , T+', 'Q4: G- , T-'])],
  [
    ['G', 'T'],
    ['CD4_G_AND_NOT_T', 'CD4_NOT_G_AND_T', 'CD4_G_AND_T', 'CD4_NOT_G_AND_NOT_T'],
  ],
  [
    ['G', 'T'],
    ['G+ and not T+', 'not G+ and T+', 'G+ and T+', 'not G+ and not T+'],
  ],
  [['G', 'T'], SIGNS.map((name) => `L.CD4.${name.replaceAll('+', 'pos').replaceAll('-', 'neg')}...Count`)],
  [['IL4/5/13', 'T'], under('L/CD4').map((name) => name.replace('G', 'IL4/5/13'))],
])('the markers %j are found in %j', async (markers, names) => {
  expect((await readsRightly(wide(names))).markers).toEqual(markers);
});

test('two panels under one parent need a choice', async () => {
  const table = wide([
    ...under(
      'CD4',
      SIGNS.map((name) => name.replace('G', 'CCR7').replace('T', 'CD27')),
    ),
    ...under('CD4'),
  ]);
  await expect(study(table)).rejects.toThrow(/"CCR7,CD27".*"G,T".*markers/);
  await readsRightly(table, { markers: ['G', 'T'] });
});

test('listing too few markers points to the option that drops one', async () => {
  const table = wide(['A+', 'A-'].flatMap((first) => SIGNS.map((name) => first + name)));
  expect((await read(table, { markers: ['G', 'T'] }))[0].notes.join()).toMatch(
    /leaves out "A".*filter_specific_markers/,
  );
  await expect(read(table, { markers: ['A', 'G'] })).rejects.toThrow(/filter_specific_markers: \["T"\]/);
});

test('a slip in the parent of one column is refused', () =>
  expect(read(wide(under('CD8').with(1, 'DC8/G-T+')))).rejects.toThrow(/"DC8\/G-T\+"/));

describe('in a long table', () => {
  test.each(['pos', '+'])('a status of %s is not a marker', async (status) => {
    const found = await readsRightly(long(['HIV', 'G', 'T', 'count'], (name, n) => [[status, name[1], name[3], n]]));
    expect([found.markers, found.notes.join()]).toEqual([['G', 'T'], expect.stringContaining('"HIV"')]);
  });
  test('parents under any heading can be chosen, and are never summed unasked', async () => {
    const table = long(['sub', 'gate', 'count'], (name, n) => [
      ['CD4+CD8-', name, 2 * n],
      ['CD4-CD8+', name, n],
    ]);
    await readsRightly(table, { parent: 'CD4-CD8+' });
    await readsRightly(table, {}, { subset: 'sub == "CD4-CD8+"' });
    await expect(study(table)).rejects.toThrow(/would be summed/);
    expect(await read(table, { parent_column: 'sub' })).toHaveLength(2);
    expect((await study(table, { parent_column: 'none' })).data.counts_s).toEqual([3 * TOTALS.Env]);
  });
  test('frequencies among the counts are set aside', async () => {
    await readsRightly(
      long(['name', 'value'], (name, n) => [
        [`${name} | Count`, n],
        [`${name} | Freq. of Parent`, 0.125],
      ]),
    );
    await readsRightly(
      long(['name', 'stat', 'value'], (name, n) => [
        [name, 'Count', n],
        [name, 'Freq. of Parent', 0.125],
      ]),
    );
  });
});

test('samples may be columns, with a panel for each threshold', async () => {
  const gates = (tol) => ['G&!T', '!G&T', 'G&T'].map((name) => `/cd3/cd4/${name.replace(/[GT]/g, `cd4:$&_tol${tol}`)}`);
  const table = [
    ['', 'a.fcs', 'b.fcs'],
    ['root', 50000, 60000],
    ['/cd3/cd4', TOTALS.Env, TOTALS.negctrl],
    ...[1, 2, 3].flatMap((tol) => [
      [`/cd3/cd4/G_tol${tol}`, 30, 9],
      ...gates(tol).map((name, k) => [name, ...STIMS.map((stim) => COUNTS[stim][k] * (tol === 2 ? 1 : 3))]),
    ]),
  ];
  const meta = [
    ['name', 'subject', 'stim'],
    ['a.fcs', 'P1', 'Env'],
    ['b.fcs', 'P1', 'negctrl'],
  ];
  const options = { meta, parent: 'cd4', markers: ['G_tol2', 'T_tol2'] };
  expect((await readsRightly(table, options)).notes.join()).toContain('2 columns as samples');
  await expect(study(table, { meta })).rejects.toThrow(/3 sets of markers/);
  await expect(study(table, { ...options, samples_in: 'rows' })).rejects.toThrow(/long table/);
  await expect(study(table.with(8, table[8].with(2, 'NA')), options)).rejects.toThrow(/row 9, column "b.fcs"/);
});

test('a row without counts matters only to a fit that uses it', async () => {
  const table = [...wide(SIGNS), ['P1', 'SEB', 1.5, '', 0, 700]];
  const settings = { countFilterThreshold: 100, keep_original_data: true };
  expect((await readsRightly(table, {}, settings)).notes.join()).toContain('1 sample could not be counted');
  await expect(study(table, {}, { ...settings, treatment: 'stim == "SEB"' })).rejects.toThrow(/row 4, column "G\+T-"/);
});
