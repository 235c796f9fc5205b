// npm run bench:against -- CHECKOUT [SECTION…]
// Times this build beside another built checkout. They take turns, so that a slow spell of the machine affects both.
import '../node/platform.ts';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { range } from '../shared/base/collections.ts';
import { type Cost, median, printTable, scratchPath, timeCommand } from './measure.ts';
import { type BenchStudy, cohortStudy, referenceStudies, simulatedStudy } from './studies.ts';

const [other, ...chosen] = process.argv.slice(2);
if (other === undefined || !existsSync(join(other, 'dist/compass.js'))) {
  console.error('Give the path of another checkout, in which `npm run build` has been run.');
  process.exit(2);
}

type Row = (string | number)[];

function compare(name: string, rounds: number, argsOf: (run: string) => string[]): Row {
  const pairs = range(rounds).map((round) => {
    const timeHere = (): Cost => timeCommand(argsOf(`here-${round}`));
    const timeOther = (): Cost => timeCommand(argsOf(`other-${round}`), other);
    // The order alternates, because the second run of a pair may find the machine's caches warm.
    return round % 2 === 0 ? [timeHere(), timeOther()] : [timeOther(), timeHere()].reverse();
  });
  const medians = (field: 'seconds' | 'megabytes'): number[] =>
    [0, 1].map((side) => median(pairs.map((pair) => pair[side][field])));
  const timesSooner = median(pairs.map(([here, there]) => there.seconds / here.seconds));
  return [name, ...medians('seconds'), timesSooner, ...medians('megabytes')];
}

const compareFit = ({ name, args }: BenchStudy, rounds: number, ...flags: string[]): Row =>
  compare(name, rounds, (run) => [...args, ...flags, '--out', scratchPath(`${name} ${flags} ${run}`)]);

const studies = (): BenchStudy[] => [...referenceStudies(), ...cohortStudy()];

const SECTIONS: Record<string, () => Row[]> = {
  help: () => [compare('--help', 21, () => ['--help'])],
  converged: () => studies().map((study) => compareFit(study, 3, '--until-converged')),
  default: () => studies().map((study) => compareFit(study, 1)),
  large: () => [compareFit(simulatedStudy(2000, 60), 1, '--until-converged')],
};

for (const name of chosen.length > 0 ? chosen : Object.keys(SECTIONS))
  printTable(`${name}: medians here and in ${other}.`, [
    ['command', 'seconds here', 'there', 'times sooner', 'peak MB here', 'there'],
    ...SECTIONS[name](),
  ]);
