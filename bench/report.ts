// What the report adds to a fit.
import { execFileSync } from 'node:child_process';
import { range } from '../shared/base/collections.ts';
import { median, printTable, scratchPath, timeCommand } from './measure.ts';
import { referenceStudies } from './studies.ts';

/** The report is rendered in a new process, so that nothing has been compiled yet, as at the end of a fit. */
const TIMING = `
  import { loadResult, renderReport } from './dist/index.js';
  const result = await loadResult(process.argv[1]);
  const draws = await result.loadDraws();
  const started = performance.now();
  const { length } = await renderReport({ ...result, loadDraws: async () => draws });
  console.log(JSON.stringify([(performance.now() - started) / 1000, length / 1024]));`;

export function benchReport(): void {
  const out = scratchPath('report');
  const rows = referenceStudies().map(({ name, args }) => {
    const fit = timeCommand([...args, '--until-converged', '--force', '--out', out]);
    const runs: number[][] = range(3).map(() =>
      JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', TIMING, out], { encoding: 'utf8' })),
    );
    const seconds = median(runs.map(([time]) => time));
    return [name, seconds, seconds / fit.seconds, runs[0][1]];
  });
  printTable('Writing the report.', [['study', 'seconds', 'share of the fit', 'KB'], ...rows]);
}
