import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import writeExcelFile from 'write-excel-file/universal';
import { fit, readContainer, regress } from '../../../node/index.ts';
import { localInputs } from '../../../node/run/inputs.ts';
import { selectRows } from '../../../shared/expression/select.ts';
import { joinKey } from '../../../shared/input/identifiers.ts';
import { expandJob } from '../../../shared/pipeline/expand.ts';
import { Sources } from '../../../shared/pipeline/sources.ts';
import { specifyPlanned } from '../../../shared/pipeline/steps/build.ts';
import { serialise } from '../../../shared/r/serialise.ts';
import { unserialise } from '../../../shared/r/unserialise.ts';
import { orderOf } from '../../../shared/report/view.ts';
import { resultFromR } from '../../../shared/result/from-r.ts';
import { ENV, ENV_FLAGS, file, folder, succeed } from '../../support/index.ts';

const strings = (...values) => ({ type: 'strings', values });
const numbers = (values, type = 'double') => ({ type, length: values.length, at: (at) => values[at] });
const having = (value, attributes) => ({ ...value, attributes: new Map(Object.entries(attributes)) });
const factor = (codes, levels, ...classes) =>
  having(numbers(codes, 'integer'), { levels: strings(...levels), class: strings(...classes, 'factor') });

async function rds(columns) {
  const attributes = { names: strings(...Object.keys(columns)), class: strings('data.frame') };
  const frame = having({ type: 'list', values: Object.values(columns) }, attributes);
  return file(await serialise(frame), 'frame.rds');
}

const picked = (expression, cells, type = undefined) =>
  selectRows('subset', expression, { columns: ['x'], rows: cells.map((cell) => [cell]), types: { x: type } }, () => {})
    .map(Number)
    .join('');

const Y = [1, 4, 9, 3, 6, 11];
const onColumn = (cells, formula = 'y ~ x') =>
  regress(file(['x,y', ...cells.map((cell, at) => `${cell},${Y[at]}`)].join('\n')), { formula });

const counts = (header, rows) =>
  file([`${header},A&B,A&!B,!A&B,!A&!B`, ...rows.map((row) => `${row},9,8,7,976`)].join('\n'));
const bothWells = (ids) => ids.flatMap((id) => [`${id},Env`, `${id},negctrl`]);
const STUDY = { ...ENV, individual_id: 'subject', category_filter: 'none' };
const prepared = (path, options = {}) => fit(path, { ...STUDY, run_model_or_return_data: 'return_data', ...options });
const codes = ({ notices }) => notices.map(({ code }) => code);

describe('expressions', () => {
  const DOSE = { kind: 'factor', declared: true, ordered: true, levels: ['low', 'mid', 'high'] };
  it.each([
    ['x == "NA"', ['HA', 'NA', ''], '010'],
    ['x %in% c("HA", "NA")', ['HA', 'NA', 'M1'], '110'],
    ['grepl("HA|NA", x)', ['HA', 'NA', 'M1'], '110'],
    ['is.na(x)', ['a', 'NA', 'NULL', 'null'], '0110'],
    ['x == "2"', ['2', '2.0', '3'], '110'],
    ['x > "90%"', ['100%', '85%'], '10'],
    ['x >= "2020-10-01"', ['2020/9/30', '2020/10/2', 'NA'], '010'],
    ['x == as.Date("2020-09-30")', ['2020/9/30', '2020/10/2'], '10'],
    ['x > "low"', ['high', 'low', 'mid'], '101', DOSE],
  ])('%s on %j', (expression, cells, expected, type = undefined) =>
    expect(picked(expression, cells, type)).toBe(expected),
  );

  it.each([
    ['x < "2020-10-01"', ['30/09/2020'], /"x" is not a date written as year-month-day/],
    ['x != "2020-10-01"', ['01-Oct-20'], /year-month-day/],
    ['Ag85/TB10', ['Ag85/TB10', 'none'], /Write .*x == .*Ag85\/TB10/],
    ['x = CMV pp65', ['CMV pp65', 'none'], /Write .*x == .*CMV pp65/],
  ])('refuses %s on %j', (expression, cells, message) => expect(() => picked(expression, cells)).toThrow(message));
});

