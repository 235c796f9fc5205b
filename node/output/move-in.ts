// Moves ready files into their places. It can be killed at any point, and the next writer then finishes the move.
// Every call is synchronous, so that the move takes an instant and nothing else in this process can come between.
import {
  copyFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
} from 'node:fs';
import { dirname, join, parse } from 'node:path';
import * as z from 'zod';
import { refuseNewerFormat } from '../../shared/base/store.ts';
import { FILES } from '../../shared/result/files.ts';
import { codeOf, explained } from '../disk-errors.ts';
import { READY_FOLDER } from '../folder-store.ts';
import { LIST_FILE, ownFileName } from './file-list.ts';
import { stampOf } from './survey.ts';

export const MOVE_FILE = '.move.json';
const MOVE_FORMAT_VERSION = 1;

const moveSchema = z.object({
  /** The new files. */
  add: z.array(ownFileName),
  /** The old files that may go, each with its stamp, so that one that has been touched since is spared. */
  drop: z.record(ownFileName, z.string()),
  /** Whether the folder is left with none of our files. */
  empties: z.boolean(),
});

/** What is to happen in one folder. */
export type Move = z.infer<typeof moveSchema>;

export const moveText = (move: Move): string => JSON.stringify({ format_version: MOVE_FORMAT_VERSION, ...move });

export function removeIfEmpty(path: string): void {
  try {
    rmdirSync(path);
  } catch {
    // It holds something, or has gone already.
  }
}

/** Renames scores.csv to scores.changed.csv, or to the first such name that is free. */
function setAside(path: string): string {
  const { dir, name, ext } = parse(path);
  for (let copy = 1; ; copy++) {
    const target = join(dir, `${name}.changed${copy > 1 ? `-${copy}` : ''}${ext}`);
    if (lstatSync(target, { throwIfNoEntry: false })) continue;
    renameSync(path, target);
    return target;
  }
}

function place(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  try {
    renameSync(from, to);
  } catch (error) {
    // The user may have linked draws/ or fits/ to another disk.
    if (codeOf(error) !== 'EXDEV') throw error;
    copyFileSync(from, to);
    rmSync(from);
  }
}

function moveFolder(ready: string, folder: string): string[] {
  const json = JSON.parse(readFileSync(join(ready, MOVE_FILE), 'utf8'));
  refuseNewerFormat(join(ready, MOVE_FILE), json?.format_version, MOVE_FORMAT_VERSION);
  const { add, drop, empties } = moveSchema.parse(json);
  const waiting = add.filter((name) => existsSync(join(ready, name)));
  const leaving = Object.keys(drop).filter((name) => !add.includes(name));
  const resultFirst = (a: string, b: string): number => Number(b === FILES.result) - Number(a === FILES.result);
  const setAsideFiles: string[] = [];
  // result.json goes first and comes last, so that its presence tells any program that the rest is whole.
  for (const name of [...waiting, ...leaving].sort(resultFirst)) {
    const path = join(folder, name);
    const status = lstatSync(path, { throwIfNoEntry: false });
    if (status && drop[name] === stampOf(status)) rmSync(path);
    else if (status && waiting.includes(name)) setAsideFiles.push(setAside(path));
  }
  for (const name of waiting.sort(resultFirst).reverse()) place(join(ready, name), join(folder, name));
  if (empties) rmSync(join(folder, LIST_FILE), { force: true });
  else if (existsSync(join(ready, LIST_FILE))) place(join(ready, LIST_FILE), join(folder, LIST_FILE));
  if (leaving.some((name) => name.startsWith('draws/'))) removeIfEmpty(join(folder, 'draws'));
  rmSync(join(ready, MOVE_FILE));
  return setAsideFiles;
}

/** Returns the new names of any files that were in the way and were not ours to drop. */
export function moveReadyFilesIn(root: string): string[] {
  const ready = join(root, READY_FOLDER);
  if (!existsSync(ready)) return [];
  try {
    const fits = existsSync(join(ready, 'fits')) ? readdirSync(join(ready, 'fits')).map((name) => `fits/${name}`) : [];
    const setAsideFiles = [...fits, '']
      .filter((folder) => existsSync(join(ready, folder, MOVE_FILE)))
      .flatMap((folder) => moveFolder(join(ready, folder), join(root, folder)));
    for (const folder of fits.length > 0 ? [...fits, 'fits'] : []) removeIfEmpty(join(root, folder));
    rmSync(ready, { recursive: true });
    return setAsideFiles;
  } catch (error) {
    throw explained(error, 'write', (error as NodeJS.ErrnoException).path ?? root);
  }
}
