// summary.json: what became of each fit of a job.
import * as z from 'zod';
import { getJson, type Store } from '../base/store.ts';
import { choicesSchema } from './choices.ts';
import { outcomeSchema } from './outcome.ts';

export const SUMMARY_FORMAT_VERSION = 1;
export const SUMMARY_FILE = 'summary.json';

const summarySchema = z.object({
  format_version: z.literal(SUMMARY_FORMAT_VERSION),
  fits: z.array(
    z.object({
      name: z.string(),
      /** Relative to the summary; empty for a job of one fit. */
      folder: z.string(),
      labels: z.record(z.string(), z.string()),
      ...outcomeSchema.shape,
      individuals: z.int().nullable(),
      subsets: z.int().nullable(),
      /** Absent unless the fit was asked for calls or a comparison. */
      choices: choicesSchema.optional(),
      /** Only for a workspace: how our counts compare with those that it stores. */
      count_check: z.array(z.string()).optional(),
    }),
  ),
});

export type JobSummary = z.infer<typeof summarySchema>;

export const readSummary = (store: Store, prefix: string): Promise<JobSummary | undefined> =>
  getJson(store, prefix + SUMMARY_FILE, summarySchema, SUMMARY_FORMAT_VERSION);
