// Reads the files that a job names, each at the version that was there when the job was planned.

import pLimit from 'p-limit';
import * as z from 'zod';
import { listOf } from '../base/collections.ts';
import { unlessBadInput } from '../base/errors.ts';
import { MemoryStore } from '../base/store.ts';
import type { Survey } from '../cytometry/samples.ts';
import type { Container, ReadOptions } from '../input/container.ts';
import type { InputFile } from '../input/file.ts';
import { readContainers } from '../input/read.ts';
import { type Inputs, MissingInput, type Pinned, pinnedSchema } from './context.ts';
import { areWorkspaces, mayBeWorkspace } from './is-workspace.ts';
import type { JobEntry } from './job.ts';
import { type ReadSettings, readOptionsOf } from './options/settings.ts';
import { type Gates, type GateTask, gatesInThread } from './steps/gate.ts';
import type { Workspaces } from './workspaces.ts';

const oneOrMore = z.union([pinnedSchema, z.array(pinnedSchema)]);

export const sourceSchema = z.object({
  data: oneOrMore,
  control_data: pinnedSchema.optional(),
  meta: oneOrMore.optional(),
  /** Only for workspaces: the folders of FCS files. Without any, each workspace's own is searched. */
  fcs: z.array(z.string()).optional(),
});
export type Source = z.infer<typeof sourceSchema>;

/** Fits of one file follow each other, so a few containers are enough to read each file once. */
const CONTAINERS_KEPT = 16;
const PINS_AT_ONCE = 32;

export class Sources {
  private readonly inputs: Inputs;
  private readonly pins = new Map<string, Promise<Pinned>>();
  private readonly containers = new Map<string, Promise<Container[]>>();
  private readonly kinds = new Map<string, Promise<boolean>>();
  private readonly surveys = new Map<string, Promise<Survey>>();
  private readonly gates: Gates;
  private loaded: Promise<Workspaces> | undefined;

  /** Without `gates`, FCS files are gated on this thread, and their counts stay in memory. */
  constructor(inputs: Inputs, gates: Gates = gatesInThread(inputs, new MemoryStore(), '')) {
    this.inputs = inputs;
    this.gates = gates;
  }

  /** The readers of workspaces are loaded only for a job that has one. */
  workspaces(): Promise<Workspaces> {
    this.loaded ??= import('./workspaces.ts').then(({ Workspaces }) => new Workspaces(this.inputs, this.gates));
    return this.loaded;
  }

  /** The FCS files that have been found, by folder. */
  async listings(): Promise<[string, Pinned[]][]> {
    const found: [string, Pinned[]][] = [];
    for (const [folder, listing] of (await this.loaded)?.listings ?? []) {
      const pins = await listing.catch(unlessBadInput);
      if (pins) found.push([folder, pins]);
    }
    return found;
  }

  async hasWorkspace(entries: JobEntry[]): Promise<boolean> {
    const found = await pLimit(PINS_AT_ONCE).map(entries, (entry) => this.isWorkspace(entry).catch(unlessBadInput));
    return found.includes(true);
  }

  /** The samples of each workspace that can be read. */
  async surveysOf(entries: JobEntry[]): Promise<Survey[]> {
    const surveys = new Set<Survey>();
    await this.eachWorkspace(entries, async (source) => void surveys.add(await this.survey(source)));
    return [...surveys];
  }

  /** A task for each FCS file that the entries need, with all that they need of it. */
  async gateTasks(entries: JobEntry[]): Promise<GateTask[]> {
    const tasks = new Map<string, GateTask[]>();
    await this.eachWorkspace(entries, async (source, entry) => {
      const options = readOptionsOf(entry);
      const key = JSON.stringify([source, options]);
      if (tasks.has(key)) return;
      const [survey, meta] = [await this.survey(source), await this.openEach(source.meta ?? [])];
      tasks.set(key, await (await this.workspaces()).tasks(survey, meta, options));
    });
    return tasks.size === 0 ? [] : (await import('./workspaces.ts')).mergeTasks([...tasks.values()].flat());
  }

