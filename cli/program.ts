// Only flags are declared up front. Each subcommand loads its work when it runs, which keeps --help quick.

import { Command } from 'commander';
import type { SetStatus } from '../node/terminal/exit.ts';
import { VERSION } from '../shared/base/version.ts';
import { addApp } from './commands/app.ts';
import { addCloud } from './commands/cloud.ts';
import { addCompare } from './commands/compare.ts';
import { addExport } from './commands/export.ts';
import { addFit } from './commands/fit.ts';
import { addGate } from './commands/gate.ts';
import { addInspect } from './commands/inspect.ts';
import { addPlot } from './commands/plot.ts';
import { addR } from './commands/r.ts';
import { addRegress } from './commands/regress.ts';
import { addReport } from './commands/report.ts';
import { addResponders } from './commands/responders.ts';
import { addRun } from './commands/run.ts';
import { addScores } from './commands/scores.ts';
import { addScreen } from './commands/screen.ts';
import { addThreshold } from './commands/threshold.ts';
import { withExample } from './flags.ts';

export function buildProgram(setStatus: SetStatus): Command {
  const program = new Command('compass')
    .description('Find antigen-specific T-cell subsets in cytokine staining data with the COMPASS model.')
    .version(VERSION)
    .enablePositionalOptions()
    .exitOverride()
    .showHelpAfterError('Add --help for the flags and an example.');
  for (const add of [
    addApp,
    addInspect,
    addGate,
    addFit,
    addRun,
    addScores,
    addResponders,
    addCompare,
    addReport,
    addPlot,
    addExport,
    addR,
    addRegress,
    addThreshold,
    addScreen,
    addCloud,
  ])
    add(program, setStatus);
  program.hook('preAction', async () => void (await import('../node/platform.ts')));
  return withExample(program, 'compass inspect counts.csv');
}
