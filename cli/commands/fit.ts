import type { Command } from 'commander';
import type { Job } from '../../node/index.ts';
import type { SetStatus } from '../../node/terminal/exit.ts';
import { InputError } from '../../shared/base/errors.ts';
import { addFlags, booleanOr, type Flag, json, list, number, valuesOf, withExample } from '../flags.ts';
import { EXTEND_FLAG, QUIET_FLAG, READ_FLAGS, RUN_FLAGS } from '../shared-flags.ts';

const STUDY_FLAGS: Flag[] = [
  { key: 'treatment', value: '<expr>', help: 'R expression that selects the stimulated samples' },
  { key: 'control', value: '<expr>', help: 'R expression that selects the unstimulated samples' },
  { key: 'subset', value: '<expr>', help: 'R expression that selects the samples to consider' },
  { key: 'by', value: '<cols>', help: 'one fit for each combination of values in these columns', parse: list },
  { key: 'category_filter', value: '<expr>', help: "which subsets to keep, or none (default: 'colSums(x > 5) > 2')" },
  {
    key: 'filter_lowest_frequency',
    value: '<n>',
    help: 'drop this many of the least expressed markers',
    parse: number,
  },
  { key: 'filter_specific_markers', value: '<a,b>', help: 'drop these markers', parse: list },
  {
    key: 'dropDegreeOne',
    value: '[a,b]',
    help: "merge single-marker subsets, or these markers', into the null",
    parse: booleanOr(list),
  },
  {
    key: 'countFilterThreshold',
    value: '<n>',
    help: 'drop samples whose parent count is not above this',
    parse: number,
  },
  { key: 'keep_original_data', help: "store every sample's counts in the result" },
  { key: 'run_model_or_return_data', value: '<which>', help: 'run_model (default) or return_data' },
];

const SAMPLING_FLAGS: Flag[] = [
  { key: 'until_converged', help: 'sample until the fit has converged: usually far quicker than the default' },
  {
    key: 'iterations',
    value: '<n>',
    help: 'sweeps per chain (default: 40000); with --until-converged, the fewest',
    parse: number,
  },
  { key: 'replications', value: '<n>', help: 'independent chains (default: 8)', parse: number },
  { key: 'seed', value: '<n>', help: '(default: 100)', parse: number },
  { key: 'init_with_fisher', help: "allow a response only where Fisher's test gives p < 0.025" },
  { key: 'model', value: '<name>', help: 'discrete, the only model' },
  { key: 'stop_criteria', value: '<json>', help: 'your own criteria, such as \'{"min_es": 1000}\'', parse: json },
  { key: 'step_size', value: '<n>', help: 'iterations between checks', parse: number },
  { key: 'max_tries', value: '<n>', help: 'the most checks in each stage (default: 20)', parse: number },
  {
    key: 'thin',
    value: '<n|true>',
    help: 'sweeps per iteration, or thin to the effective size',
    parse: booleanOr(number),
  },
  { key: 'search_width', value: '<x>', help: 'larger values take larger steps (default: 1)', parse: number },
  EXTEND_FLAG,
];

const RETURN_DATA: Flag = { key: 'return_data', help: 'write the prepared counts, and fit nothing' };

function pointToInspect(error: unknown): never {
  if (error instanceof InputError && /^\w+ is required/.test(error.message))
    error.message += ' Run compass inspect on the file for a whole command to start from.';
  throw error;
}

export function addFit(program: Command, setStatus: SetStatus): void {
  const command = program
    .command('fit')
    .description('fit the model to a table of counts or cells')
    .argument('<data>', 'CSV, TSV, .xlsx, .rds or .rda');
  addFlags(command, 'Reading', READ_FLAGS);
  addFlags(command, 'Choosing samples and subsets', [...STUDY_FLAGS, RETURN_DATA]);
  addFlags(command, 'Sampling', SAMPLING_FLAGS);
  addFlags(command, 'Running', [...RUN_FLAGS, QUIET_FLAG]);
  withExample(
    command,
    `compass fit counts.csv --individual-id subject --treatment 'stim == "Env"' --control 'stim == "negctrl"' --until-converged --out out/env`,
  );
  command.action(async (data: string, { returnData, quiet }) => {
    const { runAndReport } = await import('../run-job.ts');
    const job: Job = { data, ...valuesOf<Job>(command, [...READ_FLAGS, ...STUDY_FLAGS, ...SAMPLING_FLAGS]) };
    if (returnData) job.run_model_or_return_data = 'return_data';
    setStatus(await runAndReport(job, '.', valuesOf(command, RUN_FLAGS), quiet).catch(pointToInspect));
  });
}
