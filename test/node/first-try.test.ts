// What a new user tries before reading the manual.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fit, InputError, readContainer, renderReport, response, runJob, scores, toRds } from '../../node/index.ts';
import { ENV, file, folder, smallStudy } from '../support/index.ts';

const [data, out] = [file(smallStudy()), folder()];
const SHORT = { ...ENV, iterations: 20, replications: 1, threads: 1 };
const COUNTS = { ...ENV, individual_id: 'subject', run_model_or_return_data: 'return_data', threads: 1 };
const container = await readContainer(data);
const result = await fit(data, { ...SHORT, individual_id: 'subject', out });

test('fit takes a path, bytes or a container, with individual_id', async () => {
  const bytes = readFileSync(data);
  for (const source of [container, bytes, new Uint8Array(bytes).buffer])
    expect((await fit(source, COUNTS)).data).toEqual(result.data);
  expect(result.individuals).toHaveLength(8);
});

test("a result's folder, or a copy of the result, serves as the result", async () => {
  expect(scores(out)).toEqual(scores(result));
  expect(await response(out, { at_least_n: 1 })).toEqual(await response({ ...result }, { at_least_n: 1 }));
  expect(await toRds({ ...result })).toEqual(await toRds(out));
  expect(await renderReport({ ...result })).toBe(await renderReport(out));
});

test('both spellings of an option give the same fit', async () => {
  const asInR = await fit(container, { ...COUNTS, dropDegreeOne: true, countFilterThreshold: 5 });
  expect(await fit(container, { ...COUNTS, drop_degree_one: true, count_filter_threshold: 5 })).toEqual(asInR);
  expect(asInR.subsets.length).toBeLessThan(result.subsets.length);
  const job = { data, ...COUNTS, threads: undefined, fits: [{ drop_degree_one: true }] };
  expect((await runJob(JSON.parse(JSON.stringify(job)), { out: folder() })).fits[0].subsets).toBe(asInR.subsets.length);
});

test.each([
  [() => fit(container, { individual_id: 'subject' }), 'missing_option', 'treatment', /^treatment is required/],
  [() => fit(container), 'missing_option', 'individual_id', /Found: "subject"/],
  [() => fit(container, { ...SHORT, markers: ['IL2'] }), 'unknown_option', 'markers', /give it to readContainer/],
  [() => fit(data, { ...SHORT, by: 'arm' }), 'unknown_option', 'by', /give it to runJob/],
  [
    () => fit(container, { ...COUNTS, dropDegreeOne: true, drop_degree_one: true }),
    'invalid_option',
    'dropDegreeOne',
    /same option/,
  ],
  [() => fit(data, { ...COUNTS, max_memory: 1 }), 'too_large', 'category_filter', /raise max_memory to/],
  [() => fit('absent.xlsx', COUNTS), 'missing_file', undefined, /no such file/],
  [() => fit(undefined, COUNTS), 'invalid_option', undefined, /expected a path/],
  [() => runJob({ data }), 'missing_option', 'out', /out is required/],
  [async () => scores(folder()), 'missing_file', undefined, /loadResult/],
  [async () => scores(Promise.resolve(result)), 'bad_input', undefined, /Await it/],
  [() => toRds(structuredClone(result)), 'bad_input', undefined, /has no draws/],
])('a slip gets an InputError with a code, and no flag (%#)', async (call, code, option, message) => {
  const error = await call().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error).toMatchObject({ code, option, message: expect.stringMatching(message) });
  expect(error.message).not.toContain('--');
});
