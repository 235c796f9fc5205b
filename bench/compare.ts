// The speed of `compass compare`, from the start of its process.
import { loadData } from '../node/index.ts';
import { printTable, scratchPath, timeCommand, timeRepeatedly } from './measure.ts';
import { cohortStudy, TRIAL } from './studies.ts';

const TARGET_SECONDS = 2;

export async function benchCompare(): Promise<void> {
  const rows = [];
  for (const { name, args } of [TRIAL, ...cohortStudy()]) {
    const out = scratchPath(`compare-${name}`);
    // A comparison's cost does not depend on the length of the fit.
    timeCommand([...args, '--iterations', '200', '--replications', '2', '--out', out]);
    const { individuals, subsets } = await loadData(out);
    const { seconds, megabytes } = timeRepeatedly(3, () => ['compare', out, '--group', 'arm']);
    rows.push([name, individuals.length, subsets.length, seconds, seconds / TARGET_SECONDS, megabytes]);
  }
  printTable(`Comparing two arms (target ${TARGET_SECONDS} s).`, [
    ['study', 'individuals', 'subsets', 'seconds', 'share of target', 'MB'],
    ...rows,
  ]);
}
