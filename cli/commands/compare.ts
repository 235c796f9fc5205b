import type { Command } from 'commander';
import { addFlags, type Flag, valuesOf, withExample } from '../flags.ts';
import { JSON_FLAG, OBJECT_FLAG } from '../shared-flags.ts';
import type { CompareFlags } from '../text/comparison.ts';

const FLAGS: Flag[] = [
  { key: 'group', value: '<col>', help: 'the column that holds the groups (required)', required: true },
  { key: 'within', value: '<col>', help: 'compare only inside each value of this column, such as a subject or a site' },
  { key: 'subset', value: '<expr>', help: 'an R expression that selects the individuals to compare' },
  OBJECT_FLAG,
  JSON_FLAG,
];

export function addCompare(program: Command): void {
  const command = program
    .command('compare')
    .description('test whether groups differ, in their scores and in each subset')
    .argument('<result>', "a fit's or job's folder, or an R file with a COMPASSResult");
  withExample(
    addFlags(command, 'Options', FLAGS),
    'compass compare out/env --group arm',
    `compass compare out/env --group visit --within subject --subset 'arm == "vaccine"'`,
  ).action(async (path: string) => {
    const { printComparison } = await import('../text/comparison.ts');
    await printComparison(path, valuesOf<CompareFlags>(command, FLAGS));
  });
}
