// npm run bench:against -- CHECKOUT
// Times this build beside another built checkout. They take turns, so that a slow spell of the machine affects both.
import '../node/platform.ts';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { range } from '../shared/base/collections.ts';
import { median, printTable, scratchPath, timeCommand } from './measure.ts';
import { TRIAL } from './studies.ts';

const HELP_ROUNDS = 21;
const FIT_ROUNDS = 7;

/** Returns the median seconds here and in the other checkout, and the median of the rounds' ratios. */
function compare(other: string, rounds: number, argsOf: (name: string) => string[]): number[] {
  const pairs = range(rounds).map((round) => {
    const timeHere = (): number => timeCommand(argsOf(`here-${round}`)).seconds;
    const timeOther = (): number => timeCommand(argsOf(`other-${round}`), other).seconds;
    // The order alternates, because the second run of a pair may find the machine's caches warm.
    return round % 2 === 0 ? [timeHere(), timeOther()] : [timeOther(), timeHere()].reverse();
  });
  return [
    median(pairs.map(([here]) => here)),
    median(pairs.map(([, there]) => there)),
    median(pairs.map(([here, there]) => here / there)),
  ];
}

const [other] = process.argv.slice(2);
if (other === undefined || !existsSync(join(other, 'dist/compass.js'))) {
  console.error('Give the path of another checkout, in which `npm run build` has been run.');
  process.exit(2);
}

const convergedFit = (name: string): string[] => [...TRIAL.args, '--until-converged', '--out', scratchPath(name)];
printTable(`Median seconds, here and in ${other}.`, [
  ['command', 'here', 'there', 'ratio'],
  ['--help', ...compare(other, HELP_ROUNDS, () => ['--help'])],
  ['trial, until converged', ...compare(other, FIT_ROUNDS, convergedFit)],
]);
