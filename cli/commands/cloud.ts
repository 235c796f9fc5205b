import type { Command } from 'commander';
import type { SetStatus } from '../../node/terminal/exit.ts';
import type { CloudOptions } from '../cloud/actions.ts';
import { addFlags, type Flag, number, valuesOf, withExample } from '../flags.ts';
import { JSON_FLAG } from '../shared-flags.ts';

const DEPLOYMENT_FLAGS: Flag[] = [
  { key: 'stack', value: '<name>', help: 'which deployment, if the account and region have several' },
  { key: 'region', value: '<name>', help: "(default: your AWS profile's)" },
];

const RUN = 'the name that submit printed';

const SUBCOMMANDS = [
  {
    name: 'submit',
    argument: ['<job>', 'a job file'],
    help: 'upload a job with its data, start it, and print the name of the run',
    example: 'job.json',
    flags: [
      { key: 'rerun', help: 'run it even if this very job has been run before' },
      { key: 'dry_run', help: 'estimate its fits, time and cost, and upload and start nothing' },
    ],
  },
  {
    name: 'status',
    argument: ['[run]', RUN],
    help: 'say how a run is doing, or list the latest runs',
    example: '"$RUN"',
    flags: [JSON_FLAG],
  },
  {
    name: 'wait',
    argument: ['<run>', RUN],
    help: 'wait for a run to end, and exit as compass run would',
    example: '"$RUN" --timeout 600',
    flags: [{ key: 'timeout', value: '<seconds>', help: 'give up waiting after this long', parse: number }],
  },
  {
    name: 'download',
    argument: ['<run>', `${RUN}, or its prefix under results/`],
    help: "fetch a run's results",
    example: '"$RUN" --out out/study',
    flags: [
      { key: 'out', value: '<dir>', help: 'the folder for the results (required)', required: true },
      { key: 'force', help: 'replace the results that the folder holds' },
      { key: 'no_draws', help: 'leave out the draws, which are most of the bytes' },
    ],
  },
  { name: 'cancel', argument: ['<run>', RUN], help: 'stop a run', example: '"$RUN"', flags: [] },
  {
    name: 'retry',
    argument: ['<run>', `${RUN}, or its prefix under results/`],
    help: 'run only the fits that have no result, and print the name of the run that will hold them all',
    example: '"$RUN"',
    flags: [],
  },
] as const;

export function addCloud(program: Command, setStatus: SetStatus): void {
  const cloud = program.command('cloud').description('run jobs on an AWS deployment');
  withExample(
    cloud,
    'RUN=$(compass cloud submit job.json) && compass cloud wait "$RUN" && compass cloud download "$RUN" --out out/study',
  );
  const init = cloud
    .command('init')
    .description('write a CDK app that deploys the pipeline')
    .argument('<dir>', 'a folder for the app');
  withExample(init, 'compass cloud init deployment').action(async (folder: string) => {
    const { initApp } = await import('../cloud/init.ts');
    await initApp(folder);
  });
  for (const { name, argument, help, example, flags } of SUBCOMMANDS) {
    const command = cloud.command(name).description(help).argument(argument[0], argument[1]);
    addFlags(command, 'Options', [...flags, ...DEPLOYMENT_FLAGS]);
    withExample(command, `compass cloud ${name} ${example}`).action(async (subject: string) => {
      const { runCloudAction } = await import('../cloud/actions.ts');
      const options = valuesOf<CloudOptions>(command, [...flags, ...DEPLOYMENT_FLAGS]);
      // Commander reads --no-draws as turning off an option named draws.
      setStatus(await runCloudAction(name, subject, { ...options, draws: command.getOptionValue('draws') }));
    });
  }
}
