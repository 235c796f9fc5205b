// Studies that come as several tables, as names, as frequencies, or with the control on the same row.
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import writeExcelFile from 'write-excel-file/node';
import { fit, readContainer, readContainers, runJob } from '../../../node/index.ts';
import { sourceSchema } from '../../../shared/pipeline/sources.ts';
import { folder, readJson } from '../../support/index.ts';
import { countsOf, csv } from '../../support/reading.ts';

const GATES = ['A+B-', 'A-B+', 'A+B+'];
const SAMPLES = ['D1', 'D2', 'D3'].flatMap((subject, i) =>
  ['Env', 'DMSO'].map((stim, j) => ({
    subject,
    stim,
    tube: `T${2 * i + j}`,
    total: 20_011 + 7000 * i + 1300 * j,
    counts: j === 0 ? [40 + i, 21 + 3 * i, 13 + i] : [3 + i, 2, i],
  })),
);
const truth = (samples) =>
  Object.fromEntries(
    samples.map(({ subject, stim, total, counts }) => [
      `${subject}/${stim}`,
      {
        total,
        ...Object.fromEntries(['A', 'B', 'A B'].map((name, k) => [name, counts[k]]).filter(([, cells]) => cells > 0)),
      },
    ]),
  );
const TRUTH = truth(SAMPLES);
const own = ({ subject, stim }) => ({ subject, stim });
const wide = (samples, describe = own, value = (cells) => cells) =>
  samples.map((sample) => ({
    ...describe(sample),
    parent_count: sample.total,
    ...Object.fromEntries(GATES.map((gate, k) => [gate, value(sample.counts[k], sample.total)])),
  }));
const grid = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)];
const workbook = (sheets) =>
  writeExcelFile(Object.entries(sheets).map(([sheet, rows]) => ({ sheet, data: grid(rows) }))).toBuffer();
const column = ({ columns, samples }, name) => samples.map(({ meta }) => meta[columns.indexOf(name)]);
const without = (rows, name) => rows.map(({ [name]: _, ...rest }) => rest);
const BY_TUBE = wide(SAMPLES, ({ tube }) => ({ tube }));
const TUBES = SAMPLES.map(({ tube, subject, stim }) => ({ tube, subject, stim }));
const ARMS = ['D3', 'D2', 'D1'].map((subject) => ({ subject, arm: subject === 'D1' ? 'placebo' : 'vaccine' }));
const ARM_OF_EACH = ['placebo', 'placebo', 'vaccine', 'vaccine', 'vaccine', 'vaccine'];
const [FIRST, SECOND] = [wide(SAMPLES.slice(0, 2)), wide(SAMPLES.slice(2))];

