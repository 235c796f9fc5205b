// The settings of a deployment that bear on a job's time and cost.
import * as z from 'zod';
import { TAGS } from '../../aws/bucket-layout.ts';

const amount = z.coerce.number().positive();
const settingsSchema = z.object({
  maxJobCostUsd: amount,
  chainMemoryMb: amount,
  reduceMemoryMb: amount,
  concurrency: amount,
});

export type CloudSettings = z.infer<typeof settingsSchema>;

export const DEFAULT_SETTINGS: CloudSettings = {
  maxJobCostUsd: 100,
  chainMemoryMb: 1769,
  reduceMemoryMb: 3008,
  concurrency: 8,
};

/** A deployment of release 0.1.0 has none of these tags. */
export function settingsIn(tags: { key?: string; value?: string }[]): CloudSettings | undefined {
  const values = settingsSchema
    .keyof()
    .options.map((name) => [name, tags.find(({ key }) => key === TAGS[name])?.value]);
  return settingsSchema.safeParse(Object.fromEntries(values)).data;
}
