import type { Command } from 'commander';
import { addFlags, type Flag, number, valuesOf, withExample } from '../flags.ts';
import { JSON_FLAG, OBJECT_FLAG } from '../shared-flags.ts';
import type { RespondersFlags } from '../text/responders.ts';

const FLAGS: Flag[] = [
  { key: 'negative', value: '<expr>', help: 'an R expression that selects the known negatives (required)' },
  { key: 'rate', value: '<p>', help: 'the false-positive rate (default: 0.05)', parse: number },
  { key: 'score', value: '<name>', help: 'PFS or FS (default: PFS)' },
  { key: 'group', value: '<col>', help: 'give response rates for each value of this column' },
  OBJECT_FLAG,
  JSON_FLAG,
];

export function addResponders(program: Command): void {
  const command = program
    .command('responders')
    .description('say who responded, judged against known negatives, as CSV')
    .argument('<result>', "a fit's or job's folder, or an R file with a COMPASSResult");
  withExample(
    addFlags(command, 'Options', FLAGS),
    `compass responders out/env --negative 'arm == "placebo"' --group arm > responders.csv`,
  ).action(async (path: string) => {
    const { printResponders } = await import('../text/responders.ts');
    await printResponders(path, valuesOf<RespondersFlags>(command, FLAGS));
  });
}
