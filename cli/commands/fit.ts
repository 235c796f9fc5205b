import type { Command, OptionValues } from 'commander';
import type { Job } from '../../node/index.ts';
import type { SetStatus } from '../../node/terminal/exit.ts';
import { showLife } from '../../node/terminal/print.ts';
import { InputError } from '../../shared/base/errors.ts';
import { words } from '../../shared/base/phrase.ts';
import { CALL_OPTIONS, COMPARE_OPTIONS } from '../../shared/pipeline/options/inference.ts';
import { SAMPLING_OPTIONS } from '../../shared/pipeline/options/sampling.ts';
import { JOB_OPTIONS, RUN_OPTIONS, STUDY_OPTIONS } from '../../shared/pipeline/options/study.ts';
import { addFlags, type Flag, flagsOf, valuesOf, withExample } from '../flags.ts';
import { QUIET_FLAG, READ_FLAGS, RUN_FLAGS } from '../shared-flags.ts';

const STUDY_FLAGS = flagsOf(STUDY_OPTIONS, JOB_OPTIONS);
const SAMPLING_FLAGS = flagsOf(SAMPLING_OPTIONS, RUN_OPTIONS);
const INFERENCE_FLAGS = flagsOf(CALL_OPTIONS, COMPARE_OPTIONS);
const RETURN_DATA: Flag = { key: 'return_data', help: 'write the prepared counts, and fit nothing' };

function pointToInspect(error: unknown): never {
  if (!(error instanceof InputError) || error.code !== 'missing_option') throw error;
  throw new InputError(
    words`${error.phrase} Run compass inspect on the file for a whole command to start from.`,
    error,
  );
}

export function addFit(program: Command, setStatus: SetStatus): void {
  const command = program
    .command('fit')
    .description('fit the model to a table of counts or cells, or to a workspace')
    .argument('<data...>', 'CSV, TSV, .xlsx, .rds, .rda or a FlowJo workspace; several files are stacked');
  addFlags(command, 'Reading', READ_FLAGS);
  addFlags(command, 'Choosing samples and subsets', [...STUDY_FLAGS, RETURN_DATA]);
  addFlags(command, 'Sampling', SAMPLING_FLAGS);
  addFlags(command, 'Responders and groups', INFERENCE_FLAGS);
  addFlags(command, 'Running', [...RUN_FLAGS, QUIET_FLAG]);
  withExample(
    command,
    `compass fit counts.csv --individual-id subject --treatment 'stim == "Env"' --control 'stim == "negctrl"' --until-converged --out out/env`,
  );
  const fit = async (data: string[], { returnData, quiet }: OptionValues): Promise<number> => {
    const { refuseUnquoted } = await import('../unquoted.ts');
    await refuseUnquoted(command, data, valuesOf(command, READ_FLAGS));
    const { runAndReport } = await import('../run-job.ts');
    const job: Job = {
      data: data.length > 1 ? data : data[0],
      ...valuesOf<Job>(command, [...READ_FLAGS, ...STUDY_FLAGS, ...SAMPLING_FLAGS, ...INFERENCE_FLAGS]),
    };
    if (returnData) job.run_model_or_return_data = 'return_data';
    return runAndReport(job, '.', valuesOf(command, RUN_FLAGS), quiet).catch(pointToInspect);
  };
  command.action(async (data: string[], options) => {
    if (!options.quiet) showLife();
    const { withEarlyThreads } = await import('../../node/run/pool.ts');
    setStatus(await withEarlyThreads(options.threads, () => fit(data, options)));
  });
}
