// A folder of results, open for writing. New files wait in a staging folder, and one rename makes them the result.

import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { access, constants, rm, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { InputError } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import type { Content, Store } from '../../shared/base/store.ts';
import { FILES } from '../../shared/result/files.ts';
import { explained } from '../disk-errors.ts';
import { FolderStore, READY_FOLDER, WORK_FOLDER, writeAtomically } from '../folder-store.ts';
import { type FileList, hashOfStart, LIST_FILE, listText, summing } from './file-list.ts';
import { LOCKS_FOLDER, type Lock, lockFolder } from './lock.ts';
import { MOVE_FILE, type Move, moveReadyFilesIn, moveText, removeIfEmpty } from './move-in.ts';
import { removeAbandonedPartials } from './partials.ts';
import { type OurFile, Surveyor, stampOf, statusOf } from './survey.ts';
import { KINDS } from './unlisted.ts';

const CONFLICT = { code: 'folder_conflict' } as const;
const STAGING_FOLDER = `${WORK_FOLDER}staging/`;
const WORKING_FILES = ['fits/', 'outcomes/', 'plan/'].map((name) => WORK_FOLDER + name);

export interface FolderOptions {
  /** Lets a file of ours that has been changed since be set aside. */
  force?: boolean;
  /** The paths that the run reads. None is ever replaced or removed. */
  inputs?: string[];
}

/** The folder of results that a key lies in: a fit's, or the top. */
export const folderOfKey = (key: string): string => /^fits\/[^/]+\//.exec(key)?.[0] ?? '';

/** The same for every path to one file, through links or in another case. */
export async function identityOf(path: string): Promise<string | undefined> {
  const status = await stat(path, { bigint: true }).catch(() => undefined);
  return status && `${status.dev}/${status.ino}`;
}

export class OutputFolder implements Store {
  /** The folder as others see it, without the staged files. */
  readonly disk: FolderStore;
  /** The new names of changed files that were moved out of the way. */
  readonly setAside: string[] = [];
  private readonly lock: Lock;
  private readonly force: boolean;
  private readonly inputs: Set<string | undefined>;
  private readonly surveyor: Surveyor;
  private readonly staged = new Map<string, FileList>();
  /** By folder, the files of ours that go when its staged files are put in place. */
  private readonly withdrawn = new Map<string, string[]>();

  constructor(disk: FolderStore, lock: Lock, force: boolean, inputs: string[]) {
    this.disk = disk;
    this.lock = lock;
    this.force = force;
    this.inputs = new Set(inputs);
    this.surveyor = new Surveyor(disk);
  }

  get(key: string): Promise<Uint8Array | undefined> {
    const folder = folderOfKey(key);
    return this.disk.get(this.staged.get(folder)?.has(key.slice(folder.length)) ? STAGING_FOLDER + key : key);
  }

  async put(key: string, content: Content): Promise<void> {
    if (key.startsWith(WORK_FOLDER)) return this.disk.put(key, content);
    const { parts, checksum } = summing(content);
    await writeAtomically(this.describe(STAGING_FOLDER + key), parts, this.describe(key));
    const folder = folderOfKey(key);
    this.staged.set(folder, (this.staged.get(folder) ?? new Map()).set(key.slice(folder.length), checksum()));
  }

  /** Stages the removal of those of our files that get no new version. One that the user has edited stays, and becomes theirs. */
  withdraw(folder: string, names: string[]): void {
    this.withdrawn.set(folder, names);
    this.staged.set(folder, this.staged.get(folder) ?? new Map());
  }

  list(prefix: string): Promise<string[]> {
    return this.disk.list(prefix);
  }

  describe(key: string): string {
    return this.disk.describe(key);
  }

  ourFiles(folder: string): Promise<Map<string, OurFile>> {
    return this.surveyor.ourFiles(folder);
  }

  /** Refuses, before any work is done, to write these files over anything that is not ours to replace. */
  async refuseObstacles(folder: string, names: string[]): Promise<void> {
    const ours = await this.ourFiles(folder);
    for (const name of names) {
      const file = ours.get(name);
      // A shorter file may only have been cut short, which shows once there is a new one to compare it with.
      await this.refuseObstacle(folder + name, file, async () => !!file && file.found.bytes < file.written.bytes);
    }
  }

  /** Forgets what has been staged for a folder. */
  async discard(folder: string): Promise<void> {
    this.staged.delete(folder);
    this.withdrawn.delete(folder);
    // Files that stay behind have no move planned for them, so they never take effect.
    await this.removeWork(STAGING_FOLDER + folder).catch(() => {});
  }

  /** Puts one fit's staged files in place, while other fits may still be running. */
  async commitFit(folder: string): Promise<void> {
    if (!this.staged.has(folder)) return;
    await this.prepare(folder, false);
    await this.publish(folder);
  }

  /**
   * Puts all staged files in place at once. A folder with a new result.json loses our other files, as does each of
   * `superseded`. Any other folder keeps them.
   */
  async commit(superseded: string[] = []): Promise<void> {
    for (const folder of new Set([...this.staged.keys(), ...superseded]))
      await this.prepare(folder, superseded.includes(folder));
    await this.publish('');
  }

  async removeCheckpoints(): Promise<void> {
    for (const prefix of WORKING_FILES) await this.removeWork(prefix);
  }

  async removeWork(prefix: string): Promise<void> {
    const path = this.describe(prefix);
    await rm(path, { recursive: true, force: true }).catch((error) => Promise.reject(explained(error, 'write', path)));
  }

  private async isInput(key: string): Promise<boolean> {
    const identity = await identityOf(this.describe(key));
    return identity !== undefined && this.inputs.has(identity);
  }

  private async refuseObstacle(key: string, file: OurFile | undefined, isCut: () => Promise<boolean>): Promise<void> {
    const path = this.describe(key);
    const status = await statusOf(path);
    if (!status) return;
    if (await this.isInput(key))
      throw new InputError(words`Writing ${path} would replace an input. Choose another ${option('out')}.`, CONFLICT);
    if (!file && !(status.isFile() && status.size === 0))
      throw new InputError(
        words`${path} is in the way, and compass-ics did not write it. Move it, or choose another ${option('out')}: not even ${option('force')} replaces it.`,
        CONFLICT,
      );
    if (file?.state === 'changed' && !this.force && !(await isCut()))
      throw new InputError(
        words`${path} has changed since compass-ics wrote it, so it is damaged or holds your edits. Move or delete it, and run this again. With ${option('force', true)}, a fit keeps it under another name.`,
        CONFLICT,
      );
  }

  /** Decides what happens to each old file, and stages that decision with the folder's new list. */
  private async prepare(folder: string, isSuperseded: boolean): Promise<void> {
    const added: FileList = this.staged.get(folder) ?? new Map();
    const ours = await this.ourFiles(folder);
    const list = new Map(added);
    const drop: Move['drop'] = {};
    for (const name of added.keys()) {
      const file = ours.get(name);
      const staged = this.describe(STAGING_FOLDER + folder + name);
      // Replacing a file that is only the start of the new one loses nothing.
      const isCut = async (): Promise<boolean> =>
        file?.found.sha256 === (await hashOfStart(staged, file?.found.bytes ?? 0));
      await this.refuseObstacle(folder + name, file, isCut);
      const status = await statusOf(this.describe(folder + name));
      if (status && (file?.state !== 'changed' || (await isCut()))) drop[name] = file?.stamp ?? stampOf(status);
    }
    for (const [name, file] of ours) {
      if (added.has(name)) continue;
      const goes = isSuperseded || added.has(FILES.result) || this.withdrawn.get(folder)?.includes(name);
      if (!goes) list.set(name, file.written);
      else if (file.state !== 'changed' && !(await this.isInput(folder + name))) drop[name] = file.stamp;
    }
    await this.refuseUnwritable([...added.keys(), ...Object.keys(drop)].map((name) => folder + name));
    const stage = (name: string, text: string): Promise<void> =>
      writeAtomically(this.describe(STAGING_FOLDER + folder + name), text, this.describe(folder + LIST_FILE));
    await stage(LIST_FILE, listText(list));
    await stage(MOVE_FILE, moveText({ add: [...added.keys()], drop, empties: list.size === 0 }));
  }

  /** Whatever could stop the move halfway is found out while the old result is still whole. */
  private async refuseUnwritable(keys: string[]): Promise<void> {
    for (const path of new Set(keys.map((key) => dirname(this.describe(key))))) {
      try {
        mkdirSync(path, { recursive: true });
        await access(path, constants.W_OK);
      } catch (error) {
        throw explained(error, 'write', path);
      }
    }
  }

  private async publish(folder: string): Promise<void> {
    await this.lock.confirm();
    const [staging, ready] = [STAGING_FOLDER, READY_FOLDER].map((top) => resolve(this.describe(top + folder)));
    try {
      mkdirSync(dirname(ready), { recursive: true });
      renameSync(staging, ready);
    } catch (error) {
      throw explained(error, 'write', this.describe(folder));
    }
    if (folder === '') this.staged.clear();
    else this.staged.delete(folder);
    this.setAside.push(...moveReadyFilesIn(this.disk.root));
  }
}

/** Finishes or clears away whatever a killed run left. */
async function recover(output: OutputFolder): Promise<void> {
  output.setAside.push(...moveReadyFilesIn(output.disk.root));
  await output.removeWork(STAGING_FOLDER);
  const fits = (await output.disk.children('fits/')).map((name) => `fits/${name}/`);
  for (const folder of ['', ...fits])
    await removeAbandonedPartials(Object.keys(KINDS).map((name) => output.describe(folder + name)));
}

/** Runs `work` as the folder's only writer. A folder that it made and left empty is removed again. */
export async function withOutputFolder<T>(
  root: string,
  { force = false, inputs = [] }: FolderOptions,
  work: (output: OutputFolder) => Promise<T>,
): Promise<T> {
  const disk = new FolderStore(root);
  const made = [LOCKS_FOLDER, WORK_FOLDER].map((name) => disk.describe(name));
  for (let path = resolve(root); !existsSync(path); path = dirname(path)) made.push(path);
  const identities = (await Promise.all(inputs.map(identityOf))).filter((identity) => identity !== undefined);
  const lock = await lockFolder(root);
  const output = new OutputFolder(disk, lock, force, identities);
  try {
    await recover(output);
    return await work(output);
  } finally {
    // A writer that has lost the lock must leave the new writer's staged files alone.
    await lock
      .confirm()
      .then(() => output.removeWork(STAGING_FOLDER))
      .catch(() => {});
    await lock.release().catch(() => {});
    for (const path of made) removeIfEmpty(path);
  }
}