describe('batches', () => {
  it('give the same counts however the samples are divided, and each batch is laid out and saved', () => {
    const style = fc.record({
      isLong: fc.boolean(),
      swapsMarkers: fc.boolean(),
      reverses: fc.boolean(),
      separator: fc.constantFrom(',', ';', '\t'),
    });
    const drawn = fc.record({ batch: fc.nat(2), counts: fc.array(fc.nat(3000), { minLength: 3, maxLength: 3 }) });
    const save = (samples, { isLong, swapsMarkers, reverses, separator }) => {
      const gates = GATES.map((gate) => (swapsMarkers ? gate.slice(2) + gate.slice(0, 2) : gate));
      const rows = samples.flatMap((sample) => {
        const start = { ...own(sample), parent_count: sample.total };
        const cells = gates.map((gate, k) => [gate, sample.counts[k]]);
        return isLong
          ? cells.map(([subset, count]) => ({ ...start, subset, count }))
          : { ...start, ...Object.fromEntries(cells) };
      });
      return Buffer.from(
        csv(
          grid(rows).map((row) => (reverses ? row.toReversed() : row)),
          separator,
        ),
      );
    };
    return fc.assert(
      fc.asyncProperty(
        fc.array(drawn, { minLength: 6, maxLength: 6 }),
        fc.tuple(style, style, style),
        async (draws, styles) => {
          const samples = SAMPLES.map((sample, at) => ({ ...sample, ...draws[at] }));
          const batches = styles.flatMap((each, at) => {
            const members = samples.filter(({ batch }) => batch === at);
            return members.length > 0 ? [save(members, each)] : [];
          });
          expect(countsOf(await readContainer(batches))).toEqual(truth(samples));
        },
      ),
      { seed: 14, numRuns: 60 },
    );
  });

  it('are listed in a job, and named in a source column that by and split can use', async () => {
    const home = folder({
      'in/run_1.csv': csv(grid(FIRST)),
      'in/run_2.csv': csv(grid(SECOND)),
      'job.json': {
        data: ['in/run_1.csv', 'in/run_2.csv'],
        split: 'source=run_{run}.csv',
        by: 'run',
        individual_id: 'subject',
        treatment: 'stim == "Env"',
        control: 'stim == "DMSO"',
        category_filter: 'none',
        run_model_or_return_data: 'return_data',
      },
    });
    await runJob(join(home, 'job.json'), { out: join(home, 'out') });
    expect(readJson(home, 'out/fits/run-2/result.json')).toMatchObject({
      individuals: ['D2', 'D3'],
      data: { meta: [{ source: 'run_2.csv' }, {}] },
    });
  });

  it('may be sheets', async () => {
    const book = await workbook({ May: FIRST, June: SECOND, arms: ARMS });
    const container = await readContainer(book, { stack_sheets: true, meta_sheet: 'arms', individual_id: 'subject' });
    expect(countsOf(container)).toEqual(TRUTH);
    expect(column(container, 'source')).toEqual(['May', 'May', 'June', 'June', 'June', 'June']);
    expect(column(container, 'arm')).toEqual(ARM_OF_EACH);
  });

  it('may be files of cells', async () => {
    const meta = ['s1', 's2', 's3'].map((sample) => ({ sample, parent_count: 90 }));
    const cells = (sample, A) => [
      { sample, A, B: 0 },
      { sample, A: 0, B: 7 },
    ];
    const { samples, notes } = await readContainer([cells('s1', 5), cells('s2', 0)], { meta });
    expect(Object.fromEntries(samples.map(({ id, counts }) => [id, counts.size]))).toEqual({ s1: 2, s2: 1, s3: 0 });
    expect(notes.filter((text) => /count as negative/.test(text))).toEqual([expect.stringContaining('("s3")')]);
  });

  it('keep different parents apart, and a source column of their own', async () => {
    const of = (parent) => wide(SAMPLES, (sample) => ({ ...own(sample), parent, source: 'blood' }));
    const [cd4, cd8] = await readContainers([of('CD4'), of('CD8')]);
    expect([cd4.parent, cd8.parent, column(cd8, 'source')[0], column(cd8, 'source_file')[0]]).toEqual([
      'CD4',
      'CD8',
      'blood',
      'data 2',
    ]);
  });

  it('are checked against each other', async () => {
    await expect(readContainer([FIRST, without(SECOND, 'A+B+')])).rejects.toThrow(/data 2 has no count of "A&B"/);
    await expect(readContainer([BY_TUBE, BY_TUBE], { meta: TUBES })).rejects.toThrow(
      /"T0" of data 1 is also in data 2/,
    );
    await expect(readContainer(['examples/counts.csv', 'examples/counts.csv'])).rejects.toThrow(/given twice/);
    expect((await readContainer([FIRST, FIRST])).notes.join()).toMatch(/identical counts/);
    expect((await readContainer([FIRST, without(SECOND, 'stim')])).notes.join()).toMatch(/"stim" is not in "data 2"/);
  });

  it('leave a plan with one pinned file readable', () => {
    const pinned = { path: 'a.csv', name: 'a.csv', version: '1' };
    expect(sourceSchema.parse({ data: pinned, meta: pinned })).toEqual({ data: pinned, meta: pinned });
  });
});

describe('split', () => {
  const named = (name) => wide(SAMPLES, (sample) => ({ 'Sample:': name(sample) }));
  const split = 'Sample={subject}_{stim}_*.fcs';

  it('makes columns that can join metadata', async () => {
    const container = await readContainer(
      named(({ subject, stim, tube }) => `${subject}_${stim}_${tube}_x.FCS`),
      { split, meta: ARMS },
    );
    expect(countsOf(container)).toEqual(TRUTH);
    expect(column(container, 'arm')).toEqual(ARM_OF_EACH);
  });

  it('works on a column of the metadata', async () => {
    const meta = TUBES.map(({ tube, subject, stim }) => ({ tube, label: `${subject} ${stim}` }));
    expect(countsOf(await readContainer(BY_TUBE, { meta, split: 'label={subject} {stim}' }))).toEqual(TRUTH);
  });

  it.each([
    [split, /"a_b_c" does not fit/],
    ['Sample={subject}_{stim}', /in two ways/],
    ['{subject}_{stim}', /names no column/],
    ['Sample={subject}{stim}', /nothing between/],
    ['File={subject}', /no column "File"/],
  ])('refuses %s', (pattern, message) =>
    expect(
      readContainer(
        named(() => 'a_b_c'),
        { split: pattern },
      ),
    ).rejects.toThrow(message),
  );
});

