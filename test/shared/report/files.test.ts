import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { DOMParser } from 'linkedom';
import { expect, test } from 'vitest';
import { renderFigure } from '../../../node/index.ts';
import { toCsv } from '../../../shared/base/csv.ts';
import { readTable } from '../../../shared/input/read-table.ts';
import { facetsOf } from '../../../shared/report/facets.ts';
import { hostileStudy, MARKUP } from '../../support/hostile.ts';
import { ENV_FLAGS, file, folder, readCsv, referencePath, refuse, snapshot, succeed } from '../../support/index.ts';
import { inMemory } from '../../support/reading.ts';

const job = folder();
await succeed([
  'fit',
  file(hostileStudy({ visits: [1, 2] })),
  ...ENV_FLAGS,
  '--by',
  'visit',
  '--iterations',
  200,
  '--out',
  job,
]);
const out = join(job, 'fits/visit-2');

test.each([job, out])('compass report rebuilds the same page (%#)', async (path) => {
  const before = snapshot(path);
  rmSync(join(path, 'report.html'));
  await succeed(['report', path]);
  expect(snapshot(path)).toEqual(before);
});

test('a result saved by R gets a report, which does not call its one chain converged', async () => {
  const page = join(folder(), 'old.html');
  await succeed(['report', referencePath('r-objects/result.rds'), '--out', page]);
  expect(readFileSync(page, 'utf8')).toMatch(/Not converged.*One chain is too few/s);
});

test.each([
  ...['heatmap', 'scores', 'magnitudes', 'diff', 'logd', 'traces'].map((figure) => [figure, out]),
  ['heatmap', job],
  ['difference', job],
])('%s is drawn as SVG in which markup stays text (%#)', async (figure, path) => {
  const text = await renderFigure(path, { figure });
  const elements = new Set(
    [...new DOMParser().parseFromString(text, 'image/svg+xml').querySelectorAll('*')].map(({ localName }) => localName),
  );
  expect(
    [...elements].filter((name) => !['svg', 'g', 'rect', 'text', 'tspan', 'circle', 'line', 'path'].includes(name)),
  ).toEqual([]);
  expect(text).not.toMatch(/NaN|undefined/);
  expect(text).toContain(figure === 'traces' ? 'chain 8' : '&lt;i&gt;arm');
});

test('compass plot writes the figure that the library draws', async () => {
  const target = join(folder(), 'figure.svg');
  await succeed(['plot', job, '--figure', 'difference', '--out', target]);
  expect(readFileSync(target, 'utf8')).toBe(await renderFigure(job, { figure: 'difference' }));
});

test('the library applies the same controls, and names what it does not know', async () => {
  expect(await renderFigure(out, { require: ['ifng'], min_degree: 4 })).toContain('No individual or subset');
  await expect(renderFigure(out, { group: 'agee' })).rejects.toThrow(/Did you mean "age"/);
  await refuse(['plot', job, '--figure', 'traces'], /takes 1 of the job's results/);
  await refuse(['plot', out, '--out', 'figure.png'], /SVG/);
});

test.each([job, out])('markers are renamed without a refit (%#)', async (path) => {
  const page = join(folder(), 'renamed.html');
  await succeed(['report', path, '--rename', 'ifng=IFN-γ', '--out', page]);
  for (const text of [readFileSync(page, 'utf8'), await renderFigure(path, { rename: { IFNg: 'IFN-γ' } })])
    expect([text.includes('IFN-γ'), /[>"]IFNg[<"]/.test(text)]).toEqual([true, false]);
  await refuse(['report', path, '--rename', 'IFNx=a', '--out', page], /Did you mean "IFNg"/);
  await refuse(['plot', path, '--rename', 'IFNg=TNFa'], /the same name/);
});

test('compass plot marks calls, and refuses negatives that can call nobody', async () => {
  const negative = "subject %in% c('P004', 'P005', 'P006')";
  expect(await renderFigure(out, { negative, rate: 0.25 })).toContain('known negative');
  expect(await renderFigure(out, { figure: 'scores', negative, rate: 0.25 })).toContain('cut-off');
  await refuse(['plot', out, '--negative', negative], /at least 19 known negatives/);
  await refuse(['report', job, '--negative', "subject == 'nobody'"], /matches nothing/);
});

test("a job's scores say that fits are not on one scale", async () => {
  expect(readFileSync(join(job, 'report.html'), 'utf8')).toContain('not on one scale');
  expect(await renderFigure(job, { figure: 'scores' })).toMatch(/separate\b.*\bscale/s);
});

test('fits are placed by their labels, and a missing one leaves a gap', () => {
  const fits = [
    ['CD4', 'Env', '10'],
    ['CD4', 'Env', '2'],
    ['CD8', 'Env', '10'],
  ].map(([parent, treatment, visit]) => ({ labels: { parent, treatment, visit } }));
  expect(facetsOf(fits)).toEqual({
    rows: ['CD4', 'CD8'],
    columns: ['visit 2', 'visit 10'],
    places: [
      { row: 0, column: 1, title: 'CD4 · visit 10' },
      { row: 0, column: 0, title: 'CD4 · visit 2' },
      { row: 1, column: 1, title: 'CD8 · visit 10' },
    ],
  });
});

test.each(['scores.csv', 'fits/visit-2/scores.csv', 'fits/visit-2/mean_gamma.csv', 'fits/visit-2/magnitudes.csv'])(
  '%s holds no formula, and reads back as typed',
  async (name) => {
    const cells = readCsv(job, name).flatMap((row) => Object.entries(row).flat());
    expect(cells.filter((cell) => /^[=+\-@]/.test(cell) && Number.isNaN(Number(cell)))).toEqual([]);
    const { columns, rows } = await readTable(inMemory(readFileSync(join(job, name))), {});
    expect([...columns, ...rows.flat()]).toEqual(
      expect.arrayContaining([MARKUP.subject, MARKUP.arm, MARKUP.column, '-P2', "'+P3"]),
    );
  },
);

test('any text survives being written and read', () => {
  const cell = fc
    .string({ unit: fc.constantFrom(...`=+-@'",;a1 \n`), minLength: 1 })
    .filter((text) => text === text.trim());
  return fc.assert(
    fc.asyncProperty(cell, async (text) => {
      const { rows } = await readTable(inMemory(toCsv(['id', 'text', 'n'], [[1, text, 2]])), {});
      expect(rows).toEqual([['1', text, '2']]);
    }),
    { numRuns: 500 },
  );
});
