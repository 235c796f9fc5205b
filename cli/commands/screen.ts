import { extname, join } from 'node:path';
import type { Command } from 'commander';
import type { TrackFormat } from '../../analysis/screen/tracks/tracks.ts';
import type { ScreenOptions } from '../../node/index.ts';
import { tell } from '../../node/terminal/print.ts';
import { InputError } from '../../shared/base/errors.ts';
import { addFlags, type Flag, number, valuesOf, withExample } from '../flags.ts';
import type { Output } from '../output.ts';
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
  { key: 'well_noise', help: 'allow for noise between wells, estimated from the data' },
  { key: 'eps', value: '<x>', help: 'stop when the log-likelihood changes by less than this', parse: number },
];

const OUT_FLAG: Flag = { key: 'out', value: '<dir>', help: 'write screen.csv, screen.json and screen.svg here' };

const EXPORT_FLAG: Flag = {
  key: 'export',
  value: '<file>',
  help: 'with chrom, start and end columns: the calls as .bed, or the enrichment as .bedGraph or .bw',
};

const TRACK_ENDINGS: Record<string, TrackFormat | undefined> = {
  '.bed': 'bed',
  '.bedgraph': 'bedGraph',
  '.bg': 'bedGraph',
  '.bigwig': 'bigWig',
  '.bw': 'bigWig',
};

function trackFile(path: string): { path: string; kind: TrackFormat } {
  const kind = TRACK_ENDINGS[extname(path).toLowerCase()];
  if (kind) return { path, kind };
  throw new InputError(`${path}: end the name with .bed, .bedGraph, .bg, .bigWig or .bw, to choose the format.`, {
    code: 'invalid_option',
    option: 'export',
  });
}

export function addScreen(program: Command): void {
  const command = program
    .command('screen')
    .description('find the counts that stand out from their controls, without a fit')
    .argument('<table>', "any table, or a fit's folder for its individuals by subsets");
  addFlags(command, 'Screen', SCREEN_FLAGS);
  addFlags(command, 'Input and output', [...TABLE_FLAGS, OUT_FLAG, EXPORT_FLAG, PLOT_FLAG, JSON_FLAG]);
  withExample(
    command,
    'compass screen out/env --out out/screen',
    'compass screen wells.csv --treatment-count stim --control-count unstim --treatment-total cd4_stim --control-total cd4_unstim',
  );
  command.action(async (table: string, { json, plot, out, join: second, export: exported }) => {
    const track = exported === undefined ? undefined : trackFile(exported);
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
    const outputs: Output[] = [];
    if (track) {
      const { trackOf } = await import('../../analysis/screen/tracks/tracks.ts');
      outputs.push({ ...track, content: trackOf(result, track.kind) });
    }
    if (out !== undefined)
      outputs.push(
        { path: join(out, 'screen.csv'), kind: 'screenTable', content: screenTable(result) },
        figureOutput(join(out, 'screen.svg'), await renderAnalysis(result)),
        { path: join(out, 'screen.json'), kind: 'screenSummary', content: screenSummary(result) },
      );
    await writeOutputs(outputs, [table, second]);
    if (track && track.kind !== 'bed' && result.enrichment[0] === null)
      tell(`${track.path} holds enrichmentRaw, because no component stands out to give enrichment a scale.`);
    await present(result, screenText, json, plot);
  });
}
