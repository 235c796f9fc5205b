// Lists the FCS files under a folder, and none outside it.
import { readdir, realpath, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { InputError } from '../../shared/base/errors.ts';
import { isFcsName } from '../../shared/pipeline/context.ts';

export interface ListedFile {
  /** Below the folder, with forward slashes. */
  place: string;
  /** With every link resolved. */
  path: string;
}

/** Links to folders are not followed: one that stays inside leads only to files that are found anyway. */
async function walk(root: string, below: string): Promise<ListedFile[]> {
  const found: ListedFile[] = [];
  for (const entry of await readdir(join(root, below), { withFileTypes: true }).catch(() => [])) {
    const place = below + entry.name;
    if (entry.name.startsWith('.')) continue;
    if (entry.isDirectory()) for (const file of await walk(root, `${place}/`)) found.push(file);
    else if (isFcsName(place)) {
      const path = await realpath(join(root, place)).catch(() => '');
      if (path.startsWith(join(root, sep)) && (await stat(path)).isFile()) found.push({ place, path });
    }
  }
  return found;
}

export async function fcsFilesUnder(folder: string, name: string): Promise<ListedFile[]> {
  if (!(await stat(folder).catch(() => undefined))?.isDirectory())
    throw new InputError(`${name}: there is no such folder.`, { code: 'missing_file' });
  return walk(await realpath(folder), '');
}
