import { existsSync, writeFileSync } from 'node:fs';
import type { DataResult } from '../node/index.ts';
import { loadData } from '../node/index.ts';
import { externalPath, scratchPath, timeCommand } from './measure.ts';
import { markerNames, simulate } from './simulate.ts';

export interface BenchStudy {
  name: string;
  /** `compass` arguments, without --out. */
  args: string[];
}

export const ENV_FLAGS = [
  '--individual-id',
  'subject',
  '--treatment',
  'stim == "Env"',
  '--control',
  'stim == "negctrl"',
];

export const TRIAL: BenchStudy = { name: 'trial', args: ['fit', 'test/reference/posterior/trial.csv', ...ENV_FLAGS] };

/** `trial`, and `tb` where the real data are at hand. */
export function referenceStudies(): BenchStudy[] {
  const tb = externalPath('real/tb.csv');
  if (!existsSync(tb)) {
    console.log(`Skipping tb: ${tb} is not here.`);
    return [TRIAL];
  }
  return [
    TRIAL,
    {
      name: 'tb',
      args: [
        'fit',
        tb,
        '--individual-id',
        'PATIENT ID',
        '--treatment',
        'Stimulation == "ESAT6/CFP10"',
        '--control',
        'Stimulation == "Unstimulated"',
      ],
    },
  ];
}

/** A larger simulated study, where it is at hand. */
export function cohortStudy(): BenchStudy[] {
  const path = externalPath('reference/posterior/cohort.csv');
  return existsSync(path) ? [{ name: 'cohort', args: ['fit', path, ...ENV_FLAGS] }] : [];
}

/** `subsets` includes the null. */
export function simulatedStudy(individuals: number, subsets: number): BenchStudy {
  const path = scratchPath(`${individuals}x${subsets}.csv`);
  writeFileSync(path, simulate({ individuals, markers: markerNames(8), subsets: subsets - 1 }).csv);
  return {
    name: `simulated ${individuals} × ${subsets}`,
    args: ['fit', path, ...ENV_FLAGS, '--category-filter', 'none'],
  };
}

export async function countsOf({ args }: BenchStudy): Promise<DataResult> {
  const out = scratchPath('counts');
  timeCommand([...args, '--return-data', '--force', '--out', out]);
  return loadData(out);
}
