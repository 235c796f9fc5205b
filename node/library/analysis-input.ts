// The options that every analysis takes, and the table that they describe.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { joinAndSubset, readPlain } from '../../analysis/table.ts';
import { text } from '../../shared/base/schemas.ts';
import type { Table } from '../../shared/input/table.ts';
import { fitShape, formatShape } from '../../shared/pipeline/options/settings.ts';
import { FILES } from '../../shared/result/files.ts';
import { fileOf, type TableSource, tableSource } from './containers.ts';

export const tableOptions = z
  .strictObject({ join: tableSource, on: text, subset: text, seed: fitShape.seed, ...formatShape })
  .partial();

export type TableOptions = Omit<z.infer<typeof tableOptions>, 'join'> & { join?: TableSource };

export const isFolderWith = (source: TableSource, name: string): source is string =>
  typeof source === 'string' && existsSync(join(source, name));

export const refineTable = async (table: Table, options: TableOptions): Promise<Table> =>
  joinAndSubset(table, options.join === undefined ? undefined : await fileOf(options.join, 'join'), options);

/** Reads the table for an analysis. If the source is the folder of a fit or job, its scores.csv is read. */
export async function loadTable(source: TableSource, options: TableOptions): Promise<Table> {
  const main = await fileOf(isFolderWith(source, FILES.scores) ? join(source, FILES.scores) : source, 'table');
  return refineTable(await readPlain(main, options), options);
}
