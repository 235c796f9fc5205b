// The order of a job's runs, and so where each fit's newest result is. Records are only ever added, so runs that
// overlap need no lock.
import { posix } from 'node:path';
import type { Store } from '../shared/base/store.ts';
import type { Run } from '../shared/pipeline/messages.ts';
import { FILES } from '../shared/result/files.ts';

const FORMAT_VERSION = 1;
const RECORD_NAME = /^(\d+)-([\w-]+)\.(started|finished)$/;

type Results = Pick<Run, 'out'>;

export interface RunRecord extends Results {
  /** Runs that start together may share a number. Their names then decide. */
  number: number;
  /** A run has `finished` once it has been summarised with at least one result. */
  event: 'started' | 'finished';
}

const folderOf = ({ out }: Results): string => `${posix.dirname(out)}/.runs/`;

/** The records of every run of the same job, newest run first. Their names say everything, so one listing reads them. */
export async function runRecords(store: Store, run: Results): Promise<RunRecord[]> {
  const folder = folderOf(run);
  const records = (await store.list(folder)).flatMap((key): RunRecord[] => {
    const [, number, name, event] = RECORD_NAME.exec(key.slice(folder.length)) ?? [];
    if (!name) return [];
    const out = `${posix.dirname(run.out)}/${name}/`;
    return [{ out, number: Number(number), event: event === 'started' ? event : 'finished' }];
  });
  return records.reverse();
}

/** A run gets the next number at its first event, and keeps it. */
export async function recordRun(store: Store, { out }: Results, event: RunRecord['event']): Promise<void> {
  const records = await runRecords(store, { out });
  const own = records.filter((record) => record.out === out);
  if (own.some((record) => record.event === event)) return;
  const number = own[0]?.number ?? (records[0]?.number ?? 0) + 1;
  await store.put(
    `${folderOf({ out })}${String(number).padStart(9, '0')}-${posix.basename(out)}.${event}`,
    JSON.stringify({ format_version: FORMAT_VERSION, results: out }),
  );
}

const runsNewestFirst = async (store: Store, run: Results): Promise<string[]> => [
  ...new Set((await runRecords(store, run)).map(({ out }) => out)),
];

/** result.json is written last, so a folder that has it holds a whole result. */
async function firstWithResult(store: Store, runs: string[], folder: string): Promise<string | undefined> {
  for (const out of runs) if ((await store.list(out + folder)).includes(out + folder + FILES.result)) return out;
  return undefined;
}

/** The results prefix of the newest run before `run` that has a result in the fit's `folder`, for `run` to extend. */
export async function earlierResult(store: Store, run: Run, folder: string): Promise<string | undefined> {
  const runs = await runsNewestFirst(store, run);
  return (await firstWithResult(store, runs.slice(runs.indexOf(run.out) + 1), folder)) ?? run.previous;
}
