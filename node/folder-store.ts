// A folder on disk as a Store.
import { randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { type Content, partsOf, type Store } from '../shared/base/store.ts';
import { explained, unlessAbsent } from './disk-errors.ts';

/** Checkpoints, locks and unfinished files stay here until a run has ended. */
export const WORK_FOLDER = '.compass-work/';
/** New files that are all whole, and are being moved into place. They count as the result from the moment they are here. */
export const READY_FOLDER = `${WORK_FOLDER}ready/`;
const PARTIAL = '.partial';

/** Writes beside the target and renames, so that an interruption never leaves half a file. Errors name `shownAs`. */
export async function writeAtomically(path: string, content: Content, shownAs: string = path): Promise<void> {
  const partial = `${path}.${process.pid}.${randomUUID()}${PARTIAL}`;
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(partial, partsOf(content));
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => {});
    throw explained(error, 'write', shownAs);
  }
}

/** The folder of the job that `folder` would belong to, if it has the place of a job's fit. */
export function jobFolderOf(folder: string): string | undefined {
  const parent = dirname(resolve(folder));
  return basename(parent) === 'fits' ? dirname(parent) : undefined;
}

export class FolderStore implements Store {
  readonly root: string;
  private readonly readyFolders: string[];

  constructor(root: string) {
    this.root = root;
    const job = jobFolderOf(root);
    this.readyFolders = [join(root, READY_FOLDER)];
    if (job) this.readyFolders.push(join(job, READY_FOLDER, relative(job, root)));
  }

  /** A run that was killed while it moved new files into place left the rest of them ready, so those come first. */
  async get(key: string): Promise<Uint8Array | undefined> {
    for (const folder of key.startsWith(WORK_FOLDER) ? [] : this.readyFolders) {
      const bytes = await readFile(join(folder, key)).catch(() => undefined);
      if (bytes) return bytes;
    }
    return readFile(this.describe(key)).catch(unlessAbsent(this.describe(key)));
  }

  put(key: string, content: Content): Promise<void> {
    return writeAtomically(this.describe(key), content);
  }

  async list(prefix: string): Promise<string[]> {
    const path = this.describe(prefix);
    const entries = await readdir(path, { recursive: true, withFileTypes: true }).catch(unlessAbsent(path));
    const files = (entries ?? []).filter((entry) => entry.isFile() && !entry.name.endsWith(PARTIAL));
    return files.map((entry) => relative(this.root, join(entry.parentPath, entry.name)).replaceAll(sep, '/')).sort();
  }

  /** The names directly inside a prefix. */
  async children(prefix: string): Promise<string[]> {
    const path = this.describe(prefix);
    return (await readdir(path).catch(unlessAbsent(path))) ?? [];
  }

  describe(key: string): string {
    return join(this.root, key);
  }
}
