import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { unique } from '../../../shared/base/collections.ts';
import { comparisonOf } from '../../../shared/inference/of-result.ts';
import { readTable } from '../../../shared/input/read-table.ts';
import { hostileStudy, MARKUP } from '../../support/hostile.ts';
import { ENV, folder, onPath, readJson, succeed } from '../../support/index.ts';
import { inMemory } from '../../support/reading.ts';

const executablePath =
  process.env.CHROMIUM ?? onPath('chromium') ?? onPath('chromium-browser') ?? onPath('google-chrome');

describe.skipIf(!executablePath)('the report in Chromium', () => {
  const home = folder({
    'counts.csv': hostileStudy({ individuals: 12 }),
    'job.json': {
      data: 'counts.csv',
      individual_id: 'subject',
      ...ENV,
      until_converged: true,
      fits: [
        { name: 'all', category_filter: 'none' },
        { name: 'some', dropDegreeOne: true },
      ],
    },
  });
  let browser = null;
  let result = null;
  beforeAll(async () => {
    await succeed(['run', join(home, 'job.json'), '--out', join(home, 'out')]);
    result = readJson(home, 'out/fits/all/result.json');
    browser = await chromium.launch({
      executablePath,
      args: ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'],
    });
  });
  afterAll(() => browser?.close());

  /** The test fails if the page logs an error, opens a dialog or asks for anything but itself. */
  async function open(path = 'fits/all', width = 1200) {
    const page = await browser.newPage({ viewport: { width, height: 900 } });
    const url = pathToFileURL(join(home, 'out', path, 'report.html')).href;
    const trouble = [];
    page.on('console', (message) => trouble.push(message.text()));
    for (const event of ['pageerror', 'dialog']) page.on(event, (what) => trouble.push(String(what)));
    page.on(
      'request',
      (request) => request.url() === url || /^(blob|data):/.test(request.url()) || trouble.push(request.url()),
    );
    onTestFinished(async () => {
      await page.close();
      expect(trouble).toEqual([]);
    });
    await page.goto(url);
    const settled = () => page.waitForSelector('#comparison[aria-busy=false]');
    await settled();
    const download = async (figure, format) => {
      const [saved] = await Promise.all([
        page.waitForEvent('download'),
        page.locator(`[data-figure=${figure}] button`, { hasText: format }).click(),
      ]);
      // Chromium drops downloads that come more than ten to the second.
      await page.waitForTimeout(120);
      return readFileSync(await saved.path());
    };
    const table = async (figure) => {
      const { columns, rows } = await readTable(inMemory(await download(figure, 'CSV')), {});
      return rows.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]])));
    };
    const marks = (figure) =>
      page.$$eval(`[data-figure=${figure}] [data-row]`, (all) =>
        all.map((mark) => ({
          row: Number(mark.dataset.row),
          fill: getComputedStyle(mark).fill,
          x: mark.getBBox().x,
          y: mark.getBBox().y,
        })),
      );
    return { page, download, table, marks, settled };
  }
  const stored = (matrix, { individual, subset }) =>
    matrix[result.individuals.indexOf(individual)][result.subsets.indexOf(subset)];
  const distinct = (rows, name) => unique(rows.map((row) => row[name]));

  test('draws the values of result.json', async () => {
    const { page, table, marks } = await open();
    expect(await page.textContent('.verdict')).toContain(result.diagnostics.verdict);
    const [rows, cells] = [await table('heatmap'), await marks('heatmap')];
    expect(cells).toHaveLength(12 * 7);
    expect(rows.map((row) => Number(row.mean_gamma))).toEqual(rows.map((row) => stored(result.fit.mean_gamma, row)));
    // Darker is more probable, from nearly white at 0 to the scheme's end at 1.
    const lightness = cells
      .toSorted((a, b) => rows[a.row].mean_gamma - rows[b.row].mean_gamma)
      .map(({ fill }) => Number(fill.match(/\d+/g)[1]));
    expect(lightness).toEqual(lightness.toSorted((a, b) => b - a));
    expect([lightness[0] > 235, lightness.at(-1)]).toEqual([true, 0]);
    const labelled = await page.$$eval('[data-figure=heatmap] text', (all) =>
      all
        .filter((text) => /^P0/.test(text.textContent))
        .map((text) => [text.textContent, text.transform.baseVal[0].matrix.f]),
    );
    expect(labelled).toHaveLength(9);
    for (const [name, y] of labelled)
      expect(y - cells.find(({ row }) => rows[row].individual === name).y).toBeCloseTo(10, 0);
    for (const name of ['diff', 'logd']) {
      for (const row of await table(name))
        expect(Math.abs(row[name] - stored(result.fit.posterior[name], row))).toBeLessThanOrEqual(
          1e-4 * Math.abs(row[name]),
        );
    }

    const [scores, points] = [await table('scores'), await marks('scores')];
    const drawn = points
      .filter(({ row }) => scores[row].score === 'PFS')
      .map(({ row, x }) => [result.scores.PFS[result.individuals.indexOf(scores[row].individual)], x])
      .sort(([a], [b]) => a - b);
    const [[low, left], [high, right]] = [drawn[0], drawn[11]];
    for (const [value, x] of drawn) expect(x).toBeCloseTo(left + ((right - left) * (value - low)) / (high - low), 1);
    expect(right - left).toBeGreaterThan(100);
  });

  test('hover and keyboard focus show the details of a cell', async () => {
    const { page, table } = await open();
    const rows = await table('heatmap');
    const expectTip = async (row) => {
      expect(await page.isVisible('#tip')).toBe(true);
      expect(await page.textContent('#tip')).toMatch(
        new RegExp(
          `probability: .*standard error: .*stimulated cells: ${stored(result.data.n_s, row)} of .*%.*control cells: ${stored(result.data.n_u, row)} of`,
          's',
        ),
      );
      expect(await page.textContent('#tip')).toContain(row.individual);
    };
    await page.hover('[data-figure=heatmap] [data-row="30"]');
    await expectTip(rows[30]);
    await page.mouse.move(0, 0);
    await page.focus('[data-figure=heatmap] .scroll');
    for (const key of ['Tab', 'ArrowDown', 'ArrowRight']) await page.keyboard.press(key);
    await expectTip(rows[8]);
  });

  test('every control changes what is drawn', async () => {
    const { page, table, marks, settled } = await open();
    const set = async (name, value) => {
      await page.selectOption(`[name=${name}]`, value);
      await settled();
      return table('heatmap');
    };
    expect(distinct(await table('heatmap'), 'group')).toEqual([MARKUP.arm, 'vaccine']);
    expect(distinct(await set('group', 'age'), 'group')).toEqual([
      expect.stringMatching(/^≤/),
      expect.stringMatching(/^>/),
    ]);
    await set('group', '');
    expect(distinct(await set('sort', 'input'), 'individual')).toEqual(result.individuals);
    const pfs = distinct(await set('sort', 'PFS'), 'individual').map(
      (name) => result.scores.PFS[result.individuals.indexOf(name)],
    );
    expect(pfs).toEqual(result.scores.PFS.toSorted((a, b) => b - a));
    await page.fill('[name=min_probability]', '0.9');
    await page.keyboard.press('Enter');
    expect(distinct(await table('heatmap'), 'subset')).toEqual(
      result.subsets.slice(0, -1).filter((_, k) => result.fit.mean_gamma.some((row) => row[k] >= 0.9)),
    );
    await page.fill('[name=min_probability]', '0');
    await set('filter_column', MARKUP.column);
    expect(distinct(await set('filter_value', MARKUP.arm), 'individual').sort()).toEqual(['P004', 'P008', 'P012']);
    expect(distinct(await set('min_degree', '2'), 'subset')).toHaveLength(4);
    expect(distinct(await set('max_degree', '2'), 'subset')).toHaveLength(3);
    await page.check('[name=require][value=TNFa]');
    expect([(await marks('heatmap')).length, (await marks('scores')).length]).toEqual([3 * 2, 3 * 2]);
  });

  test('a reader chooses the known negatives by keyboard, and the calls follow', async () => {
    const { page, table } = await open();
    expect(await page.textContent('#calls')).toContain('There are no known negatives');
    await page.focus('[name=negative_column]');
    while ((await page.inputValue('[name=negative_column]')) !== MARKUP.column) await page.keyboard.press('ArrowDown');
    for (const key of ['Tab', 'Space']) await page.keyboard.press(key);
    expect(await page.textContent('#calls')).toMatch(/at least 19 known negatives, and this fit has 3/);
    await page.fill('[name=rate]', '0.25');
    await page.keyboard.press('Enter');
    // With three negatives and a rate of a quarter, a responder is anyone above all three.
    const isNegative = result.data.meta.map((row) => row[MARKUP.column] === MARKUP.arm);
    const cutoff = Math.max(...result.scores.PFS.filter((_, i) => isNegative[i]));
    const responders = result.individuals.filter((_, i) => result.scores.PFS[i] > cutoff);
    expect(await page.textContent('#calls')).toContain(`${responders.length} of 9 tested individuals responded`);
    const called = (await table('heatmap')).filter(({ call }) => call === 'responder');
    expect(distinct(called, 'individual').sort()).toEqual(responders.sort());
    expect(await page.textContent('#methods')).toContain(`3 known negatives (${MARKUP.column} ${MARKUP.arm})`);
    expect(await page.locator('img, b, i').count()).toBe(0);
  });

  test("the p-values are the command's, and follow the grouping", async () => {
    const { page, settled } = await open();
    const { FS, PFS } = comparisonOf(result, { group: MARKUP.column }).scores;
    const [fs, pfs] = [FS, PFS].map(({ p }) => `p = ${Number(p.toPrecision(2))}`);
    expect(await page.textContent('#comparison')).toContain(`FS ${fs}; PFS ${pfs}`);
    expect(await page.textContent('[data-figure=scores] svg')).toContain(`(PFS): ${pfs}`);
    await page.selectOption('[name=compare_group]', 'age');
    await settled();
    expect(await page.inputValue('[name=group]')).toBe('age');
    expect(await page.textContent('#comparison')).toContain('median, ≤');
    await page.selectOption('[name=within]', 'subject');
    await settled();
    expect(await page.textContent('#comparison')).toContain('No value of “Compare within” occurs in more than one');
    expect(await page.textContent('[data-figure=scores] svg')).not.toContain('p =');
  });

  test('every figure downloads as SVG, PNG and CSV, with markup kept as text', async () => {
    const { page, download } = await open();
    await page.click('summary:has-text("Traces")');
    for (const figure of ['traces', 'heatmap', 'scores', 'magnitudes', 'diff', 'logd']) {
      const parsed = await page.evaluate(
        (text) => {
          const svg = new DOMParser().parseFromString(text, 'image/svg+xml');
          return {
            width: svg.documentElement.width.baseVal.value,
            foreign: svg.querySelectorAll('parsererror, img, b, i, script').length,
          };
        },
        String(await download(figure, 'SVG')),
      );
      expect(parsed.foreign).toBe(0);
      const png = await download(figure, 'PNG');
      expect([png.toString('latin1', 1, 4), png.readUInt32BE(16)]).toEqual(['PNG', 3 * parsed.width]);
      expect(String(await download(figure, 'CSV'))).not.toMatch(/(^|,)"?[=@]/m);
    }
    expect(await page.locator('img, b, i').count()).toBe(0);
    expect(await page.textContent('main')).toContain(MARKUP.marker);
  });

  test("a job's report aligns its fits, and shows a filtered subset as not tested", async () => {
    const { page, table, marks } = await open('.');
    expect(await page.locator('[aria-label=Fits] tbody tr').allTextContents()).toEqual([
      expect.stringMatching(/^allconverged/),
      expect.stringMatching(/^someconverged/),
    ]);
    const [rows, cells] = [await table('heatmap'), await marks('heatmap')];
    const [first, second] = ['all', 'some'].map((fit) => rows.filter((row) => row.fit === fit));
    expect(second.map(({ individual, subset }) => individual + subset)).toEqual(
      first.map(({ individual, subset }) => individual + subset),
    );
    expect(second.slice(0, 3).map((row) => row.mean_gamma)).toEqual(['not tested', 'not tested', 'not tested']);
    const fills = (value) => unique(cells.filter(({ row }) => rows[row].mean_gamma === value).map(({ fill }) => fill));
    expect(fills('not tested')).toHaveLength(1);
    expect(fills('not tested')).not.toEqual(fills('0'));
    await page.selectOption('[name=first]', '1');
    await page.selectOption('[name=second]', '0');
    expect((await table('difference')).map((row) => row.difference)).toEqual(
      second.map((row, at) =>
        row.mean_gamma === 'not tested' ? row.mean_gamma : String(row.mean_gamma - first[at].mean_gamma),
      ),
    );
  });

  test.each([
    ['fits/all', 1200],
    ['fits/all', 375],
    ['.', 1200],
    ['.', 375],
  ])('%s at %i pixels fits the screen and has no serious axe-core finding', async (path, width) => {
    const { page } = await open(path, width);
    await page.$$eval('details', (all) => all.map((details) => details.setAttribute('open', '')));
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
    await page.evaluate(axe.source);
    const { violations, passes } = await page.evaluate(() => window.axe.run());
    expect(passes.length).toBeGreaterThan(10);
    expect(
      violations
        .filter(({ impact }) => ['serious', 'critical'].includes(impact))
        .map(({ id, nodes }) => [id, nodes[0].html]),
    ).toEqual([]);
  });
});
