// What passes between steps: keys and counters, never data.
import * as z from 'zod';
import { WARMUP_PARTS } from './options/sampling.ts';

/** The version of every JSON working file. */
export const WORK_FORMAT_VERSION = 1;

/** Prefixes in the store, each empty or ending with a slash. */
export const runSchema = z.object({
  work: z.string(),
  out: z.string(),
  /** Where fits with `extend` find what they go on from. */
  previous: z.string().optional(),
});

export const fitRefSchema = z.object({ run: runSchema, index: z.int().min(0) });

export const fitMessageSchema = z.object({
  ...fitRefSchema.shape,
  name: z.string(),
  /** The fit's own prefixes. */
  work: z.string(),
  out: z.string(),
  next: z.enum(['advance', 'reduce', 'done']),
  chains: z.array(z.int()),
  /** Sweeps are counted from the start: every chain is to reach `target`, and adapts until `warmup`. */
  warmup: z.int(),
  target: z.int(),
  /** Checks made in the current stage, and rounds in all. */
  tries: z.int(),
  rounds: z.int(),
  /** Criteria that warm-up ended without meeting. */
  warmupUnmet: z.boolean(),
  /** The part of warm-up that the next check judges, and the sweep after which it began. Without it, all of warm-up. */
  part: z.object({ name: z.enum(WARMUP_PARTS), from: z.int() }).optional(),
  /** The last check met a damaged checkpoint, so each chain reads all of its own before it goes on. */
  damaged: z.boolean().optional(),
  /** Earlier attempts at sampling, in order, as they stood when the chains were found to disagree. */
  abandoned: z.array(z.object({ warmup: z.int(), target: z.int() })).optional(),
});

export const chainMessageSchema = z.object({ fit: fitMessageSchema, chain: z.int().min(0) });

export type Run = z.infer<typeof runSchema>;
export type FitRef = z.infer<typeof fitRefSchema>;
export type FitMessage = z.infer<typeof fitMessageSchema>;
export type ChainMessage = z.infer<typeof chainMessageSchema>;
