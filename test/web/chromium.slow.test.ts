import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import { gzipSync, unzipSync, zipSync } from 'fflate';
import Papa from 'papaparse';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import writeExcelFile from 'write-excel-file/node';
import { APP_URL, CHROMIUM, fitAndWait, OFFLINE_FLAGS } from '../../scripts/browser.ts';
import { hostileStudy, MARKUP } from '../support/hostile.ts';
import { ENV_FLAGS, file, folder, ROOT, readJson, smallStudy, succeed } from '../support/index.ts';

const DRAWS = ['draws/alpha_s.npy', 'draws/alpha_u.npy', 'draws/gamma.npy', 'scores.csv'];
const SHORT = ['--iterations', 200, '--replications', 2];

describe.skipIf(!CHROMIUM)('the app in Chromium', () => {
  let browser = null;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: CHROMIUM, args: OFFLINE_FLAGS });
  });
  afterAll(() => browser?.close());

  /** The test fails if the page logs anything, opens a dialog or asks for anything but itself. */
  async function open(width = 1200) {
    const page = await browser.newPage({ viewport: { width, height: 900 } });
    const trouble = [];
    page.on('console', (message) => trouble.push(message.text()));
    for (const event of ['pageerror', 'dialog']) page.on(event, (what) => trouble.push(String(what)));
    page.on('request', (request) => {
      if (request.url() !== APP_URL && !/^(blob|data):/.test(request.url())) trouble.push(request.url());
    });
    onTestFinished(async () => {
      await page.close();
      expect(trouble).toEqual([]);
    });
    await page.goto(APP_URL);
    return page;
  }

  const button = (page, name) => page.getByRole('button', { name, exact: true });
  const planOf = (page) => page.locator('.fits[aria-busy=false]:has(li)').innerText();

  async function drop(page, name, content) {
    const dataTransfer = await page.evaluateHandle(
      ([fileName, base64]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))], fileName));
        return transfer;
      },
      [name, Buffer.from(content).toString('base64')],
    );
    await page.dispatchEvent('main', 'drop', { dataTransfer });
  }

  async function enter(page, label, value) {
    await page.getByLabel(label).fill(String(value));
    await page.keyboard.press('Tab');
  }

  async function shorten(page) {
    await page.getByText('More options').click();
    await enter(page, 'Fixed number of sweeps', 200);
    await enter(page, 'Chains', 2);
  }

  async function save(page) {
    const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Save results').click()]);
    const zip = readFileSync(await download.path());
    return { zip, home: folder(unzipSync(zip)) };
  }

  /** The report in the frame has tests of its own. */
  async function expectAccessible(page) {
    await page.evaluate(axe.source);
    const { violations } = await page.evaluate('axe.run({ iframes: false, preload: false })');
    expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
    expect(await page.evaluate('document.documentElement.scrollWidth - innerWidth')).toBeLessThanOrEqual(0);
  }

  function expectSameDraws(ours, theirs) {
    for (const name of DRAWS)
      expect(readFileSync(join(ours, name)).equals(readFileSync(join(theirs, name))), name).toBe(true);
  }

  /** Runs the saved job with the command, and returns the saved fits. */
  async function expectRepeatable(home) {
    await succeed(['run', join(home, 'job.json'), '--out', join(home, 'again')]);
    const { fits } = readJson(home, 'compass-results/summary.json');
    for (const fit of fits) expectSameDraws(join(home, 'compass-results', fit.folder), join(home, 'again', fit.folder));
    return fits;
  }

  test('a CSV full of markup goes from a drop to a zip, which opens again', async () => {
    const [name, study] = ['<img src=x onerror=alert(1)>.csv', hostileStudy({ individuals: 12 })];
    const page = await open();
    await expectAccessible(page);
    await drop(page, name, study);
    await page.getByRole('heading', { name }).waitFor();
    expect(await planOf(page)).toContain('12 people');
    expect(await page.getByLabel(`Name of ${MARKUP.marker}`).inputValue()).toBe(MARKUP.marker);
    await shorten(page);
    expect(await page.locator('main :is(img, b, i)').count()).toBe(0);
    await expectAccessible(page);
    await fitAndWait(page);
    expect(await page.frameLocator('iframe').locator('img').count()).toBe(0);
    await expectAccessible(page);
    const { zip, home } = await save(page);
    await expectRepeatable(home);
    await succeed(['fit', file(study), ...ENV_FLAGS, ...SHORT, '--out', join(home, 'direct')]);
    expectSameDraws(join(home, 'compass-results'), join(home, 'direct'));

    const report = await page.locator('iframe').getAttribute('srcdoc');
    await button(page, 'Start again').click();
    await drop(page, 'saved.zip', zip);
    expect((await page.locator('iframe').getAttribute('srcdoc')) === report).toBe(true);
    await button(page, 'Change choices').click();
    expect(await planOf(page)).toContain('12 people');
    expect(await page.getByLabel('Chains').inputValue()).toBe('2');
  });

  test('a workbook gives a fit for each antigen, in a narrow window', async () => {
    const { data } = Papa.parse(readFileSync(join(ROOT, 'examples/counts.csv'), 'utf8').trim(), {
      dynamicTyping: true,
    });
    const rows = data.filter((row, at) => at === 0 || row[2] === 2);
    const page = await open(380);
    await drop(page, 'trial.xlsx', await writeExcelFile(rows).toBuffer());
    expect(await planOf(page)).toMatch(/Env.*Gag/s);
    expect(await page.getByLabel('Known negatives').locator(':checked').innerText()).toBe('None');
    await page.getByLabel('Known negatives').selectOption({ label: 'arm is placebo' });
    await page.getByText('at least 19 known negatives').waitFor();
    await shorten(page);
    await expectAccessible(page);
    await fitAndWait(page);
    await page.frameLocator('iframe').getByRole('link', { name: 'Gag' }).click();
    await expect.poll(() => page.getByLabel('Show').locator(':checked').innerText()).toBe('Gag');
    await expectAccessible(page);
    const fits = await expectRepeatable((await save(page)).home);
    expect(fits.map(({ name }) => name)).toEqual(['Env', 'Gag']);
  });

  test('the example pools its visits, so that responders are called', async () => {
    const page = await open();
    await button(page, 'Try the example').click();
    expect(await planOf(page)).toMatch(/Env\s+96 sample pairs.*Gag\s+96 sample pairs/s);
    await page.getByRole('radiogroup', { name: 'Gag' }).getByLabel('Leave out').check();
    await shorten(page);
    await fitAndWait(page);
    const report = page.frameLocator('iframe');
    await report.getByText(/\d+ of 72 tested individuals responded/).waitFor();
    await report.getByText('The groups differ in FS and PFS').waitFor();
    await report.locator('select[name=group]').selectOption({ label: 'visit' });
    await report.getByText('The groups were not compared').waitFor();
    await report.locator('select[name=group]').selectOption({ label: 'arm' });
    await report.getByLabel('Filter by').first().selectOption({ label: 'visit' });
    await report.getByLabel('Equal to').first().selectOption({ label: '2' });
    await report.getByText(/Compared by arm, where .*visit is 2/).waitFor();
    const { zip } = await save(page);
    await button(page, 'Start again').click();
    await drop(page, 'saved.zip', zip);
    await button(page, 'Change choices').click();
    expect(await page.getByLabel('Compare where').locator(':checked').innerText()).toBe('visit is 2');
  });

  test('a folder with a workspace is gated and fitted', async () => {
    const page = await open();
    const workspace = join(ROOT, 'examples/workspace');
    await page.locator('input[webkitdirectory]').setInputFiles(workspace);
    const picked = await planOf(page);
    await button(page, 'Start again').click();
    const devTools = await page.context().newCDPSession(page);
    const data = { items: [], files: [workspace], dragOperationsMask: 1 };
    for (const type of ['dragEnter', 'dragOver', 'drop'])
      await devTools.send('Input.dispatchDragEvent', { type, x: 600, y: 300, data });
    expect(await planOf(page)).toBe(picked);
    expect(await planOf(page)).toContain('8 people');
    await shorten(page);
    await fitAndWait(page);
    const fits = await expectRepeatable((await save(page)).home);
    expect(fits[0].individuals).toBe(8);
  });

  test('a doubt of the reader is settled with a button', async () => {
    const [header, ...rows] = smallStudy().trim().split('\n');
    const total = (row) => row.split(',').slice(-1)[0];
    const doubtful = [
      `${header.replace(/,[^,]*$/, '')},CD4 count,Total cells`,
      ...rows.map((row) => `${row.replace(/,[^,]*$/, '')},${total(row) * 2},${total(row) * 3}`),
    ];
    const page = await open();
    await drop(page, 'counts.csv', doubtful.join('\n'));
    expect(await page.getByRole('alert').innerText()).toContain('“Column of total cells”');
    await expectAccessible(page);
    await button(page, 'CD4 count').click();
    expect(await planOf(page)).toMatch(/\d+ people/);
    await page.locator('h1:focus').waitFor();
  });

  test('bad files, a study too large and a cancelled fit leave the page usable', async () => {
    const page = await open();
    await drop(
      page,
      'later.zip',
      zipSync({ 'job.json': Buffer.from('{}'), 'compass-app.json': Buffer.from('{"format_version":2}') }),
    );
    expect(await page.getByRole('alert').innerText()).toContain('format version 2');
    await drop(page, 'paper.pdf', '%PDF-1.4');
    await page.getByText('this is a PDF').waitFor();
    const packed = gzipSync(Buffer.from(smallStudy()));
    await drop(page, 'cut.csv.gz', packed.subarray(0, 200));
    await page.getByText('damaged or cut short').waitFor();
    await drop(page, 'counts.csv.gz', packed);
    await shorten(page);
    await enter(page, 'Fixed number of sweeps', 100_000_000);
    await page.getByText('too large for a browser tab').waitFor();
    expect(await page.getByRole('alert').innerText()).toMatch(/“Fixed number of sweeps” to [\d,]+ or fewer\./);
    expect(await button(page, 'Fit').isDisabled()).toBe(true);
    await enter(page, 'Fixed number of sweeps', 400_000);
    await expect.poll(() => button(page, 'Fit').isEnabled()).toBe(true);
    await button(page, 'Fit').press('Enter');
    await page.getByText('Sampling').waitFor();
    await expectAccessible(page);
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    await page.getByText('The fit was cancelled').waitFor();
    await shorten(page);
    await fitAndWait(page);
    expect(readJson((await save(page)).home, 'job.json').iterations).toBe(200);
  });
});
