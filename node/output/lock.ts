// One writer to a folder. Each writer first adds a file of its own, and then looks for others. So two can never both
// go on, and a dead writer's file can be removed without a race.

import { randomUUID } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { mkdir, readdir, readFile, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import * as z from 'zod';
import { InputError } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { quote } from '../../shared/base/words.ts';
import { codeOf, explained } from '../disk-errors.ts';
import { jobFolderOf, WORK_FOLDER } from '../folder-store.ts';

export const LOCKS_FOLDER = `${WORK_FOLDER}locks/`;
const LOCK_FORMAT_VERSION = 1;
const HEARTBEAT_MS = 1000;
/** A process on another machine cannot be asked whether it lives, so it counts as dead after this long a silence. */
const SILENCE_MS = 15_000;
const ATTEMPTS = 4;
const LONGEST_PAUSE_MS = 60;

const holderSchema = z.object({
  pid: z.int().positive(),
  host: z.string(),
  /** Containers on one host number their processes separately. */
  namespace: z.string(),
  /** When the system started the process, where it says so. This tells it from a later one with the same number. */
  birth: z.string(),
  user: z.string(),
  since: z.string(),
});
type Holder = z.infer<typeof holderSchema>;

export interface Lock {
  /** Throws if another writer has taken this one for dead. */
  confirm(): Promise<void>;
  release(): Promise<void>;
}

function orEmpty(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}

/** Fields 3 and 22 of Linux's /proc/PID/stat. Both are empty on other systems. */
function processStatus(pid: number): { state: string; birth: string } {
  const line = orEmpty(() => readFileSync(`/proc/${pid}/stat`, 'latin1'));
  const fields = line.slice(line.lastIndexOf(')') + 2).split(' ');
  return { state: fields[0], birth: fields[19] ?? '' };
}

const thisProcess = (): Holder => ({
  pid: process.pid,
  host: hostname(),
  namespace: orEmpty(() => readlinkSync('/proc/self/ns/pid')),
  birth: processStatus(process.pid).birth,
  user: process.env.USER ?? process.env.USERNAME ?? '',
  since: new Date().toISOString(),
});

export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
  return processStatus(pid).state !== 'Z';
}

/** Waits until the file's time changes, or until it has been silent for too long. */
async function hasHeartbeat(path: string): Promise<boolean> {
  const beat = async (): Promise<number | undefined> => (await stat(path).catch(() => undefined))?.mtimeMs;
  const first = await beat();
  if (first === undefined) return false;
  const deadline = Math.min(first, Date.now()) + SILENCE_MS;
  // Even an old file is watched for a moment, because the two machines' clocks may differ.
  for (let looks = 0; looks < 2 || Date.now() < deadline; looks++) {
    await setTimeout(HEARTBEAT_MS);
    const now = await beat();
    if (now !== first) return now !== undefined;
  }
  return false;
}

async function isAlive(holder: Holder, self: Holder, path: string): Promise<boolean> {
  if (holder.host !== self.host || holder.namespace !== self.namespace) return hasHeartbeat(path);
  if (!isRunning(holder.pid)) return false;
  const { birth } = processStatus(holder.pid);
  return birth === '' ? hasHeartbeat(path) : birth === holder.birth;
}

const readHolder = (path: string): Promise<Holder | undefined> =>
  readFile(path, 'utf8')
    .then((text) => holderSchema.parse(JSON.parse(text)))
    .catch(() => undefined);

/** The first living writer besides `own`. The files of dead writers are removed. */
async function otherWriter(folder: string, self: Holder, own: string): Promise<Holder | undefined> {
  const locks = join(folder, LOCKS_FOLDER);
  for (const name of await readdir(locks).catch(() => [])) {
    const path = join(locks, name);
    if (path === own || !name.endsWith('.lock')) continue;
    // A file that is still empty may be one whose writer is just filling it in.
    const holder = (await readHolder(path)) ?? (await setTimeout(LONGEST_PAUSE_MS).then(() => readHolder(path)));
    if (holder && (await isAlive(holder, self, path))) return holder;
    await rm(path, { force: true });
  }
  return undefined;
}

function busy(folder: string, { pid, host, user, since }: Holder): InputError {
  return new InputError(
    words`${folder} is in use by another run of compass: process ${pid}${user && ` of ${quote(user)}`} on ${quote(host)}, since ${since}. Wait for it to end, or choose another ${option('out')}.`,
    { code: 'folder_busy' },
  );
}

function hold(folder: string, path: string): Lock {
  const heartbeat = setInterval(() => utimes(path, new Date(), new Date()).catch(() => {}), HEARTBEAT_MS).unref();
  return {
    async confirm() {
      if (!(await readHolder(path)))
        throw new InputError(`Another run of compass has taken over ${folder}. Run this again when it has ended.`, {
          code: 'folder_busy',
        });
    },
    async release() {
      clearInterval(heartbeat);
      await rm(path, { force: true });
    },
  };
}

export async function lockFolder(folder: string): Promise<Lock> {
  const self = thisProcess();
  const path = join(folder, LOCKS_FOLDER, `${randomUUID()}.lock`);
  const job = jobFolderOf(folder);
  for (let attempt = 1; ; attempt++) {
    try {
      await mkdir(join(folder, LOCKS_FOLDER), { recursive: true });
      await writeFile(path, JSON.stringify({ format_version: LOCK_FORMAT_VERSION, ...self }));
      const other = (await otherWriter(folder, self, path)) ?? (job && (await otherWriter(job, self, path)));
      if (!other) return hold(folder, path);
      if (attempt >= ATTEMPTS) throw busy(folder, other);
    } catch (error) {
      // A writer that is just ending removes the empty folder of locks.
      if (codeOf(error) !== 'ENOENT' || attempt >= ATTEMPTS) {
        await rm(path, { force: true }).catch(() => {});
        throw explained(error, 'write', folder);
      }
    }
    // Two writers that start together each see the other. Both step back, and the first to return goes on.
    await rm(path, { force: true });
    await setTimeout(Math.random() * LONGEST_PAUSE_MS);
  }
}
