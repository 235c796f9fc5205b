import { dirname } from 'node:path';
import type { Command, OptionValues } from 'commander';
import type { SetStatus } from '../../node/terminal/exit.ts';
import { showLife } from '../../node/terminal/print.ts';
import { RUN_OPTIONS } from '../../shared/pipeline/options/study.ts';
import { addFlags, flagsOf, valuesOf, withExample } from '../flags.ts';
import { QUIET_FLAG, RUN_FLAGS } from '../shared-flags.ts';

export function addRun(program: Command, setStatus: SetStatus): void {
  const command = program
    .command('run')
    .description('run every fit of a job file')
    .argument('<job>', 'a JSON file; its paths are relative to it');
  addFlags(command, 'Running', [...RUN_FLAGS, ...flagsOf({ extend: RUN_OPTIONS.extend }), QUIET_FLAG]);
  withExample(command, 'compass run job.json --out out/study');
  const run = async (path: string, { extend, quiet }: OptionValues): Promise<number> => {
    const { readJobFile } = await import('../../node/run/inputs.ts');
    const job = await readJobFile(path);
    if (!quiet && job.verbose !== false) showLife();
    const { runAndReport } = await import('../run-job.ts');
    return runAndReport(extend ? { ...job, extend } : job, dirname(path), valuesOf(command, RUN_FLAGS), quiet);
  };
  command.action(async (path: string, options) => {
    const { withEarlyThreads } = await import('../../node/run/pool.ts');
    setStatus(await withEarlyThreads(options.threads, () => run(path, options)));
  });
}
