// Making containers, from files or from values in memory.

import * as z from 'zod';
import { unique } from '../../shared/base/collections.ts';
import { toCsv } from '../../shared/base/csv.ts';
import { InputError } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { text } from '../../shared/base/schemas.ts';
import { validate } from '../../shared/base/validate.ts';
import { quoteList } from '../../shared/base/words.ts';
import type { Container } from '../../shared/input/container.ts';
import { type InputFile, streamOf } from '../../shared/input/file.ts';
import { readContainers as readFiles } from '../../shared/input/read.ts';
import { type ReadSettings, readOptionsOf, readSettings } from '../../shared/pipeline/options/settings.ts';
import { localFile } from '../local-file.ts';

/** One row of a table, by column name. */
export type Row = Record<string, string | number | boolean | null | undefined>;

/** A file's path, its bytes, or its rows. */
export type TableSource = string | Uint8Array | ArrayBuffer | readonly Row[];

/** One table, or a list of tables. */
export type TableSources = TableSource | readonly TableSource[];

export interface ContainerOptions extends ReadSettings {
  /** One table of metadata, or a list of them. */
  meta?: TableSources;
  /** For two matrices: the unstimulated counts. */
  control_data?: TableSource;
}

const rowsSchema = z.array(z.record(z.string(), z.union([z.string(), z.number(), z.nan(), z.boolean()]).nullish()));
export const tableSource = z.union(
  [text, z.instanceof(Uint8Array), z.instanceof(ArrayBuffer), rowsSchema],
  "expected a path, a file's bytes, or an array of rows",
);
const tableSources = z.union(
  [tableSource, z.array(tableSource)],
  "expected a path, a file's bytes, an array of rows, or a list of those",
);
const containerOptions = readSettings.extend({ meta: tableSources.optional(), control_data: tableSource.optional() });
export const containerShape = containerOptions.shape;

export const pathsIn = (...sources: unknown[]): string[] =>
  sources.flat().filter((source) => typeof source === 'string');

const fileOfBytes = (name: string, bytes: Uint8Array): InputFile => ({
  name,
  size: bytes.length,
  open: () => streamOf(bytes),
});

/** Rows take the same path as a file, so that they get the same checks. */
export async function fileOf(source: TableSource, name: string): Promise<InputFile> {
  const checked = validate(tableSource, source, name);
  if (typeof checked === 'string') return localFile(checked);
  if (!Array.isArray(checked))
    return fileOfBytes(name, checked instanceof ArrayBuffer ? new Uint8Array(checked) : checked);
  const columns = unique(checked.flatMap(Object.keys));
  const bytes = Buffer.from(
    toCsv(
      columns,
      checked.map((row) => columns.map((column) => row[column])),
    ),
  );
  return { ...fileOfBytes(name, bytes), isCleanCsv: true };
}

const isSource = (item: unknown): boolean =>
  typeof item === 'string' || Array.isArray(item) || item instanceof Uint8Array || item instanceof ArrayBuffer;

/** An array is a list of tables if its items are tables, and otherwise the rows of one. */
const isList = (sources: TableSources): sources is readonly TableSource[] =>
  Array.isArray(sources) && sources.length > 0 && sources.every(isSource);

const filesOf = (sources: TableSources, name: string): Promise<InputFile[]> =>
  Promise.all(isList(sources) ? sources.map((each, at) => fileOf(each, `${name} ${at + 1}`)) : [fileOf(sources, name)]);

/** One container for each parent population in the data. */
export async function readContainers(data: TableSources, options: ContainerOptions = {}): Promise<Container[]> {
  const { meta, control_data, ...settings } = validate(containerOptions, options);
  const files = {
    data: await filesOf(data, 'data'),
    control: control_data === undefined ? undefined : await fileOf(control_data, 'control_data'),
    meta: meta === undefined ? undefined : await filesOf(meta, 'meta'),
  };
  return readFiles(files, readOptionsOf(settings));
}

/** The container of data that have one parent population, or of the one that `parent` names. */
export async function readContainer(data: TableSources, options: ContainerOptions = {}): Promise<Container> {
  const containers = await readContainers(data, options);
  if (containers.length === 1) return containers[0];
  throw new InputError(
    words`The data have several parents: ${quoteList(containers.map(({ parent = '' }) => parent))}. Choose one with ${option('parent')}, or use readContainers.`,
    { code: 'ambiguous' },
  );
}
