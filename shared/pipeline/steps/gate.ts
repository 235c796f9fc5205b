// Gates one FCS file for everything that a job wants of it, and stores the counts.
import * as z from 'zod';
import { range } from '../../base/collections.ts';
import { digest } from '../../base/digest.ts';
import { unlessBadInput } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { noticeSchema } from '../../base/schemas.ts';
import { getJson, type Store } from '../../base/store.ts';
import { VERSION } from '../../base/version.ts';
import type { Gating } from '../../cytometry/gating.ts';
import type { PanelCounts } from '../../cytometry/table.ts';
import type { CountRequest, GatedFile } from '../../cytometry/types.ts';
import { type Inputs, type Pinned, pinnedSchema } from '../context.ts';

const COUNTS_FORMAT_VERSION = 1;

const countsSchema = z.object({
  populations: z.array(z.tuple([z.string(), z.int()])),
  combinations: z.array(z.tuple([z.int(), z.int()])),
  notices: z.array(noticeSchema),
});

const wantSchema = z.object({
  /** Where the counts are stored. */
  key: z.string(),
  /** The populations to count. Without a list, all that can be gated. */
  populations: z.array(z.string()).optional(),
  /** The parent and the gates under it, and whether their combinations are counted too. */
  under: z.object({ parent: z.string(), gates: z.array(z.string()), combine: z.boolean() }).optional(),
});
export type Want = z.infer<typeof wantSchema>;

export const gateTaskSchema = z.object({
  file: pinnedSchema,
  bytes: z.number(),
  gating: z.custom<Gating>((value) => typeof value === 'object' && value !== null),
  wants: z.array(wantSchema),
});
export type GateTask = z.infer<typeof gateTaskSchema>;

/** One reading of a file's events. It survives JSON, so that another thread can do it. */
export interface Pass {
  file: Pinned;
  gating: Gating;
  requests: CountRequest[];
  populations: 'all' | 'needed';
}

export interface Gates {
  /** Counts are kept here, under `prefix`, for as long as the store lasts. */
  store: Store;
  prefix: string;
  /** How many files `runPass` can read at once. */
  threads: number;
  runPass(pass: Pass): Promise<GatedFile>;
}

export async function runPass(inputs: Inputs, { file, gating, requests, populations }: Pass): Promise<GatedFile> {
  const { gateFile } = await import('../../cytometry/gate-file.ts');
  return gateFile(await inputs.open(file), gating, requests, populations);
}

/** Gates on the caller's own thread. */
export const gatesInThread = (inputs: Inputs, store: Store, prefix: string): Gates => ({
  store,
  prefix,
  threads: 1,
  runPass: (pass) => runPass(inputs, pass),
});

/** The release is part of the name, because a later one may correct a rule. */
export const gatingName = ({ path, version }: Pinned, gating: Gating): string =>
  digest([COUNTS_FORMAT_VERSION, VERSION, path, version, JSON.stringify(gating)]);

export const countsKey = (prefix: string, name: string, want: Omit<Want, 'key'>): string =>
  `${prefix}${digest([name, want])}.json`;

/** Counts that cannot be read are as good as none, because the file can be gated again. */
export const loadCounts = (store: Store, key: string): Promise<PanelCounts | undefined> =>
  getJson(store, key, countsSchema, COUNTS_FORMAT_VERSION).catch(unlessBadInput);

function requestsOf({ under }: Want): CountRequest[] {
  if (!under) return [];
  const { parent, gates } = under;
  // Gates that are combinations already may be more than one request can hold.
  return range(Math.ceil(gates.length / LIMITS.markers)).map((at) => ({
    parent,
    markers: gates.slice(at * LIMITS.markers, (at + 1) * LIMITS.markers),
  }));
}

/** The task, less what the store has already. */
export async function remainderOf(store: Store, task: GateTask): Promise<GateTask> {
  const stored = await Promise.all(task.wants.map(({ key }) => loadCounts(store, key)));
  return { ...task, wants: task.wants.filter((_, at) => !stored[at]) };
}

/** Reads the file once, and gives the counts of each want. */
export async function gateTask(gates: Gates, { file, gating, wants }: GateTask): Promise<PanelCounts[]> {
  if (wants.length === 0) return [];
  const requests = wants.map(requestsOf);
  const populations = wants.every((want) => want.populations) ? 'needed' : 'all';
  const gated = await gates.runPass({ file, gating, requests: requests.flat(), populations });
  const found = wants.map((want, at) => ({
    populations: (want.populations ?? Object.keys(gated.counts)).map((path): [string, number] => [
      path,
      gated.counts[path],
    ]),
    combinations: want.under?.combine ? gated.requests[requests.slice(0, at).flat().length].combinations : [],
    notices: gated.notices,
  }));
  for (const [at, { key }] of wants.entries())
    await gates.store.put(key, JSON.stringify({ format_version: COUNTS_FORMAT_VERSION, ...found[at] }));
  return found;
}

/** Bad input is passed over here. It shows again, and is reported, where the counts are needed. */
export async function gateAhead(gates: Gates, task: GateTask): Promise<void> {
  await gateTask(gates, await remainderOf(gates.store, task)).catch(unlessBadInput);
}
