// The app against the command, on the real TB workbook.
import { existsSync, statSync } from 'node:fs';
import { CHROMIUM, fitAndWait, withApp } from '../scripts/browser.ts';
import { externalPath, printTable, scratchPath, timeCommand } from './measure.ts';

/** The choices that the page guesses for this file. */
const FLAGS = [
  ...['--individual-id', 'PATIENT ID', '--compare', 'GROUP', '--until-converged'],
  ...['--treatment', 'Stimulation == "ESAT6/CFP10"', '--control', 'Stimulation == "UnStimulated"'],
];

export async function benchApp(): Promise<void> {
  const workbook = externalPath('real/tb.xlsx');
  if (!CHROMIUM || !existsSync(workbook))
    return console.log('\nThe app is skipped: it needs Chromium and the TB study.');
  const command = timeCommand(['fit', workbook, ...FLAGS, '--out', scratchPath('app')]).seconds;
  const app = await withApp(async (page) => {
    const started = performance.now();
    await page.locator('input[type=file]').first().setInputFiles(workbook);
    await fitAndWait(page);
    return (performance.now() - started) / 1000;
  });
  printTable('From the drop to a drawn report.', [
    ['study', 'app, seconds', 'command, seconds', 'ratio', 'page, MB'],
    ['tb.xlsx', app, command, app / command, statSync('dist/app.html').size / 1e6],
  ]);
}
