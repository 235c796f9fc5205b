import { describe, expect, test } from 'vitest';
import { fit, readContainer } from '../../../node/index.ts';
import { subsetName } from '../../../shared/input/subsets.ts';
import { freeCells } from '../../../shared/model/free-cells.ts';
import { specify } from '../../../shared/pipeline/spec.ts';
import { ENV, file, referencePath } from '../../support/index.ts';
import { expectCase, PREPARE_CASES } from '../../support/prepare-cases.ts';

const cells = await readContainer(referencePath('prepare/cells.csv'), {
  meta: referencePath('prepare/meta.csv'),
  individual_id: 'subject',
  sample_id: 'sample',
  parent_count: 'parent_count',
});

describe.each(PREPARE_CASES)("R's counts for $name", ({ settings, expected }) => {
  test('from cells, with the Fisher mask', () => {
    const { study } = specify(cells, settings);
    expectCase(study, expected);
    expect(freeCells(study.data.n_s, study.data.n_u, true).map((row) => row.map(Number))).toEqual(
      expected.free_with_fisher,
    );
  });

  test('from a table of counts', async () => {
    const masks = [...new Set(cells.samples.flatMap(({ counts }) => [...counts.keys()]))];
    const rows = cells.samples.map(({ meta, counts }) => ({
      ...Object.fromEntries(cells.columns.map((name, at) => [name, meta[at]])),
      ...Object.fromEntries(masks.map((mask) => [subsetName(mask, cells.markers), counts.get(mask) ?? 0])),
    }));
    const { study } = specify(await readContainer(rows, { individual_id: 'subject' }), settings);
    // A table's columns are subsets even where the paired samples have no such cell.
    const occurs = (k) => [...study.data.n_s, ...study.data.n_u].some((row) => row[k] > 0);
    const narrow = (row) => row.filter((_, k) => occurs(k));
    expectCase(
      {
        ...study,
        subsets: narrow(study.subsets),
        data: { ...study.data, n_s: study.data.n_s.map(narrow), n_u: study.data.n_u.map(narrow) },
      },
      expected,
    );
  });
});

test('there are twelve cases', () => expect(PREPARE_CASES).toHaveLength(12));

test('an ignored filter_lowest_frequency is warned about', () => {
  expect(specify(cells, { ...ENV, filter_lowest_frequency: 3 }).study.notes.join()).toMatch(
    /Warning: filter_lowest_frequency = 3 was ignored/,
  );
});

test('countFilterThreshold drops samples whose parent count is not above it', () => {
  const { study } = specify(cells, { ...ENV, countFilterThreshold: 22790 });
  expect(study.data.counts_u[0]).toBe(24628);
  expect(study.excluded).toContainEqual({
    kind: 'sample',
    name: '001_negctrl_2',
    reason: expect.stringContaining('22790'),
  });
  expect(study.excluded).toContainEqual({ kind: 'individual', name: '008', reason: 'no stimulated sample' });
});

test('functions select and filter as the equal expressions do', async () => {
  const { expected } = PREPARE_CASES.find(({ name }) => name === 'custom_filter');
  const result = await fit(cells, {
    treatment: (sample) => sample.stim === 'Env',
    control: (sample) => sample.stim === 'negctrl',
    category_filter: (x) => x[0].map((_, k) => x.filter((row) => row[k] > 2).length >= 4),
    run_model_or_return_data: 'return_data',
    keep_original_data: true,
  });
  expectCase(result, expected);
  expect(result.fit).toBeUndefined();
  expect(result.orig.samples[0]).toMatchObject({ id: '001_Env_1', total: 59556 });
});

test('an unknown marker is refused with the nearest one', () => {
  expect(() => specify(cells, { ...ENV, filter_specific_markers: ['IL-2'] })).toThrow(
    /no marker "IL-2". Did you mean "IL2"/,
  );
});

test('identifiers of several columns never merge two people', async () => {
  const csv = 'a,b,stim,X&Y,!X&!Y\np_q,r,Env,1,9\np_q,r,negctrl,2,9\np,q_r,Env,3,9\np,q_r,negctrl,4,9\n';
  const { study } = specify(await readContainer(file(csv), { individual_id: ['a', 'b'] }), {
    ...ENV,
    category_filter: 'none',
  });
  expect(study.data.n_s).toEqual([
    [1, 9],
    [3, 9],
  ]);
});
