// inference.json: a fit's choices and their answers, kept so that nothing later has to permute again.
import * as z from 'zod';
import { noticeSchema } from '../base/schemas.ts';
import { getJson, type Store } from '../base/store.ts';
import { type Choices, choicesSchema } from './choices.ts';

export const INFERENCE_FORMAT_VERSION = 1;

export const INFERENCE_FILES = {
  record: 'inference.json',
  responders: 'responders.csv',
  comparison: 'comparison.csv',
  /** Only a job has this. */
  breadth: 'breadth.csv',
} as const;

export const JOB_TABLES = [INFERENCE_FILES.responders, INFERENCE_FILES.comparison, INFERENCE_FILES.breadth];

export const tablesFor = ({ negative, group }: Choices): string[] => [
  ...(negative === undefined ? [] : [INFERENCE_FILES.responders]),
  ...(group === undefined ? [] : [INFERENCE_FILES.comparison]),
];

const figure = z.number().nullable();
const numbers = z.array(z.number());
const notices = z.array(noticeSchema);

const rateSchema = z.object({
  group: z.string().nullable(),
  negatives: z.int(),
  tested: z.int(),
  responders: z.int(),
  rate: figure,
  lower: figure,
  upper: figure,
});

const callsSchema = z.object({
  score: z.enum(['PFS', 'FS']),
  rate: z.number(),
  cutoff: figure,
  overall: rateSchema,
  rates: z.array(rateSchema),
  notices,
});

const effect = z.object({ estimate: z.number(), lower: figure, upper: figure });
const test = { statistic: figure, p: z.number() };
const scoreTest = z.object({
  ...test,
  medians: numbers,
  effects: z.object({ shift: effect, superiority: effect }).nullable(),
});
const subsetTest = z.object({ ...test, p_adjusted: z.number(), means: numbers }).nullable();

const comparisonSchema = z.object({
  groups: z.array(z.object({ name: z.string(), size: z.int() })),
  test: z.enum(['rank_sum', 'signed_rank', 'kruskal_wallis']),
  exact: z.boolean(),
  permutations: z.number(),
  scores: z.object({ FS: scoreTest, PFS: scoreTest }),
  subsets: z.array(z.object({ subset: z.string(), mean_gamma: subsetTest, net: subsetTest })),
  profile: z.object(test).nullable(),
  notices,
});

export const inferenceSchema = z.object({
  format_version: z.literal(INFERENCE_FORMAT_VERSION),
  /** That of the fit which was asked. */
  fingerprint: z.string(),
  choices: choicesSchema,
  calls: callsSchema.optional(),
  comparison: comparisonSchema.optional(),
  /** Why calls or a comparison that were asked for could not be made. */
  problems: notices,
});

export type Inference = z.infer<typeof inferenceSchema>;

export const readInference = (store: Store, prefix: string): Promise<Inference | undefined> =>
  getJson(store, prefix + INFERENCE_FILES.record, inferenceSchema, INFERENCE_FORMAT_VERSION);
