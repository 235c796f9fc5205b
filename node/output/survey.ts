// Finds out whose each file in a folder of results is.
import type { Stats } from 'node:fs';
import { lstat } from 'node:fs/promises';
import { unlessAbsent } from '../disk-errors.ts';
import type { FolderStore } from '../folder-store.ts';
import { type Checksum, hashOfStart, readList } from './file-list.ts';
import { type Inferred, inferOurFiles } from './unlisted.ts';

export interface OurFile {
  /** Nobody edits draws, so altered draws are `damaged`. Any other altered file is `changed`, and may hold a user's work. */
  state: 'intact' | 'damaged' | 'changed';
  /** What we wrote, and what is there now. */
  written: Checksum;
  found: Checksum;
  stamp: string;
}

/** Differs once a file has been written to. */
export const stampOf = ({ size, mtimeMs }: Stats): string => `${size}/${mtimeMs}`;

export const statusOf = (path: string): Promise<Stats | undefined> => lstat(path).catch(unlessAbsent(path));

export class Surveyor {
  private readonly store: FolderStore;
  private readonly inferred = new Map<string, Inferred>();
  private readonly hashes = new Map<string, string>();

  constructor(store: FolderStore) {
    this.store = store;
  }

  /** The files that we wrote in a folder and that are still there, by name. Every other file is somebody else's. */
  async ourFiles(folder: string): Promise<Map<string, OurFile>> {
    const ours = new Map<string, OurFile>();
    for (const [name, listed] of (await readList(this.store, folder)) ?? (await this.infer(folder))) {
      const path = this.store.describe(folder + name);
      const status = await statusOf(path);
      if (!status?.isFile()) continue;
      const found = { bytes: status.size, sha256: await this.hash(path, status) };
      const written = listed ?? found;
      const altered = name.startsWith('draws/') ? 'damaged' : 'changed';
      ours.set(name, {
        state: found.sha256 === written.sha256 ? 'intact' : altered,
        written,
        found,
        stamp: stampOf(status),
      });
    }
    return ours;
  }

  private async infer(folder: string): Promise<Inferred> {
    const inferred = this.inferred.get(folder) ?? (await inferOurFiles(this.store, folder));
    this.inferred.set(folder, inferred);
    return inferred;
  }

  private async hash(path: string, status: Stats): Promise<string> {
    const key = `${path}\n${stampOf(status)}`;
    const hash = this.hashes.get(key) ?? (await hashOfStart(path, status.size));
    this.hashes.set(key, hash);
    return hash;
  }
}
