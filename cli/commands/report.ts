import { join } from 'node:path';
import type { Command } from 'commander';
import { tell } from '../../node/terminal/print.ts';
import { addFlags, type Flag, number, pairs, valuesOf, withExample } from '../flags.ts';
import { OBJECT_FLAG } from '../shared-flags.ts';

/** `plot` takes these too. */
export const CHOICE_FLAGS: Flag[] = [
  { key: 'negative', value: '<expr>', help: "an R expression that selects the known negatives (default: the fit's)" },
  { key: 'rate', value: '<x>', help: 'the false-positive rate of calls (default: 0.05)', parse: number },
  { key: 'score', value: '<PFS|FS>', help: 'the score that calls rest on (default: PFS)' },
  { key: 'within', value: '<col>', help: 'compare groups inside each value of this column, such as the subject' },
  { key: 'subset', value: '<expr>', help: 'an R expression that selects the individuals to compare' },
  { key: 'rename', value: '<old=new,…>', help: 'new names for markers', parse: pairs },
];

const FLAGS: Flag[] = [
  { key: 'group', value: '<col>', help: 'the column whose groups are compared' },
  ...CHOICE_FLAGS,
  OBJECT_FLAG,
];

export function addReport(program: Command): void {
  const command = program
    .command('report')
    .description('rebuild report.html from a stored result')
    .argument('<result>', "a fit's or job's folder, or an R file with a COMPASSResult");
  addFlags(command, 'Options', [
    {
      key: 'out',
      value: '<file>',
      help: 'the file to write (default: report.html in the folder, or beside the R file)',
    },
    ...FLAGS,
  ]);
  withExample(command, 'compass report out/env').action(async (path: string, { out }) => {
    const { renderReport } = await import('../../node/library/reports.ts');
    const { isFile } = await import('../../node/library/results.ts');
    const { writeReport } = await import('../output.ts');
    const isFolder = (name: string): boolean => !/\.html?$/i.test(name);
    const beside = (await isFile(path)) ? `${path.replace(/\.\w+$/, '')}.html` : path;
    const target = isFolder(out ?? beside) ? join(out ?? beside, 'report.html') : (out ?? beside);
    await writeReport(target, () => renderReport(path, valuesOf(command, FLAGS)), [path]);
    tell(`Wrote ${target}.`);
  });
}
