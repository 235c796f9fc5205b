import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fit, loadResult, readContainer, toRds } from '../../../node/index.ts';
import { specify } from '../../../shared/pipeline/spec.ts';
import {
  ENV,
  ENV_FLAGS,
  external,
  file,
  folder,
  hasExternal,
  largestGap,
  readJson,
  reference,
  referencePath,
  refuse,
  run,
  smallStudy,
  succeed,
} from '../../support/index.ts';
import { expectCase, PREPARE_CASES } from '../../support/prepare-cases.ts';

test.each(['container', 'container-v2'])(
  "%s.rds gives R's counts in all twelve cases, with its own identifiers",
  async (name) => {
    const container = await readContainer(referencePath(`r-objects/${name}.rds`));
    for (const { settings, expected } of PREPARE_CASES) expectCase(specify(container, settings).study, expected);
  },
);

test.skipIf(!hasExternal)("the R package's example gives R's counts", async () => {
  const { study } = specify(await readContainer(external('real/COMPASS.rda')), {
    treatment: 'trt == "Treatment"',
    control: 'trt == "Control"',
    category_filter: 'none',
  });
  expect({
    individuals: study.individuals,
    categories: study.subsets,
    n_s: study.data.n_s,
    n_u: study.data.n_u,
  }).toEqual(readJson(external('real/CC.expected.json')));
});

test("compass scores on R's result gives R's scores", async () => {
  const { expected } = reference('derived/draws.json');
  const scored = async (...flags) =>
    JSON.parse((await succeed(['scores', referencePath('r-objects/result.rds'), '--json', ...flags])).stdout);
  const [all, two, most, three] = await Promise.all([
    scored(),
    scored('--markers', 'IFNg,IL2'),
    scored('--degree', 2, '--max'),
    scored('--degree', 1, '--at-least-n', 3),
  ]);
  const found = {
    ...all,
    FS_IFNg_IL2: two.FS,
    PFS_IFNg_IL2: two.PFS,
    response_degree_2_max: most.response_degree_2,
    response_degree_1_at_least_3: three.response_degree_1,
  };
  for (const name of Object.keys(expected).filter((key) => /FS|response/.test(key)))
    expect(largestGap(found[name], expected[name]), name).toBeLessThan(1e-9);
  await refuse(['scores', referencePath('r-objects/result.rds'), '--markers', 'IL3'], /Did you mean "IL2"/);
  await refuse(['fit', referencePath('r-objects/result.rds'), ...ENV_FLAGS, '--out', folder()], /compass scores/);
});

describe('an exported result', async () => {
  const out = folder();
  const rds = join(out, 'fit.rds');
  const container = await readContainer(file(smallStudy().replaceAll('P00', '0é')), { individual_id: 'subject' });
  await fit(container, { ...ENV, iterations: 90, out });
  const result = await loadResult(out);
  writeFileSync(rds, await toRds(result));
  const draws = await result.loadDraws();

  test('reads back here with the same draws and scores', async () => {
    const back = await loadResult(rds);
    expect([back.scores, back.data.meta, (await back.loadDraws()).gamma]).toEqual([
      result.scores,
      result.data.meta,
      new Uint8Array(draws.gamma),
    ]);
  });
});

test('inspect shows what was understood, and its command runs as printed', async () => {
  const cwd = folder();
  writeFileSync(join(cwd, "lab's counts.csv"), smallStudy({ visits: [1, 2] }).replace('stim', 'Stim $(type)'));
  const { stdout } = await succeed(['inspect', "lab's counts.csv"], { cwd });
  expect(stdout).toMatch(/Layout +wide.*Markers +IFNg, IL2, TNFa.*arm: "vaccine", "placebo"/s);
  const command = stdout
    .trim()
    .split('\n')
    .at(-1)
    .replace('compass', `"${process.execPath}" "${join(import.meta.dirname, '../../../dist/compass.js')}"`);
  expect((await run('sh', ['-c', `${command} --return-data`], { cwd })).status).toBe(0);
  expect(readJson(cwd, 'out/fit/fits/visit-2/result.json').individuals).toHaveLength(8);
});
