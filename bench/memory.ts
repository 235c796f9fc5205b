// The peak memory of a study with very many subsets.
import { writeFileSync } from 'node:fs';
import { printTable, scratchPath, timeCommand } from './measure.ts';
import { simulatePanel } from './simulate-panel.ts';
import { ENV_FLAGS } from './studies.ts';

const RUNS: [name: string, filled: number, flags: string[]][] = [
  ['--return-data', 0.05, ['--return-data']],
  ['a short fit', 0.05, ['--iterations', '40', '--replications', '2']],
  ['--return-data, with no count of 0', 1, ['--return-data']],
];

export function benchMemory(): void {
  const data = scratchPath('panel.csv');
  const rows = RUNS.map(([name, filled, flags]) => {
    writeFileSync(data, simulatePanel(2000, 12, filled));
    const args = ['fit', data, ...ENV_FLAGS, ...flags, '--force', '--out', scratchPath('panel')];
    const { seconds, megabytes } = timeCommand(args);
    return [name, seconds, megabytes];
  });
  printTable('2,000 individuals × 12 markers.', [['run', 'seconds', 'peak MB'], ...rows]);
}
