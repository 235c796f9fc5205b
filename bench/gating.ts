// Gating FCS files through the command: its speed on one and two threads, and its memory as a file grows.
import { rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { range } from '../shared/base/collections.ts';
import { sum } from '../shared/numeric/arrays.ts';
import { type Cost, median, printTable, scratchPath, timeCommand } from './measure.ts';
import { type Design, simulateCytometry, writeStudy } from './simulate-cytometry/index.ts';

const MILLION = 1e6;
const ROUNDS = 3;

interface WrittenStudy {
  /** `compass gate` keeps no counts, so every run reads every file. */
  gate(threads: number): Cost;
  events: number;
  fileBytes: number;
}

function withStudy<T>(design: Partial<Design>, measure: (study: WrittenStudy) => T): T {
  const study = simulateCytometry(design);
  const workspace = writeStudy(study, scratchPath('gating'));
  const folder = dirname(workspace);
  const flags = ['--parent', 'CD4+', '--out', join(folder, 'counts.csv')];
  const measured = measure({
    gate: (threads) => timeCommand(['gate', workspace, ...flags, '--threads', `${threads}`]),
    events: sum(study.samples.map(({ events }) => events)),
    fileBytes: statSync(join(folder, study.samples[0].name)).size,
  });
  rmSync(folder, { recursive: true });
  return measured;
}

/** Files are made by repeating a block of `events`. */
export function benchGating(events = 25_000): void {
  const startUp = withStudy({ people: 4, events: 100 }, ({ gate }) => gate(2).seconds);
  const speeds = withStudy({ people: 4, events, repeats: 200 }, (study) => {
    // One thread and two take turns, so that a slow spell of the machine affects both.
    const rounds = range(ROUNDS).map(() => [study.gate(1), study.gate(2)]);
    return range(2).map((at) => {
      const seconds = median(rounds.map((round) => round[at].seconds));
      const gain = median(rounds.map((round) => round[0].seconds / round[at].seconds));
      return [at + 1, study.events / MILLION, seconds, study.events / MILLION / seconds, gain, rounds[0][at].megabytes];
    });
  });
  printTable(
    `Gating 8 files of 7 channels, with 5 compensated, through 5 gates. Times include ${startUp.toFixed(1)} s of start-up.`,
    [['threads', 'million events', 'seconds', 'million a second', 'times one thread', 'peak MB'], ...speeds],
  );
  const peaks = [40, 400].map((repeats) =>
    withStudy({ people: 1, stims: ['Env'], events, repeats }, (study) => {
      const { seconds, megabytes } = study.gate(1);
      return [study.fileBytes / MILLION, study.events / MILLION, seconds, megabytes];
    }),
  );
  printTable('Gating one file, and one of ten times its size.', [
    ['file MB', 'million events', 'seconds', 'peak MB'],
    ...peaks,
  ]);
}
