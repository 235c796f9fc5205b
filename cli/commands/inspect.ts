import type { Command } from 'commander';
import { addFlags, valuesOf, withExample } from '../flags.ts';
import { JSON_FLAG, READ_FLAGS } from '../shared-flags.ts';

export function addInspect(program: Command): void {
  const command = program
    .command('inspect')
    .description('show how a file is understood, and a fit command to start from')
    .argument('<data...>', 'CSV, TSV, .xlsx, .rds, .rda or a FlowJo workspace; several files are stacked');
  addFlags(command, 'Options', [...READ_FLAGS, JSON_FLAG]);
  withExample(command, 'compass inspect counts.csv').action(async (data: string[], { json }) => {
    const { refuseUnquoted } = await import('../unquoted.ts');
    await refuseUnquoted(command, data, valuesOf(command, READ_FLAGS));
    const { inspect } = await import('../text/inspection.ts');
    await inspect(data, valuesOf(command, READ_FLAGS), json);
  });
}
