// Loading cell-level files of growing size.
import { appendFileSync, writeFileSync } from 'node:fs';
import { range } from '../shared/base/collections.ts';
import { Random } from '../shared/numeric/random.ts';
import { printTable, scratchPath, timeCommand } from './measure.ts';
import { markerNames } from './simulate.ts';
import { ENV_FLAGS } from './studies.ts';

const SAMPLES = 100;

export function benchReading(): void {
  const [cells, meta, markers, random] = [
    scratchPath('cells.csv'),
    scratchPath('meta.csv'),
    markerNames(6),
    Random.fromSeed(1, 'cells'),
  ];
  writeFileSync(
    meta,
    `sample,subject,stim,parent_count\n${range(SAMPLES)
      .map((s) => `s${s},P${s >> 1},${s % 2 ? 'Env' : 'negctrl'},1000000`)
      .join('\n')}`,
  );
  writeFileSync(cells, `sample,${markers}\n`);
  const million = range(1e6)
    .map(
      (row) =>
        `s${row % SAMPLES},${markers.map(() => (random.uniform() < 0.3 ? (9000 * random.uniform()).toFixed(1) : 0))}\n`,
    )
    .join('');
  const rows = range(5).flatMap((done) => {
    appendFileSync(cells, million);
    if (done % 2 === 1) return [];
    const { seconds, megabytes } = timeCommand([
      'fit',
      cells,
      '--meta',
      meta,
      ...ENV_FLAGS,
      '--return-data',
      '--force',
      '--out',
      scratchPath('cells'),
    ]);
    return [[`${done + 1} million`, seconds, seconds / (done + 1), megabytes]];
  });
  printTable('Reading cells with 6 markers.', [['cells', 'seconds', 'a million', 'peak MB'], ...rows]);
}