describe('metadata', () => {
  const byPtid = ARMS.map(({ subject, arm }) => ({ ptid: subject, arm }));
  it.each([
    ['tubes, then donors', [TUBES, ARMS]],
    ['donors, then tubes', [ARMS, TUBES]],
    ['donors under another name', [TUBES, byPtid]],
    ['donors under another name, first', [byPtid, TUBES]],
    ['tubes in two files', [TUBES.slice(0, 3), TUBES.slice(3), ARMS]],
  ])('may be %s', async (_, meta) => {
    const container = await readContainer(BY_TUBE, { meta });
    expect(countsOf(container)).toEqual(TRUTH);
    expect(column(container, 'arm')).toEqual(ARM_OF_EACH);
  });

  it.each([undefined, 'tube', 'name'])(
    'are joined by their values when sample_id is %s, with a note',
    async (sample_id) => {
      const meta = TUBES.map(({ tube, ...rest }) => ({ ...rest, name: tube })).reverse();
      const container = await readContainer(BY_TUBE, { meta, sample_id });
      expect(countsOf(container)).toEqual(TRUTH);
      expect(container.notes.join()).toMatch(/its "name", which matches "tube"/);
    },
  );

  it('that match in two ways need a choice', async () => {
    const meta = TUBES.map(({ tube, ...rest }, at) => ({ ...rest, before: TUBES[(at + 1) % 6].tube, after: tube }));
    await expect(readContainer(BY_TUBE, { meta })).rejects.toMatchObject({ code: 'ambiguous', option: 'meta_on' });
    expect(countsOf(await readContainer(BY_TUBE, { meta, meta_on: 'tube=after' }))).toEqual(TRUTH);
  });

  it('are not joined by row numbers', async () => {
    const numbered = (rows, name) => without(rows, 'tube').map((row, at) => ({ [name]: at + 1, ...row }));
    await expect(readContainer(numbered(BY_TUBE, 'X'), { meta: numbered(TUBES, 'order') })).rejects.toThrow(
      /column that joins/,
    );
  });

  it('warn of a donor that a further table lacks', async () => {
    expect((await readContainer(BY_TUBE, { meta: [TUBES, ARMS.slice(1)] })).notes.join()).toMatch(
      /Warning: meta 2 has no row .*"D3"/,
    );
  });
});

describe('a control on the same row', () => {
  const rows = ['Env', 'Gag'].flatMap((antigen) =>
    [0, 2, 4].flatMap((at) => {
      const [s, u] = SAMPLES.slice(at);
      return GATES.map((subset, k) => ({
        subject: s.subject,
        antigen,
        subset,
        s: s.counts[k],
        ns: s.total,
        u: u.counts[k],
        nu: u.total,
      }));
    }),
  );
  const options = {
    individual_id: 'subject',
    count_column: 's',
    parent_count: 'ns',
    control_count_column: 'u',
    control_parent_count: 'nu',
    category_filter: 'none',
    run_model_or_return_data: 'return_data',
  };

  it.each([
    ['antigen == "Gag"', 1],
    [(row) => row.antigen === 'Env', 1],
    ['antigen %in% c("Env", "Gag")', 2],
  ])('counts once for %s', async (treatment, antigens) => {
    const { data } = await fit(rows, { ...options, treatment });
    expect(data.counts_s).toEqual([20_011, 27_011, 34_011].map((total) => antigens * total));
    expect(data.counts_u).toEqual([21_311, 28_311, 35_311]);
    expect(data.n_u.map((row, i) => data.counts_u[i] - row.at(-1))).toEqual([5, 7, 9]);
  });

  it('needs its own total, and no selector', async () => {
    await expect(fit(rows, { ...options, control_parent_count: undefined })).rejects.toMatchObject({
      option: 'control_parent_count',
    });
    await expect(fit(rows, { ...options, control: 'antigen == "Env"' })).rejects.toMatchObject({ option: 'control' });
  });
});

describe('frequencies', () => {
  const percent = (cells, total) => Number(((100 * cells) / total).toPrecision(3));
  const fractions = wide(SAMPLES, own, (cells, total) => cells / total);
  const long = SAMPLES.flatMap((sample) =>
    GATES.map((subset, k) => ({
      ...own(sample),
      subset,
      total: sample.total,
      pct: percent(sample.counts[k], sample.total),
    })),
  );
  const inMeta = TUBES.map((row, at) => ({ ...row, parent_count: SAMPLES[at].total }));
  it.each([
    ['percentages', wide(SAMPLES, own, percent), {}],
    [
      'percent signs and decimal commas',
      wide(SAMPLES, own, (...cell) => `${percent(...cell)} %`.replace('.', ',')),
      {},
    ],
    ['fractions', fractions, { frequencies: 'fraction' }],
    ['a long table', long, {}],
    [
      'totals in the metadata',
      without(
        wide(SAMPLES, ({ tube }) => ({ tube }), percent),
        'parent_count',
      ),
      { meta: inMeta },
    ],
  ])('give exact counts from %s', async (_, rows, options) => {
    const container = await readContainer(rows, { frequencies: 'percent', ...options });
    expect(countsOf(container)).toEqual(TRUTH);
    expect(container.notes.join()).toMatch(/leaves 0 of 18 counts uncertain/);
  });

  it('say how many counts are uncertain', async () => {
    // A step of 0.01% is two cells or more in each of these samples.
    const rows = wide(SAMPLES, own, (cells, total) => ((100 * cells) / total).toFixed(2));
    expect((await readContainer(rows, { frequencies: 'percent' })).notes.join()).toMatch(
      /Warning: .* 18 of 18 counts uncertain/,
    );
  });

  it('are refused in the wrong unit, or with no parent count', async () => {
    await expect(readContainer(fractions, { frequencies: 'percent' })).rejects.toThrow(/no whole number/);
    await expect(readContainer(without(fractions, 'parent_count'), { frequencies: 'fraction' })).rejects.toMatchObject({
      option: 'parent_count',
    });
  });
});