describe('regress', () => {
  it("keeps the order of an R factor's levels, even if they are numbers", async () => {
    const path = await rds({ x: factor([1, 2, 3, 1, 2, 3], ['30', '10', '20']), y: numbers(Y) });
    const { terms, estimate } = await regress(path, { formula: 'y ~ x' });
    expect(terms).toEqual(['(Intercept)', 'x10', 'x20']);
    expect(estimate).toEqual([2, 3, 8].map((value) => expect.closeTo(value, 8)));
  });

  it("takes the first level in use as a binomial response's failure", async () => {
    const path = await rds({ y: factor([2, 3, 3, 3], ['unused', 'well', 'ill']), x: numbers([1, 2, 3, 4]) });
    expect((await regress(path, { formula: 'y ~ 1', family: 'binomial' })).estimate[0]).toBeCloseTo(Math.log(3), 6);
  });

  it("tells R's NA from the text", async () => {
    const path = await rds({ x: strings('HA', 'NA', null, 'HA', 'NA', null), y: numbers(Y) });
    expect(await regress(path, { formula: 'y ~ x' })).toMatchObject({ terms: ['(Intercept)', 'xNA'], dropped: 2 });
    const onlyMissing = await rds({ x: strings('HA', null, 'HA'), y: numbers([1, 2, 3]) });
    await expect(regress(onlyMissing, { formula: 'y ~ 1', subset: 'x == "NA"' })).rejects.toThrow(/matches nothing/);
  });

  it('makes one level of a number in two spellings, and none of NULL', async () => {
    expect((await onColumn(['5', '50', '5.0', '50.00'], 'y ~ factor(x)')).terms).toHaveLength(2);
    expect(await onColumn(['a', 'b', 'NULL', 'a', 'b'])).toMatchObject({ terms: ['(Intercept)', 'xb'], dropped: 1 });
  });

  it('counts dates in days', async () => {
    expect((await onColumn(['2020-02-27', '2020-03-01', '2020-03-06'])).estimate[1]).toBeCloseTo(1, 6);
  });

  it.each([
    [['7%', '9%', '7%', '8.5%'], /percentages/],
    [['<4', '<4', '<4', '8', '16'], /also "<4"/],
    [['Bb', 'BB', 'bb', 'BB'], /letter case/],
  ])('refuses %j', (cells, message) => expect(onColumn(cells)).rejects.toThrow(message));
});

describe('identifiers', () => {
  const column = (...cells) => ({ source: 'file', column: 'id', cells });

  it('are joined by value only where that loses nothing', () => {
    expect(joinKey(column('1', '2'), column('1.0', '2.0'))('2.0')).toBe('2');
    expect(joinKey(column('007', '7'), column('7', '007'))('007')).toBe('007');
    expect(() => joinKey(column('007', '120'), column('7', '120'))).toThrow(/"007".*"7"/);
  });

  it('are refused once rounded, and warned of once they look changed', async () => {
    await expect(prepared(counts('subject,stim', bothWells(['4.00123E+12'])))).rejects.toThrow(/4\.00123E\+12/);
    expect(codes(await prepared(counts('subject,stim', bothWells(['2-Sep', 'P1']))))).toEqual(['damaged_identifiers']);
    expect(codes(await prepared(counts('subject,stim', bothWells(['001', '1E3', 'MAR1']))))).toEqual([]);
  });

  it('need quotes if their column has a space', () =>
    expect(prepared(counts('DONOR ID,stim', bothWells(['a'])), { individual_id: 'DONOR' })).rejects.toThrow(
      /in quotes: "DONOR ID"/,
    ));
});

