import { dirname } from 'node:path';
import type { Command } from 'commander';
import type { SetStatus } from '../../node/terminal/exit.ts';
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
  command.action(async (path: string, { extend, quiet }) => {
    const { runAndReport } = await import('../run-job.ts');
    const { readJobFile } = await import('../../node/run/inputs.ts');
    const job = await readJobFile(path);
    setStatus(
      await runAndReport(extend ? { ...job, extend } : job, dirname(path), valuesOf(command, RUN_FLAGS), quiet),
    );
  });
}
