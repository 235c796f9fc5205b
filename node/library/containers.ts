// Making containers, from files or from values in memory.
import * as z from 'zod';
import { unique } from '../../shared/base/collections.ts';
import { toCsv } from '../../shared/base/csv.ts';
import { InputError } from '../../shared/base/errors.ts';
import { text } from '../../shared/base/schemas.ts';
import { validate } from '../../shared/base/validate.ts';
import { quoteList } from '../../shared/base/words.ts';
import type { Container } from '../../shared/input/container.ts';
import { type InputFile, streamOf } from '../../shared/input/file.ts';
import { readContainers as readFiles } from '../../shared/input/read.ts';
import { type ReadSettings, readOptionsOf, readSettings } from '../../shared/pipeline/options.ts';
import { localFile } from '../local-file.ts';

/** One row of a table, by column name. */
export type Row = Record<string, string | number | boolean | null | undefined>;

/** A file's path, or its rows. */
export type TableSource = string | readonly Row[];

export interface ContainerOptions extends ReadSettings {
  meta?: TableSource;
  /** For two matrices: the unstimulated counts. */
  control_data?: TableSource;
}

const rowsSchema = z.array(z.record(z.string(), z.union([z.string(), z.number(), z.nan(), z.boolean()]).nullish()));
export const tableSource = z.union([text, rowsSchema], 'expected a path, or an array of rows');
const containerOptions = readSettings.extend({ meta: tableSource.optional(), control_data: tableSource.optional() });

/** Rows take the same path as a file, so that they get the same checks. */
export async function fileOf(source: TableSource, name: string): Promise<InputFile> {
  const checked = validate(tableSource, source, name);
  if (typeof checked === 'string') return localFile(checked);
  const columns = unique(checked.flatMap(Object.keys));
  const bytes = Buffer.from(
    toCsv(
      columns,
      checked.map((row) => columns.map((column) => row[column])),
    ),
  );
  return { name, size: bytes.length, isCleanCsv: true, open: () => streamOf(bytes) };
}

/** One container for each parent population in the data. */
export async function readContainers(data: TableSource, options: ContainerOptions = {}): Promise<Container[]> {
  const { meta, control_data, ...settings } = validate(containerOptions, options);
  const files = {
    data: await fileOf(data, 'data'),
    control: control_data === undefined ? undefined : await fileOf(control_data, 'control_data'),
    meta: meta === undefined ? undefined : await fileOf(meta, 'meta'),
  };
  return readFiles(files, readOptionsOf(settings));
}

/** The container of data that have one parent population, or of the one that `parent` names. */
export async function readContainer(data: TableSource, options: ContainerOptions = {}): Promise<Container> {
  const containers = await readContainers(data, options);
  if (containers.length === 1) return containers[0];
  throw new InputError(
    `The data have several parents: ${quoteList(containers.map(({ parent = '' }) => parent))}. Choose one with parent, or use readContainers.`,
  );
}