describe('studies', () => {
  it('split by value, and give every fit the notes of the shared subset', async () => {
    const data = counts('subject,week,arm,stim', bothWells(['a,4,X', 'b,4.0,X', 'a,12,X', 'c,12,Y']));
    const sources = new Sources(localInputs('.'));
    const planned = await expandJob({ ...STUDY, data, by: 'week', subset: 'arm == "x"' }, sources);
    const studies = await Promise.all(planned.map(async (each) => (await specifyPlanned(sources, each)).study));
    expect(studies.map(({ individuals }) => individuals)).toEqual([['a', 'b'], ['a']]);
    expect(studies.map(codes)).toEqual([['loose_match', 'values_merged'], ['loose_match']]);
  });

  it('keep a number that is spelled in two ways as metadata', async () => {
    const study = await prepared(counts('subject,stim,bmi', ['a,Env,21', 'a,negctrl,21.00']));
    expect(study.data.meta).toEqual([{ subject: 'a', bmi: '21' }]);
    expect(study.meta_types).toEqual({ subject: { kind: 'text' }, bmi: { kind: 'number' } });
  });

  it('warn when many individuals are unpaired', async () => {
    const rows = [...bothWells(['a', 'b']), 'c,Env', 'c,neg', 'd,Env', 'd,neg'];
    expect((await prepared(counts('subject,stim', rows))).notes.join()).toMatch(/only 2 of 4 individuals/);
  });

  it("leave out FlowJo's Mean and SD beside filled columns", async () => {
    const rows = [...bothWells(['T1,a.fcs,a', 'T1,b.fcs,b']), 'T1,Mean,Me,#VALUE!', 'T1,SD,SD,#VALUE!'];
    expect((await readContainer(counts('trial,file,subject,stim', rows))).samples).toHaveLength(4);
  });

  it('read a merged cell in each of its rows', async () => {
    const cells = (...values) => values.map((value) => (value === null || value.value ? value : { value }));
    const rows = [
      cells({ value: 'Trial 7', columnSpan: 4 }, null, null, null),
      cells('subject', 'stim', 'A&B', 'A&!B', '!A&B', '!A&!B'),
      cells({ value: 'a', rowSpan: 2 }, 'Env', 1, 2, 3, 90),
      cells(null, 'negctrl', 1, 2, 3, 90),
      cells(null, 'Gag', 1, 2, 3, 90),
    ];
    const book = await writeExcelFile(rows, { sheet: 'R&D' }).toBlob();
    const { samples } = await readContainer(file(new Uint8Array(await book.arrayBuffer()), 'book.xlsx'));
    expect(samples.map(({ meta }) => meta[0])).toEqual(['a', 'a', '']);
  });
});

it('carries an R factor through a fit and back to R, whose import keeps it', async () => {
  const each = (count) => numbers([count, count, count, count]);
  const path = await rds({
    subject: strings('a', 'a', 'b', 'b'),
    stim: strings('Env', 'negctrl', 'Env', 'negctrl'),
    dose: factor([2, 2, 1, 1], ['low', 'high'], 'ordered'),
    ...{ 'A&B': each(9), 'A&!B': each(8), '!A&B': each(7), '!A&!B': each(976) },
  });
  const out = folder();
  await succeed(['fit', path, ...ENV_FLAGS, '--category-filter', 'none', '--iterations', '20', '--out', out]);
  await succeed(['export', out, '--rds', join(out, 'fit.rds')]);
  const [object] = unserialise(gunzipSync(readFileSync(join(out, 'fit.rds'))), 'fit.rds').values();
  const { result } = await resultFromR(object, 'fit.rds');
  expect(result.meta_types.dose).toMatchObject({ kind: 'factor', levels: ['low', 'high'], ordered: true });
  expect(result.data.meta.map(({ dose }) => dose)).toEqual(['high', 'low']);
});

it("orders a report's groups by their type", () => {
  const sorted = (type, values) => values.sort(orderOf([{ types: { x: type } }], 'x'));
  expect(sorted({ kind: 'factor', levels: ['none', 'low'] }, ['NA', 'low', 'none'])).toEqual(['none', 'low', 'NA']);
  expect(sorted({ kind: 'number' }, ['0.5', '0.25', '-1'])).toEqual(['-1', '0.25', '0.5']);
});
