import * as z from 'zod';
import { type ModelOptions, type Regression, regressTable } from '../../analysis/regression/regress.ts';
import { text } from '../../shared/base/schemas.ts';
import { validate } from '../../shared/base/validate.ts';
import { loadTable, type TableOptions, tableOptions } from './analysis-input.ts';
import type { TableSource } from './containers.ts';

export type RegressOptions = ModelOptions & TableOptions;

const ownFamily = z.custom<Exclude<ModelOptions['family'], string>>(
  (value) => value instanceof Object && ('g' in value || 'link' in value),
);

const modelOptions = z.object({
  family: z.union([text, ownFamily], "expected a family's name, or a family"),
  link: text,
  df: z.number().positive(),
  k: z.number().positive(),
  dispersion: z.union([z.number().positive(), z.boolean()], 'expected a positive number, or true'),
  weights: text,
  offset: text,
  interest: text,
  alpha: z.array(z.number().min(1e-8).max(0.5)).min(1).max(20),
  test: z.array(z.number()).max(1000),
});

const regressOptions = tableOptions.extend({ ...modelOptions.partial().shape, formula: text });

/** Fits a generalised linear or regression-scale model to a table. */
export async function regress(table: TableSource, options: RegressOptions): Promise<Regression> {
  const checked = validate(regressOptions, options);
  return regressTable(await loadTable(table, checked), checked);
}
