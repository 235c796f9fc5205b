// The speed of thresholds and screens, and how often a screen calls something that is not there.
import { writeFileSync } from 'node:fs';
import { type ScreenOptions, screen } from '../node/index.ts';
import { range } from '../shared/base/collections.ts';
import { toCsv } from '../shared/base/csv.ts';
import { median, printTable, scratchPath, timeCommand, timeRepeatedly } from './measure.ts';
import { simulateWells, WELL_COLUMNS, type Wells } from './simulate-wells.ts';

const THRESHOLDS = {
  diag_skewed:
    '--marker PFS --event infected --prevalence 0.2 --risk 0.3 --low-evt --distributions Evt=gamma,NoEvt=gamma',
  diag_heavy_tails: '--marker logitPFS --event responder --prevalence 0.4 --risk 0.4 --distributions Evt=t,NoEvt=t',
  trtsel_mixed:
    '--marker PFS --event infected --arm arm --reference standard --innovative boost --low-ref false --distributions EvtRef=undefined,NoEvtRef=t,EvtInnov=t,NoEvtInnov=t',
};

export function benchAnalyses(): void {
  const thresholds = Object.entries(THRESHOLDS).map(([name, flags]) => {
    const args = ['threshold', `test/reference/analyses/threshold/${name}.csv`, ...flags.split(' ')];
    const { seconds, megabytes } = timeRepeatedly(3, () => args);
    return [`threshold, ${args.at(-1)}`, seconds, seconds / 3, megabytes];
  });
  const path = scratchPath('wells.csv');
  const wells = simulateWells({ subjects: 125_000, seed: 1, imbalance: 0.3, responding: 0.1 });
  writeFileSync(path, toCsv(Object.keys(wells[0]), wells.map(Object.values)));
  const totals = '--treatment-total S --control-total C';
  const screens = ['', '--json', '--out', totals, `${totals} --type diff`].map((flags) => {
    const rest = flags === '--out' ? [flags, scratchPath('screen')] : flags.split(' ').filter(Boolean);
    const { seconds, megabytes } = timeCommand([
      'screen',
      path,
      '--treatment-count',
      's',
      '--control-count',
      'c',
      ...rest,
    ]);
    return [`screen ${flags}`, seconds, seconds / 10, megabytes];
  });
  printTable('4,000 draws (target 3 s), and 1,000,000 rows (target 10 s).', [
    ['command', 'seconds', 'share of target', 'MB'],
    ...thresholds,
    ...screens,
  ]);
}

/** Screens 100 simulated tables of 320 rows, without and then with the allowance for noise. */
async function screenMany(wells: Partial<Wells>, columns: ScreenOptions = WELL_COLUMNS) {
  const tables = range(100).map((seed) => simulateWells({ subjects: 40, seed, ...wells }));
  const effects = tables.flat().map(({ effect }) => effect);
  const outcomes = [];
  for (const well_noise of [false, true]) {
    const screens = await Promise.all(tables.map((rows) => screen(rows, { ...columns, well_noise })));
    const called = screens.flatMap(({ classesFdr }) => classesFdr).flatMap((value, at) => (value ? effects[at] : []));
    const found = called.filter((effect) => effect > 1).length;
    outcomes.push({
      withCalls: screens.filter((result) => result.called > 0).length,
      medianCalls: median(screens.map((result) => result.called)),
      warned: screens.filter(({ notices }) => notices.some(({ code }) => code === 'overdispersed')).length,
      power: (100 * found) / effects.filter((effect) => effect > 1).length,
      falseShare: 100 * (1 - found / called.length),
    });
  }
  return outcomes;
}

export async function benchFalseCalls(): Promise<void> {
  const nulls = [];
  for (const [imbalance, noise, useTotals] of [
    [0, 0, 1],
    [0.3, 0, 1],
    [0.3, 0, 0],
    [0.3, 0.05, 1],
    [0.3, 0.1, 1],
    [0.3, 0.2, 1],
  ]) {
    const columns = useTotals ? WELL_COLUMNS : { treatment_count: 's', control_count: 'c' };
    const [plain, noisy] = await screenMany({ imbalance, noise }, columns);
    nulls.push([
      imbalance,
      useTotals ? 'yes' : 'no',
      noise,
      plain.withCalls,
      plain.medianCalls,
      plain.warned,
      noisy.withCalls,
    ]);
  }
  printTable('Screens of 320 rows with no enrichment, 100 times each, at q ≤ 0.05.', [
    [
      'log SD of totals',
      'totals given',
      'CV between wells',
      'with any call',
      'median calls',
      'warned',
      'with --well-noise',
    ],
    ...nulls,
  ]);
  const powers = [];
  for (const noise of [0, 0.2])
    for (const fold of [2, 5]) {
      const [plain, noisy] = await screenMany({ imbalance: 0.3, noise, fold, responding: 0.1 });
      powers.push([noise, fold, plain.power, plain.falseShare, plain.warned, noisy.power, noisy.falseShare]);
    }
  printTable('The same, with 10% of the rows responding.', [
    [
      'CV between wells',
      'fold',
      '% found',
      '% of calls false',
      'warned',
      '% found with --well-noise',
      '% false with it',
    ],
    ...powers,
  ]);
}
