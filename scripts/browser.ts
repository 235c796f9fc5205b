// Opens the built app in Chromium, for the pictures and the benchmark.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium, type Page } from 'playwright-core';

export const CHROMIUM: string | undefined =
  process.env.CHROMIUM ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
    .find(existsSync);

export const OFFLINE_FLAGS = ['--disable-background-networking', '--disable-component-update', '--disable-sync'];

export const APP_URL = pathToFileURL(join(import.meta.dirname, '../dist/app.html')).href;

export async function withApp<T>(work: (page: Page) => Promise<T>): Promise<T> {
  if (!CHROMIUM) throw new Error('This needs Chromium. Install it, or set CHROMIUM to its path.');
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: OFFLINE_FLAGS });
  try {
    const page = await browser.newPage({ viewport: { width: 1100, height: 720 } });
    page.setDefaultTimeout(300_000);
    await page.goto(APP_URL);
    return await work(page);
  } finally {
    await browser.close();
  }
}

/** Presses Fit, and waits until the report has drawn a figure. */
export async function fitAndWait(page: Page): Promise<void> {
  await page.getByRole('button', { name: 'Fit', exact: true }).click();
  await page.frameLocator('iframe').locator('figure svg:visible').first().waitFor();
}
