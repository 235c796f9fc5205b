import type { Command } from 'commander';
import type { XlsxOptions } from '../../node/index.ts';
import { tell } from '../../node/terminal/print.ts';
import { InputError } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { CALL_OPTIONS } from '../../shared/pipeline/options/inference.ts';
import { addFlags, flagsOf, valuesOf, withExample } from '../flags.ts';
import type { Output } from '../output.ts';
import { OBJECT_FLAG } from '../shared-flags.ts';

const CALL_FLAGS = flagsOf(CALL_OPTIONS);

function refuseIdleFlags(command: Command): void {
  const { xlsx, rds } = command.opts();
  if (xlsx === undefined && rds === undefined)
    throw new InputError(words`Name the file to write, with ${option('xlsx')} or ${option('rds')}.`, {
      code: 'missing_option',
    });
  const [idle] = xlsx === undefined ? Object.keys(valuesOf(command, CALL_FLAGS)) : [];
  const invalid = { code: 'invalid_option' } as const;
  if (idle) throw new InputError(words`${option(idle)} has no effect without ${option('xlsx')}.`, invalid);
  if (xlsx !== undefined && !/\.xlsx$/i.test(xlsx))
    throw new InputError(words`${option('xlsx')}: Excel opens a workbook only if its name ends with .xlsx.`, invalid);
  if (xlsx === rds) throw new InputError(words`${option('xlsx')} and ${option('rds')} name the same file.`, invalid);
}

export function addExport(program: Command): void {
  const command = program
    .command('export')
    .description("write a result as an Excel workbook, or as the R package's COMPASSResult")
    .argument('<result>', "a fit's folder or an R file; for a workbook, also a job's folder");
  addFlags(command, 'Options', [
    { key: 'xlsx', value: '<file>', help: 'the workbook to write: scores, calls, probabilities and magnitudes' },
    { key: 'rds', value: '<file>', help: 'the R file to write' },
    OBJECT_FLAG,
  ]);
  addFlags(command, "Calls in the workbook (default: the fit's own)", CALL_FLAGS);
  withExample(command, 'compass export out/env --xlsx env.xlsx', 'compass export out/env --rds env.rds');
  command.action(async (path: string, { rds, xlsx, sheet }) => {
    refuseIdleFlags(command);
    const outputs: Output[] = [];
    if (rds !== undefined) {
      const { loadResult, toRds } = await import('../../node/library/results.ts');
      outputs.push({ path: rds, kind: 'rds', content: await toRds(await loadResult(path, { sheet })) });
    }
    if (xlsx !== undefined) {
      const { toXlsx } = await import('../../node/library/export.ts');
      const content = await toXlsx(path, valuesOf<XlsxOptions>(command, [...CALL_FLAGS, OBJECT_FLAG]));
      outputs.push({ path: xlsx, kind: 'workbook', content });
    }
    const { writeOutputs } = await import('../output.ts');
    await writeOutputs(outputs, [path]);
    tell(`Wrote ${outputs.map((output) => output.path).join(' and ')}.`);
  });
}
