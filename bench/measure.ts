// Shared by the benchmarks: timing a whole command, and printing a table.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { aligned } from '../node/terminal/print.ts';
import { range } from '../shared/base/collections.ts';
import { quantileOfSorted } from '../shared/numeric/arrays.ts';

const scratch = mkdtempSync(join(tmpdir(), 'compass-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export const scratchPath = (name: string): string => join(scratch, name);

/** Real data and their references are kept outside the project. */
export const externalPath = (name: string): string => join(process.env.COMPASS_SHARED ?? '../shared', name);

export interface Cost {
  seconds: number;
  megabytes: number;
  stdout: string;
}

/** Worker threads share the process, so its peak resident size covers them. */
const REPORT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

/** Runs the command that is built in `checkout`. */
export function timeCommand(args: string[], checkout = '.'): Cost {
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', REPORT_PEAK, join(checkout, 'dist/compass.js'), ...args],
    { encoding: 'utf8', maxBuffer: 2 ** 30 },
  );
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`compass ${args.join(' ')} ended with status ${status}: ${stderr}`);
  return { seconds, megabytes: Number(/peak (\d+)/.exec(stderr)?.[1]) / 1024, stdout };
}

export const median = (values: number[]): number =>
  quantileOfSorted(
    values.toSorted((a, b) => a - b),
    0.5,
  );

/** The median time and the highest peak of several runs. */
export function timeRepeatedly(runs: number, argsOf: (run: number) => string[]): Omit<Cost, 'stdout'> {
  const costs = range(runs).map((run) => timeCommand(argsOf(run)));
  return {
    seconds: median(costs.map(({ seconds }) => seconds)),
    megabytes: Math.max(...costs.map(({ megabytes }) => megabytes)),
  };
}

export function printTable(title: string, rows: (string | number)[][]): void {
  const spell = (cell: string | number): string =>
    typeof cell === 'string' ? cell : cell >= 100 || Number.isInteger(cell) ? cell.toFixed(0) : cell.toPrecision(3);
  console.log(`\n${title}\n${aligned(rows.map((row) => row.map(spell)))}`);
}
