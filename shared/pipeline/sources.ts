// Reads the files that a job names, each at the version that was there when the job was planned.
import pLimit from 'p-limit';
import * as z from 'zod';
import type { Container } from '../input/container.ts';
import type { InputFile } from '../input/file.ts';
import { readContainers } from '../input/read.ts';
import { type Inputs, MissingInput, type Pinned, pinnedSchema } from './context.ts';
import type { JobEntry } from './job.ts';
import { type ReadSettings, readOptionsOf } from './options/settings.ts';

const oneOrMore = z.union([pinnedSchema, z.array(pinnedSchema)]);

export const sourceSchema = z.object({
  data: oneOrMore,
  control_data: pinnedSchema.optional(),
  meta: oneOrMore.optional(),
});
export type Source = z.infer<typeof sourceSchema>;

/** Fits of one file follow each other, so a few containers are enough to read each file once. */
const CONTAINERS_KEPT = 16;
const PINS_AT_ONCE = 32;

export class Sources {
  private readonly inputs: Inputs;
  private readonly pins = new Map<string, Promise<Pinned>>();
  private readonly containers = new Map<string, Promise<Container[]>>();

  constructor(inputs: Inputs) {
    this.inputs = inputs;
  }

  async pin({ data = '', control_data, meta }: JobEntry): Promise<Source> {
    return {
      data: await this.pinEach(data),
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
      reading = this.openAll(source).then((files) => readContainers(files, options, outline));
      this.containers.set(key(outline), reading);
      for (const old of [...this.containers.keys()].slice(0, -CONTAINERS_KEPT)) this.containers.delete(old);
    }
    return reading;
  }

  forget(): void {
    this.containers.clear();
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
