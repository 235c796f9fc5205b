import type { Command } from 'commander';
import { addFlags, type Flag, list, number, numbers, valuesOf, withExample } from '../flags.ts';
import { JSON_FLAG, OBJECT_FLAG } from '../shared-flags.ts';
import type { ScoresOptions } from '../text/score-table.ts';

const FLAGS: Flag[] = [
  { key: 'markers', value: '<a,b>', help: 'score on these markers only', parse: list },
  {
    key: 'degree',
    value: '<d,e>',
    help: 'responses in subsets of these degrees or more (default: every degree)',
    parse: numbers,
  },
  { key: 'max', help: "a response is the subsets' largest probability, not their mean" },
  {
    key: 'at_least_n',
    value: '<n>',
    help: 'a response is the probability that this many subsets respond',
    parse: number,
  },
  OBJECT_FLAG,
  JSON_FLAG,
];

export function addScores(program: Command): void {
  const command = program
    .command('scores')
    .description('print scores and responses by degree, as CSV')
    .argument('<result>', "a fit's or job's folder, or an R file with a COMPASSResult");
  withExample(
    addFlags(command, 'Options', FLAGS),
    'compass scores out/env --markers IFNg,IL2,TNFa --degree 2 > scores.csv',
  ).action(async (path: string) => {
    const { printScores } = await import('../text/score-table.ts');
    await printScores(path, valuesOf<ScoresOptions>(command, FLAGS));
  });
}
