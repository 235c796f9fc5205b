import type { Command } from 'commander';
import { tell } from '../../node/terminal/print.ts';
import { addFlags, withExample } from '../flags.ts';

export function addExport(program: Command): void {
  const command = program
    .command('export')
    .description("write a fit as the R package's COMPASSResult")
    .argument('<result>', "a fit's folder");
  addFlags(command, 'Options', [{ key: 'rds', value: '<file>', help: 'the file to write (required)', required: true }]);
  withExample(command, 'compass export out/env --rds env.rds').action(async (path: string, { rds }) => {
    const { loadResult, toRds } = await import('../../node/library/results.ts');
    const { writeOutputs } = await import('../output.ts');
    await writeOutputs([{ path: rds, kind: 'rds', content: await toRds(await loadResult(path)) }], [path]);
    tell(`Wrote ${rds}.`);
  });
}
