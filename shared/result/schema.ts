// The schema of result.json. docs/results.md describes each field.

import * as z from 'zod';
import { matrixSchema as matrix } from '../base/json.ts';
import { noticeSchema } from '../base/schemas.ts';
import { studySchema } from '../study/study.ts';
import { FAMILIES } from './families.ts';

export const RESULT_FORMAT_VERSION = 1;

const numbers = z.array(z.number());
const figure = z.number().nullable();

const quantitySchema = z.object({
  family: z.enum(FAMILIES),
  index: z.number(),
  /** The name of the subset or individual that the quantity belongs to. */
  name: z.string(),
  rhat: figure,
  ess_bulk: figure,
  ess_tail: figure,
  mcse_mean: figure,
  gelman_rubin: figure,
  stuck: z.boolean(),
  /** The fewest distinct draws in any chain. It is counted only for α. */
  unique: figure,
});

const scoresSchema = z.object({
  FS: numbers,
  PFS: numbers,
  FS_lower: numbers,
  FS_upper: numbers,
  PFS_lower: numbers,
  PFS_upper: numbers,
});

/** The summaries and diagnostics that are computed from draws, before any criterion is applied. */
export const measurementsSchema = z.object({
  chains: z.number(),
  draws_per_chain: z.number(),
  mean_gamma: matrix,
  mean_gamma_se: matrix.nullable(),
  scores: scoresSchema,
  quantities: z.array(quantitySchema),
  mpsrf: figure,
  /** ln α_s of the null subset at each distant mode that was seen but not weighed. Absent if there is none. */
  unweighed_modes: z.array(z.number()).optional(),
});

const diagnosticsSchema = z.object({
  converged: z.boolean(),
  verdict: z.string(),
  problems: z.array(z.string()),
  advice: z.string().nullable(),
  max_rhat: figure,
  min_ess_bulk: figure,
  min_ess_tail: figure,
  max_mean_gamma_se: figure,
  mpsrf: figure,
  /** ln α_s of the null subset at each distant mode that was seen but not weighed. Absent if there is none. */
  unweighed_modes: z.array(z.number()).optional(),
  /** This is `null` unless the user set stop criteria. */
  criteria_met: z.boolean().nullable(),
  unmet_criteria: z.array(z.string()),
  quantities: z.array(quantitySchema),
});

export const callSchema = z.record(z.string(), z.unknown());

const fitSchema = z.object({
  model: z.literal('discrete'),
  call: callSchema,
  categories: matrix,
  mean_gamma: matrix,
  mean_gamma_se: matrix.nullable(),
  mean_alpha_s: numbers,
  mean_alpha_u: numbers,
  A_alphas: numbers,
  A_alphau: numbers,
  A_gamma: numbers,
  posterior: z.object({ p_s: matrix, p_u: matrix, diff: matrix, logd: matrix }),
  /** The number of draws kept from each chain, in the order of the draws files. */
  chain_lengths: numbers,
  /** This is `null` for a fit imported from R. One sweep in every `stride` was kept as a draw. */
  sampling: z.object({ warmup: z.number(), sweeps: z.number(), stride: z.number(), chain_key: z.string() }).nullable(),
});

export const origSchema = z.object({
  markers: z.array(z.string()),
  columns: z.array(z.string()),
  samples: z.array(
    z.object({
      id: z.string(),
      meta: z.array(z.string()),
      total: z.number(),
      counts: z.record(z.string(), z.number()),
    }),
  ),
});

/** A notice about one individual's samples. `figure` is the count of cells, or the control's positive share. */
const qualityFlagSchema = z.intersection(z.object({ individual: z.string(), figure: z.number() }), noticeSchema);

export const resultSchema = z.object({
  format_version: z.literal(RESULT_FORMAT_VERSION),
  /** The release that wrote the file. */
  version: z.string(),
  /** A hash of the counts and options, used to tell whether an output folder already holds this fit. */
  fingerprint: z.string(),
  ...studySchema.shape,
  /** Release 0.1.0 stored no flags. */
  quality: z.array(qualityFlagSchema).optional(),
  fit: fitSchema.optional(),
  scores: scoresSchema.optional(),
  diagnostics: diagnosticsSchema.optional(),
  orig: origSchema.optional(),
});

export type QuantityDiagnostics = z.infer<typeof quantitySchema>;
export type QualityFlag = z.infer<typeof qualityFlagSchema>;
export type Measurements = z.infer<typeof measurementsSchema>;
export type Diagnostics = z.infer<typeof diagnosticsSchema>;
/** A result of `return_data` has no `fit`, `scores` or `diagnostics`. */
export type StoredResult = z.infer<typeof resultSchema>;
export type FittedResult = StoredResult & Required<Pick<StoredResult, 'fit' | 'scores' | 'diagnostics'>>;

export const isFitted = (result: StoredResult): result is FittedResult =>
  Boolean(result.fit && result.scores && result.diagnostics);
