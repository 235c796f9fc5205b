// What a run was asked to do, and which versions of its files it read. It lies with the results, so it never expires.
import pLimit from 'p-limit';
import * as z from 'zod';
import { unlessBadInput } from '../shared/base/errors.ts';
import { getJson, type Store } from '../shared/base/store.ts';
import { type Inputs, type Pinned, pinnedSchema } from '../shared/pipeline/context.ts';
import type { PlannedFit } from '../shared/pipeline/expand.ts';
import { requestSchema } from './bucket-layout.ts';

const FORMAT_VERSION = 1;
/** Downloads leave this folder out. */
const RECORD_FILE = '.run/inputs.json';
const CHECKS_AT_ONCE = 32;

const recordSchema = z.object({
  request: requestSchema,
  job: z.unknown(),
  pins: z.array(pinnedSchema),
  /** Only for workspaces: the FCS files that were found under each folder. */
  listings: z.array(z.tuple([z.string(), z.array(pinnedSchema)])).optional(),
});
export type RunInputs = z.infer<typeof recordSchema>;

export const saveRunInputs = (store: Store, out: string, record: RunInputs): Promise<void> =>
  store.put(out + RECORD_FILE, JSON.stringify({ format_version: FORMAT_VERSION, ...record }));

/** A run has no record if it could not read its job, or if release 0.1.0 planned it. */
export const loadRunInputs = (store: Store, out: string): Promise<RunInputs | undefined> =>
  getJson(store, out + RECORD_FILE, recordSchema, FORMAT_VERSION);

/** Every file that the fits read, once. */
export function pinsOf(fits: Pick<PlannedFit, 'source'>[]): Pinned[] {
  const pins = fits.flatMap(({ source }) => [source?.data, source?.control_data, source?.meta].flat());
  return [...new Map(pins.flatMap((pin) => (pin ? [[pin.name, pin] as const] : []))).values()];
}

/** The pins whose versions can still be read. */
export async function survivingPins(inputs: Inputs, pins: Pinned[]): Promise<Pinned[]> {
  const survives = await pLimit(CHECKS_AT_ONCE).map(pins, async (pin) => {
    if ((await inputs.pin(pin.name).catch(unlessBadInput))?.version === pin.version) return true;
    // A file that was pinned by its ETag has no old version to go back to.
    return pin.version.startsWith('version:') && (await inputs.open(pin).catch(unlessBadInput)) !== undefined;
  });
  return pins.filter((_, at) => survives[at]);
}

/** Inputs that keep to these versions, and take any other file as it is now. */
export function withPins(inputs: Inputs, pins: Pinned[]): Inputs {
  const byName = new Map(pins.map((pin) => [pin.name, pin]));
  return {
    pin: async (name) => byName.get(name) ?? inputs.pin(name),
    open: (pinned) => inputs.open(pinned),
    listFcs: async (folder) => (await inputs.listFcs(folder)).map((pin) => byName.get(pin.name) ?? pin),
  };
}

export const allPins = (record: RunInputs | undefined): Pinned[] => [
  ...(record?.pins ?? []),
  ...(record?.listings ?? []).flatMap(([, pins]) => pins),
];

/** Inputs that keep to a run's own record, so that an FCS file that has arrived since is not seen. */
export function asRecorded(inputs: Inputs, { pins, listings }: RunInputs): Inputs {
  const byFolder = new Map(listings);
  return { ...withPins(inputs, pins), listFcs: async (folder) => byFolder.get(folder) ?? inputs.listFcs(folder) };
}
