import type { Command } from 'commander';
import { FIGURE_NAMES } from '../../shared/report/figure-names.ts';
import { addFlags, type Flag, list, number, pairs, valuesOf, withExample } from '../flags.ts';
import { OBJECT_FLAG } from '../shared-flags.ts';
import { CHOICE_FLAGS } from './report.ts';

const FLAGS: Flag[] = [
  { key: 'figure', value: '<name>', help: `${FIGURE_NAMES.join(', ')} (default: heatmap)` },
  { key: 'fits', value: '<a,b>', help: "which of a job's fits (default: all)", parse: list },
  { key: 'group', value: '<col>', help: "group individuals by this column, or with '' by none" },
  { key: 'filter', value: '<col=value,…>', help: 'show only the individuals with these values', parse: pairs },
  { key: 'sort', value: '<by>', help: 'FS (default), PFS, name or input' },
  { key: 'min_degree', value: '<n>', help: 'show subsets of at least this many markers', parse: number },
  { key: 'max_degree', value: '<n>', help: 'show subsets of at most this many markers', parse: number },
  {
    key: 'min_probability',
    value: '<p>',
    help: 'show subsets in which somebody reaches this probability',
    parse: number,
  },
  { key: 'require', value: '<a,b>', help: 'show subsets that are positive for all these markers', parse: list },
  { key: 'width', value: '<pixels>', help: '(default: 900)', parse: number },
  ...CHOICE_FLAGS,
  OBJECT_FLAG,
];

export function addPlot(program: Command): void {
  const command = program
    .command('plot')
    .description('write one figure as SVG')
    .argument('<result>', "a fit's or job's folder, or an R file with a COMPASSResult");
  addFlags(command, 'Options', [
    { key: 'out', value: '<file>', help: 'the .svg file to write (default: standard output)' },
    ...FLAGS,
  ]);
  withExample(command, 'compass plot out/env --figure heatmap --group arm --out heatmap.svg').action(
    async (path: string, { out }) => {
      const { renderFigure } = await import('../../node/library/reports.ts');
      const { figureOutput, writeOutputs } = await import('../output.ts');
      const svg = await renderFigure(path, valuesOf(command, FLAGS));
      if (out === undefined) process.stdout.write(svg);
      else await writeOutputs([figureOutput(out, svg)], [path]);
    },
  );
}
