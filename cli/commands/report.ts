import { join } from 'node:path';
import type { Command } from 'commander';
import { tell } from '../../node/terminal/print.ts';
import { addFlags, withExample } from '../flags.ts';
import { OBJECT_FLAG } from '../shared-flags.ts';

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
    OBJECT_FLAG,
  ]);
  withExample(command, 'compass report out/env').action(async (path: string, { out, sheet }) => {
    const { renderReport } = await import('../../node/library/reports.ts');
    const { isFile } = await import('../../node/library/results.ts');
    const { writeReport } = await import('../output.ts');
    const isFolder = (name: string): boolean => !/\.html?$/i.test(name);
    const beside = (await isFile(path)) ? `${path.replace(/\.\w+$/, '')}.html` : path;
    const target = isFolder(out ?? beside) ? join(out ?? beside, 'report.html') : (out ?? beside);
    await writeReport(target, () => renderReport(path, { sheet }), [path]);
    tell(`Wrote ${target}.`);
  });
}
