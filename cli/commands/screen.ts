import { join } from 'node:path';
import type { Command } from 'commander';
import type { ScreenOptions } from '../../node/index.ts';
import { addFlags, type Flag, number, valuesOf, withExample } from '../flags.ts';
import { JSON_FLAG, PLOT_FLAG, TABLE_FLAGS } from '../shared-flags.ts';

const SCREEN_FLAGS: Flag[] = [
  { key: 'treatment_count', value: '<col>', help: 'the stimulated counts' },
  { key: 'control_count', value: '<col>', help: 'the control counts' },
  {
    key: 'treatment_total',
    value: '<col>',
    help: 'the cells in the stimulated sample; needed unless totals are equal',
  },
  { key: 'control_total', value: '<col>', help: 'the cells in the control sample' },
  { key: 'type', value: '<name>', help: 'enrich (default), diff for both directions, or regime for several levels' },
  { key: 'models', value: '<k>', help: 'for regime, the most components (default: 3)', parse: number },
  { key: 'fdr', value: '<q>', help: 'call rows with q at most this (default: 0.05)', parse: number },
  { key: 'min_p', value: '<p>', help: 'test only rows that could reach this p (default: 0.05)', parse: number },
];

const OUT_FLAG: Flag = { key: 'out', value: '<dir>', help: 'write screen.csv, screen.json and screen.svg here' };

export function addScreen(program: Command): void {
  const command = program
    .command('screen')
    .description('find the counts that stand out from their controls, without a fit')
    .argument('<table>', "any table, or a fit's folder for its individuals by subsets");
  addFlags(command, 'Screen', SCREEN_FLAGS);
  addFlags(command, 'Input and output', [...TABLE_FLAGS, OUT_FLAG, PLOT_FLAG, JSON_FLAG]);
  withExample(
    command,
    'compass screen out/env --out out/screen',
    'compass screen wells.csv --treatment-count stim --control-count unstim --treatment-total cd4_stim --control-total cd4_unstim',
  );
  command.action(async (table: string, { json, plot, out, join: second }) => {
    const [
      { screen },
      { screenText },
      { present },
      { screenSummary, screenTable },
      { renderAnalysis },
      { figureOutput, writeOutputs },
    ] = await Promise.all([
      import('../../node/library/screen.ts'),
      import('../text/screen.ts'),
      import('../present.ts'),
      import('../../analysis/screen/files.ts'),
      import('../../node/library/analysis-figures.ts'),
      import('../output.ts'),
    ]);
    const result = await screen(table, valuesOf<ScreenOptions>(command, [...SCREEN_FLAGS, ...TABLE_FLAGS]));
    if (out !== undefined) {
      await writeOutputs(
        [
          { path: join(out, 'screen.csv'), kind: 'screenTable', content: screenTable(result) },
          figureOutput(join(out, 'screen.svg'), await renderAnalysis(result)),
          { path: join(out, 'screen.json'), kind: 'screenSummary', content: screenSummary(result) },
        ],
        [table, second],
      );
    }
    await present(result, screenText, json, plot);
  });
}
