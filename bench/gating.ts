// Gating FCS files through the command: its speed on one and two threads, and its memory as a file grows.
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Cost, printTable, scratchPath, timeCommand } from './measure.ts';
import { type Design, simulateCytometry, writeStudy } from './simulate-cytometry/index.ts';

const MILLION = 1e6;

/** Gates a new study once for each number of threads. Each run has its own copy, so none finds another's counts. */
function gateStudy(design: Partial<Design>, threadCounts: number[]): (Cost & { events: number; fileBytes: number })[] {
  const study = simulateCytometry(design);
  return threadCounts.map((threads) => {
    const folder = scratchPath(`gating-${design.events}-${design.people}-${design.repeats}-${threads}`);
    const workspace = writeStudy(study, folder);
    const cost = timeCommand([
      'gate',
      workspace,
      '--parent',
      'CD4+',
      '--out',
      join(folder, 'counts.csv'),
      '--threads',
      `${threads}`,
    ]);
    const fileBytes = statSync(join(folder, study.samples[0].name)).size;
    rmSync(folder, { recursive: true });
    return { ...cost, fileBytes, events: study.samples.reduce((sum, { events }) => sum + events, 0) };
  });
}

/** Files are made by repeating a block of `events`. */
export function benchGating(events = 25_000): void {
  const threadCounts = [1, 2];
  const startUps = gateStudy({ people: 4, events: 100, repeats: 1 }, threadCounts);
  const speeds = gateStudy({ people: 4, events, repeats: 80 }, threadCounts).map((cost, n) => [
    threadCounts[n],
    cost.events / MILLION,
    cost.seconds,
    startUps[n].seconds,
    cost.events / MILLION / cost.seconds,
    cost.megabytes,
  ]);
  printTable('Gating 8 files of 7 channels, with 5 compensated, through 5 gates. The rate includes start-up.', [
    ['threads', 'million events', 'seconds', 'of which start-up', 'million a second', 'peak MB'],
    ...speeds,
  ]);
  const peaks = [40, 400].map((repeats) => {
    const [cost] = gateStudy({ people: 1, stims: ['Env'], events, repeats }, [1]);
    return [cost.fileBytes / MILLION, cost.events / MILLION, cost.seconds, cost.megabytes];
  });
  printTable('Gating one file, and one of ten times its size.', [
    ['file MB', 'million events', 'seconds', 'peak MB'],
    ...peaks,
  ]);
}
