// Takes the manual's pictures of the app, as it fits the example.
import { fitAndWait, withApp } from './browser.ts';

await withApp(async (page) => {
  const shoot = async (name: string, height: number): Promise<void> => {
    await page.setViewportSize({ width: 1100, height });
    await page.mouse.move(0, 0);
    await page.screenshot({ path: `docs/pictures/${name}.png` });
  };
  await shoot('drop', 700);
  await page.getByRole('button', { name: 'Try the example' }).click();
  await page.locator('.fits li').first().waitFor();
  await shoot('choose', 1270);
  // This is the tutorial's one change.
  await page.getByRole('radiogroup', { name: 'Gag' }).getByLabel('Leave out').check();
  await fitAndWait(page);
  await shoot('report', 1400);
});
