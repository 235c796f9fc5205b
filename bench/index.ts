// npm run bench [-- SECTION… --with-r --r-iterations N]. docs/benchmarks.md has the method and the current figures.

import '../node/platform.ts';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { benchAccuracy } from './accuracy.ts';
import { benchAnalyses, benchFalseCalls } from './analyses.ts';
import { benchApp } from './app.ts';
import { benchCompare } from './compare.ts';
import { benchCoverage } from './coverage.ts';
import { benchFits, R_DEFAULT_ITERATIONS } from './fits.ts';
import { benchGating } from './gating.ts';
import { benchBuilds, benchJobs } from './jobs.ts';
import { benchMemory } from './memory.ts';
import { benchReading } from './reading.ts';
import { benchRegression } from './regression.ts';
import { benchReport } from './report.ts';
import { benchModes, benchSubgroups } from './subgroups.ts';
import { benchLargeStudy, benchSweeps } from './sweeps.ts';
import { benchTrials } from './trials.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    'with-r': { type: 'boolean', default: false },
    'r-iterations': { type: 'string', default: `${R_DEFAULT_ITERATIONS}` },
  },
});

const SECTIONS: Record<string, () => Promise<void> | void> = {
  fits: () => benchFits(values['with-r'] ? Number(values['r-iterations']) : undefined),
  sweeps: benchSweeps,
  large: benchLargeStudy,
  accuracy: benchAccuracy,
  modes: benchModes,
  subgroups: benchSubgroups,
  reading: benchReading,
  gating: () => benchGating(),
  jobs: benchJobs,
  builds: benchBuilds,
  memory: benchMemory,
  report: benchReport,
  app: benchApp,
  coverage: benchCoverage,
  compare: benchCompare,
  analyses: benchAnalyses,
  regression: benchRegression,
  trials: benchTrials,
  'false-calls': benchFalseCalls,
};

console.log(`Node ${process.version} on ${cpus().length} × ${cpus()[0].model}`);
for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  if (!(name in SECTIONS))
    throw new Error(`There is no section "${name}". Choose from ${Object.keys(SECTIONS).join(', ')}.`);
  await SECTIONS[name]();
}
