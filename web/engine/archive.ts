// The saved zip: the results, the job file, the data, and the page's own record of the choices.
import { unzipSync, Zip, ZipDeflate, ZipPassThrough } from 'fflate';
import * as z from 'zod';
import { InputError } from '../../shared/base/errors.ts';
import { parseStored } from '../../shared/base/store.ts';
import { sum } from '../../shared/numeric/arrays.ts';
import { isFcsName } from '../../shared/pipeline/context.ts';
import { type Job, readJob } from '../../shared/pipeline/job.ts';
import { readSettings } from '../../shared/pipeline/options/settings.ts';
import { ROLES } from '../choices.ts';
import type { Dropped, Settings } from '../messages.ts';
import { inputFileOf } from './inputs.ts';
import { blobOf, TabStore } from './store.ts';

const FORMAT_VERSION = 1;
const RECORD = 'compass-app.json';
const JOB = 'job.json';
const GUIDE = 'READ-ME-compass.txt';
const RESULTS = 'compass-results/';

const MOST_DATA_BYTES = 500 * 2 ** 20;
/** A zip is unpacked in memory to open it, so no larger one is written or read. */
const MOST_BYTES = 2000 * 2 ** 20;
const PACKED_ALREADY = /\.(fcs|lmd|xlsx|rds|rda|rdata|gz|xz)$/i;

const names = z.array(z.string());
const selection = z.object({ column: z.string(), value: z.string() }).optional();
const [name, number] = [z.string().optional(), z.number().optional()];

const recordSchema: z.ZodType<Settings> = z.object({
  format_version: z.literal(FORMAT_VERSION),
  setup: z.object({
    files: z.array(z.object({ path: z.string(), role: z.enum(ROLES) })),
    fcs: name,
    reading: readSettings,
  }),
  choices: z.object({
    ...{ who: names, antigens: names, controls: names, by: names, ignoredMarkers: names },
    ...{ stimulation: name, parent: name, group: name, compareAt: selection, negative: selection, only: selection },
    ...{ fewestCells: number, fewestPeople: number, countFilterThreshold: number },
    ...{ iterations: number, replications: number, seed: number },
    rename: z.record(z.string(), z.string()),
  }),
});

/** A finished run. */
export interface Archive {
  store: TabStore;
  job: Job;
  settings: Settings;
  /** The files that the job reads, or none if they are too large to keep. */
  data: Dropped[];
}

const sizeOf = (files: Dropped[]): number => sum(files.map(({ blob }) => blob.size));

export function dataToKeep(files: Dropped[], { setup }: Settings, isWorkspace: boolean): Dropped[] {
  const used = new Set(setup.files.filter(({ role }) => role !== 'unused').map(({ path }) => path));
  const data = files.filter(({ path }) => used.has(path) || (isWorkspace && isFcsName(path)));
  return sizeOf(data) > MOST_DATA_BYTES ? [] : data;
}

const guide = (holdsData: boolean): string =>
  [
    `To read the results, open ${RESULTS}report.html. The tables beside it open in a spreadsheet.`,
    'To look at them in the COMPASS page again, drop the zip on it.',
    `To repeat the fit: compass run ${JOB} --out again`,
    holdsData
      ? 'This zip holds a copy of the data.'
      : `The data were too large to include. Put them beside ${JOB} first.`,
    '',
  ].join('\r\n');

const tooLarge = (what: string, mend: string): InputError =>
  new InputError(`${what} more than 2,000 MB, which is too much for a tab. ${mend}`, { code: 'too_large' });

export async function writeArchive({ store, job, settings, data }: Archive): Promise<Blob> {
  const json = (value: object): Blob => new Blob([JSON.stringify(value, null, 2), '\n']);
  const entries: Dropped[] = [
    { path: GUIDE, blob: new Blob([guide(data.length > 0)]) },
    { path: JOB, blob: json(job) },
    { path: RECORD, blob: json({ format_version: FORMAT_VERSION, ...settings }) },
    ...[...store.results].map(([key, blob]) => ({ path: RESULTS + key, blob })),
    ...data,
  ];
  if (sizeOf(entries) > MOST_BYTES) throw tooLarge('These results take', 'Make fewer fits at a time.');
  const parts: Blob[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    parts.push(blobOf([chunk]));
  });
  for (const entry of entries) {
    const { path } = entry;
    const stream = PACKED_ALREADY.test(path) ? new ZipPassThrough(path) : new ZipDeflate(path, { level: 1 });
    zip.add(stream);
    for await (const chunk of inputFileOf(entry).open()) stream.push(chunk);
    stream.push(new Uint8Array(), true);
  }
  zip.end();
  return new Blob(parts, { type: 'application/zip' });
}

async function unzip({ path, blob }: Dropped): Promise<Record<string, Uint8Array>> {
  let unpacked = 0;
  const refuseAbove = (bytes: number): true => {
    if (bytes > MOST_BYTES) throw tooLarge(`${path} holds`, 'Unpack it, and open its report.html.');
    return true;
  };
  refuseAbove(blob.size);
  try {
    return unzipSync(new Uint8Array(await blob.arrayBuffer()), {
      filter: ({ originalSize }) => {
        unpacked += originalSize;
        return refuseAbove(unpacked);
      },
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${path} is damaged or cut short. Copy it again.`, { code: 'damaged_file' });
  }
}

export async function readArchive(zip: Dropped): Promise<Archive> {
  const entries = await unzip(zip);
  if (!entries[RECORD] || !entries[JOB])
    throw new InputError(`${zip.path} was not saved by this page. Unpack it, and drop its files.`, {
      code: 'unreadable_file',
    });
  const { setup, choices } = parseStored(entries[RECORD], `${zip.path}: ${RECORD}`, recordSchema, FORMAT_VERSION);
  const store = new TabStore();
  const data: Dropped[] = [];
  for (const [path, bytes] of Object.entries(entries)) {
    if (path.startsWith(RESULTS)) store.results.set(path.slice(RESULTS.length), blobOf([bytes]));
    else if (![RECORD, JOB, GUIDE].includes(path)) data.push({ path, blob: blobOf([bytes]) });
  }
  const job = await readJob(inputFileOf({ path: JOB, blob: blobOf([entries[JOB]]) }));
  return { store, job, settings: { setup, choices }, data };
}
