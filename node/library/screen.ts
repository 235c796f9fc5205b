import * as z from 'zod';
import { FIT_COLUMNS, rowsToScreen, tableOfStudy } from '../../analysis/screen/rows.ts';
import { type Screen, screenRows } from '../../analysis/screen/screen.ts';
import { InputError } from '../../shared/base/errors.ts';
import { noted } from '../../shared/base/notices.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { text } from '../../shared/base/schemas.ts';
import { validate } from '../../shared/base/validate.ts';
import { DEFAULT_SEED } from '../../shared/numeric/seed.ts';
import { FILES } from '../../shared/result/files.ts';
import { isFolderWith, loadTable, refineTable, type TableOptions, tableOptions } from './analysis-input.ts';
import type { TableSource } from './containers.ts';
import { loadData } from './results.ts';

const level = z.number().gt(0).lt(1).default(0.05);

const ownOptions = z.object({
  treatment_count: text.optional(),
  control_count: text.optional(),
  treatment_total: text.optional(),
  control_total: text.optional(),
  type: z.enum(['enrich', 'diff', 'regime']).default('enrich'),
  models: z.int().min(2).max(8).optional(),
  fdr: level,
  min_p: level,
  eps: z.number().gt(0).optional(),
  well_noise: z.boolean().optional(),
});

const screenOptions = tableOptions.extend(ownOptions.shape);

export type ScreenOptions = z.input<typeof ownOptions> & TableOptions;

/** Finds the rows of a table, or the individuals and subsets of a fit's folder, whose counts stand out from their controls. */
export async function screen(source: TableSource, options: ScreenOptions = {}): Promise<Screen> {
  const checked = validate(screenOptions, options);
  const usual = checked.type === 'enrich' ? 2 : 3;
  const { models = usual, seed = DEFAULT_SEED } = checked;
  if (checked.type === 'regime' ? models < usual : models !== usual)
    throw new InputError(words`${option('models')}: enrich has 2 components, diff has 3, and regime takes 3 or more.`, {
      code: 'invalid_option',
    });
  const isFit = isFolderWith(source, FILES.result) || isFolderWith(source, FILES.scores);
  if (isFit && Object.keys(FIT_COLUMNS).some((key) => checked[key as keyof typeof FIT_COLUMNS] !== undefined))
    throw new InputError(
      `${source} is a fit, which has its own counts and totals. Leave out the options that name columns.`,
      { code: 'invalid_option' },
    );
  const table = isFit
    ? await refineTable(tableOfStudy(source, await loadData(source)), checked)
    : await loadTable(source, checked);
  const result = screenRows(rowsToScreen(table, isFit ? FIT_COLUMNS : checked), { ...checked, models, seed });
  return { ...result, ...noted([...table.notices, ...result.notices]) };
}
