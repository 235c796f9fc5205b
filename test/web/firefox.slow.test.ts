// Playwright cannot drive a stock Firefox, so this uses Puppeteer, over WebDriver BiDi.
import puppeteer from 'puppeteer-core';
import { expect, onTestFinished, test } from 'vitest';
import { APP_URL } from '../../scripts/browser.ts';
import { onPath } from '../support/index.ts';

const executablePath = process.env.FIREFOX ?? onPath('firefox-esr') ?? onPath('firefox');

test.skipIf(!executablePath)('the app fits the example in Firefox', async () => {
  const browser = await puppeteer.launch({ browser: 'firefox', executablePath });
  onTestFinished(() => browser.close());
  const [page] = await browser.pages();
  page.setDefaultTimeout(120_000);
  const errors = [];
  page.on('pageerror', (error) => errors.push(String(error)));
  await page.goto(APP_URL);
  const click = async (selector) => (await page.waitForSelector(selector)).click();
  await click('.target .link');
  await click('[aria-label=Gag] label:last-child input');
  await click('.go .primary');
  await page.waitForSelector('iframe, .problem');
  await page.waitForFunction('document.querySelector("iframe").contentDocument.querySelector("figure svg")');
  expect(await page.evaluate('document.querySelector("iframe").contentDocument.body.innerText')).toMatch(
    /Converged.*\d+ of 72 tested individuals responded/s,
  );
  expect(errors).toEqual([]);
});
