// What a step is given besides its message. The local runner and the Lambda handlers each supply one.

import * as z from 'zod';
import { InputError } from '../base/errors.ts';
import type { Words } from '../base/phrase.ts';
import type { Store } from '../base/store.ts';
import type { InputFile } from '../input/file.ts';
import type { Segment, SegmentTask } from '../model/segment.ts';
import type { Workers } from '../result/chores.ts';
import type { FitMemory } from './fit-memory.ts';

/** One version of a user's file. */
export const pinnedSchema = z.object({ path: z.string(), name: z.string(), version: z.string() });
export type Pinned = z.infer<typeof pinnedSchema>;

export interface Inputs {
  /** Resolves a path that a job gives, and notes the file's current version. */
  pin(path: string): Promise<Pinned>;
  /** That version, or an error: never a later one. */
  open(pinned: Pinned): Promise<InputFile>;
  /** The FCS files in a folder and below it, and none outside it. `pinsInOrder` gives their names and order. */
  listFcs(folder: string): Promise<Pinned[]>;
}

/** Whether a path below a folder is that of an FCS file. Hidden files and folders do not count. */
export const isFcsName = (place: string): boolean => /\.(fcs|lmd)$/i.test(place) && !/(^|\/)\./.test(place);

/** Names files by their places below a folder, and sorts them, in the same way wherever they are kept. */
export function pinsInOrder(folder: string, files: { place: string; path: string; version: string }[]): Pinned[] {
  const prefix = folder.replace(/[\\/]*$/, '/').replace(/^\.\//, '');
  return files
    .map(({ place, path, version }) => ({ path, name: prefix + place, version }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** A file that may yet arrive. */
export class MissingInput extends InputError {
  override readonly code = 'missing_file';
}

export interface Capacity {
  memoryBytes: number;
  /** How to give a fit more than `memoryBytes`, as the end of a sentence. */
  moreMemory(megabytes: number): Words;
  /** The most rounds of advancing and checking that a fit with this many chains may take. */
  mostRounds(chains: number): number;
  /** The longest that a chain may run in one round, if there is a limit. */
  roundSeconds?: number;
}

export interface StepContext {
  store: Store;
  capacity: Capacity;
  /** Only a local run has these. They save time, and never change a result. */
  workers?: Workers;
  memory?: FitMemory;
}

export interface ChainContext {
  store: Store;
  memory?: FitMemory;
  runSegment(task: SegmentTask): Promise<Segment> | Segment;
  /** Asked after a segment. Without it, every segment is saved as a checkpoint. */
  shouldSave?(): boolean;
  /** Asked after each segment, with the sweeps done so far. A chain that pauses has saved them all. */
  shouldPause(sweeps: number): boolean;
}