  /** A workspace's containers, with nothing counted. */
  async outline(entry: JobEntry): Promise<Container[]> {
    const source = await this.pin(entry);
    const [survey, meta] = [await this.survey(source), await this.openEach(source.meta ?? [])];
    return (await this.workspaces()).outline(survey, meta, readOptionsOf(entry));
  }

  async pin(entry: JobEntry): Promise<Source> {
    const { data = '', control_data, meta, fcs } = entry;
    return {
      data: await this.pinEach(data),
      ...((await this.isWorkspace(entry)) && { fcs: listOf(fcs) }),
      control_data: control_data === undefined ? undefined : await this.pinOnce(control_data),
      meta: meta === undefined ? undefined : await this.pinEach(meta),
    };
  }

  async anyMissing(entries: JobEntry[]): Promise<boolean> {
    const pins = await pLimit(PINS_AT_ONCE).map(entries, (entry) => this.pin(entry).catch((error: unknown) => error));
    return pins.some((pin) => pin instanceof MissingInput);
  }

  /** With `outline`, cell-level containers may come without their counts. */
  async read(source: Source, settings: ReadSettings, outline: boolean): Promise<Container[]> {
    const options = readOptionsOf(settings);
    const key = (isOutline: boolean): string => JSON.stringify([source, options, isOutline]);
    const outlined = await this.containers.get(key(true));
    if (outlined && (outline || outlined.every(({ layout }) => layout !== 'cells'))) return outlined;
    let reading = this.containers.get(key(outline));
    if (!reading) {
      reading = source.fcs
        ? this.readWorkspaces(source, options)
        : this.openAll(source).then((files) => readContainers(files, options, outline));
      this.containers.set(key(outline), reading);
      for (const old of [...this.containers.keys()].slice(0, -CONTAINERS_KEPT)) this.containers.delete(old);
    }
    return reading;
  }

  forget(): void {
    this.containers.clear();
    this.surveys.clear();
  }

  /** Bad input is passed over, because each fit reports its own. */
  private async eachWorkspace(
    entries: JobEntry[],
    visit: (source: Source, entry: JobEntry) => Promise<void>,
  ): Promise<void> {
    for (const entry of entries) {
      try {
        if (await this.isWorkspace(entry)) await visit(await this.pin(entry), entry);
      } catch (error) {
        unlessBadInput(error);
      }
    }
  }

  private async isWorkspace({ data = '', control_data, fcs }: JobEntry): Promise<boolean> {
    if (fcs === undefined && !listOf(data).some(mayBeWorkspace)) return false;
    const key = JSON.stringify([data, control_data, fcs]);
    const kind =
      this.kinds.get(key) ??
      this.pinEach(data).then(async (pins) => areWorkspaces(await this.openEach(pins), { control_data, fcs }));
    this.kinds.set(key, kind);
    return kind;
  }

  private survey({ data, fcs = [] }: Source): Promise<Survey> {
    const key = JSON.stringify([data, fcs]);
    const survey =
      this.surveys.get(key) ?? this.openEach(data).then(async (files) => (await this.workspaces()).survey(files, fcs));
    this.surveys.set(key, survey);
    return survey;
  }

  private async readWorkspaces(source: Source, options: ReadOptions): Promise<Container[]> {
    const [survey, meta] = [await this.survey(source), await this.openEach(source.meta ?? [])];
    return (await this.workspaces()).containers(survey, meta, options);
  }

  private pinEach(paths: string | string[]): Promise<Pinned | Pinned[]> {
    return typeof paths === 'string'
      ? this.pinOnce(paths)
      : pLimit(PINS_AT_ONCE).map(paths, (path) => this.pinOnce(path));
  }

  private openEach(pins: Pinned | Pinned[]): Promise<InputFile[]> {
    return pLimit(PINS_AT_ONCE).map([pins].flat(), (pinned) => this.inputs.open(pinned));
  }

  private pinOnce(path: string): Promise<Pinned> {
    const pinned = this.pins.get(path) ?? this.inputs.pin(path);
    this.pins.set(path, pinned);
    return pinned;
  }

  private async openAll({ data, control_data, meta }: Source): Promise<Parameters<typeof readContainers>[0]> {
    return {
      data: await this.openEach(data),
      control: control_data && (await this.inputs.open(control_data)),
      meta: meta && (await this.openEach(meta)),
    };
  }
}
