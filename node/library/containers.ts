// Making containers, from files or from values in memory.

import * as z from 'zod';
import { listOf, unique } from '../../shared/base/collections.ts';
import { toCsv } from '../../shared/base/csv.ts';
import { InputError } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { text } from '../../shared/base/schemas.ts';
import type { Store } from '../../shared/base/store.ts';
import { validate } from '../../shared/base/validate.ts';
import { quoteList } from '../../shared/base/words.ts';
import type { Container } from '../../shared/input/container.ts';
import { type InputFile, streamOf } from '../../shared/input/file.ts';
import { readContainers as readFiles } from '../../shared/input/read.ts';
import type { RunControls } from '../../shared/pipeline/drive.ts';
import { areWorkspaces } from '../../shared/pipeline/is-workspace.ts';
import { FILE_OPTIONS } from '../../shared/pipeline/options/reading.ts';
import { type ReadSettings, readOptionsOf, readSettings } from '../../shared/pipeline/options/settings.ts';
import { localFile } from '../local-file.ts';
import { withOutputFolder } from '../output/output-folder.ts';
import type { WorkspaceFiles } from './workspaces.ts';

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
  /** For a workspace: the folder, or folders, with its FCS files. By default, the workspace's own. */
  fcs?: string | string[];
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
const containerOptions = readSettings.extend({
  meta: tableSources.optional(),
  control_data: tableSource.optional(),
  fcs: FILE_OPTIONS.fcs.type(z).optional(),
});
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

type OpenedFiles = WorkspaceFiles & { control: InputFile | undefined; isWorkspace: boolean };

async function openFiles(sources: TableSources, options: ContainerOptions): Promise<OpenedFiles> {
  const { meta, control_data, fcs, ...settings } = validate(containerOptions, options);
  const data = await filesOf(sources, 'data');
  const isWorkspace = await areWorkspaces(data, { fcs, control_data });
  if (isWorkspace && fcs === undefined && pathsIn(sources).length < data.length)
    throw new InputError(
      words`A workspace that is given as bytes needs ${option('fcs')}: the folder of its FCS files.`,
      {
        code: 'missing_option',
      },
    );
  return {
    ...{ data, isWorkspace, fcs: listOf(fcs), options: readOptionsOf(settings) },
    control: control_data === undefined ? undefined : await fileOf(control_data, 'control_data'),
    meta: meta === undefined ? [] : await filesOf(meta, 'meta'),
  };
}

/** `undefined` if the data are tables. */
export async function workspaceFilesOf(
  data: TableSources,
  options: ContainerOptions,
): Promise<WorkspaceFiles | undefined> {
  const files = await openFiles(data, options);
  return files.isWorkspace ? files : undefined;
}

/** A workspace is gated under these controls, and its counts are kept in `out`. */
export async function containersFor(
  data: TableSources,
  options: ContainerOptions,
  { out, ...controls }: RunControls & { out?: string },
): Promise<Container[]> {
  const files = await openFiles(data, options);
  if (!files.isWorkspace) return readFiles(files, files.options);
  const { gateWorkspaces } = await import('./workspaces.ts');
  const gate = async (cache?: Store): Promise<Container[]> =>
    (await gateWorkspaces(files, { containers: true, populations: false }, controls, cache)).containers;
  return out === undefined ? gate() : withOutputFolder(out, {}, ({ disk }) => gate(disk));
}

export function onlyContainer(containers: Container[], otherwise = ', or use readContainers'): Container {
  if (containers.length === 1) return containers[0];
  throw new InputError(
    words`The data have several parents: ${quoteList(containers.map(({ parent = '' }) => parent))}. Choose one with ${option('parent')}${otherwise}.`,
    { code: 'ambiguous' },
  );
}

/** One container for each parent population in the data. */
export function readContainers(data: TableSources, options: ContainerOptions = {}): Promise<Container[]> {
  return containersFor(data, options, {});
}

/** The container of data that have one parent population, or of the one that `parent` names. */
export async function readContainer(data: TableSources, options: ContainerOptions = {}): Promise<Container> {
  return onlyContainer(await readContainers(data, options));
}
