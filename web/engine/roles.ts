// Guesses what each dropped file is for, by trying to read it.
import { unlessBadInput } from '../../shared/base/errors.ts';
import { isFcsName } from '../../shared/pipeline/context.ts';
import type { Sources } from '../../shared/pipeline/sources.ts';
import type { Role, Setup } from '../choices.ts';
import type { Dropped } from '../messages.ts';
import { containersOf } from './understand.ts';

const TABLE = /\.(csv|tsv|txt|xlsx?|rds|rda|rdata|gz|bz2|xz)$/i;
const WORKSPACE = /\.(wsp|xml)$/i;
const UNSTIMULATED_MATRIX = /(^|[^a-z])n_?u\.[^/]*$/i;

const canRead = (sources: Sources, setup: Setup): Promise<boolean | undefined> =>
  containersOf(sources, setup).then(() => true, unlessBadInput);

const setupOf = (paths: string[], roleOf: (path: string) => Role): Setup => ({
  files: paths.map((path) => ({ path, role: roleOf(path) })),
  reading: {},
});

async function those(paths: string[], test: (path: string) => Promise<boolean | undefined>): Promise<string[]> {
  const passed: string[] = [];
  for (const path of paths) if (await test(path)) passed.push(path);
  return passed;
}

/** A table beside a workspace describes its samples, if it can be joined to them. */
async function withWorkspaces(sources: Sources, workspaces: string[], tables: string[], fcs: string[]): Promise<Setup> {
  const folders = workspaces.map((path) => path.replace(/[^/]*$/, ''));
  const isBeside = fcs.every((path) => folders.every((folder) => path.startsWith(folder)));
  const withMeta = (meta: string[]): Setup => ({
    ...setupOf([...workspaces, ...tables], (path) => {
      if (workspaces.includes(path)) return 'data';
      return meta.includes(path) ? 'meta' : 'unused';
    }),
    ...(!isBeside && { fcs: '.' }),
  });
  return withMeta(await those(tables, (path) => canRead(sources, withMeta([path]))));
}

/** Tables that hold counts are stacked, and the others describe the samples. If none does, the largest holds cells. */
async function withTables(sources: Sources, largestFirst: string[]): Promise<Setup> {
  const paths = largestFirst.toSorted();
  const counts = await those(paths, (path) =>
    canRead(
      sources,
      setupOf([path], () => 'data'),
    ),
  );
  const data = counts.length > 0 ? counts : [largestFirst[0]];
  return setupOf(paths, (path) => {
    if (paths.length > 1 && UNSTIMULATED_MATRIX.test(path)) return 'control_data';
    return data.includes(path) ? 'data' : 'meta';
  });
}

export async function guessSetup(sources: Sources, files: Dropped[]): Promise<Setup> {
  const paths = files.toSorted((a, b) => b.blob.size - a.blob.size).map(({ path }) => path);
  const tables = paths.filter((path) => TABLE.test(path));
  const workspaces = await those(paths.filter((path) => WORKSPACE.test(path)).sort(), (data) =>
    sources.hasWorkspace([{ data }]),
  );
  if (workspaces.length > 0) return withWorkspaces(sources, workspaces, tables.sort(), paths.filter(isFcsName));
  // The reader knows a format by its content, and says best what is wrong with a file that it cannot use.
  return withTables(sources, tables.length > 0 ? tables : paths.slice(0, 1));
}
