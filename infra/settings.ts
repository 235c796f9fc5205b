import * as z from 'zod';
import { validate } from '../shared/base/validate.ts';

export interface PipelineSettings {
  /** Memory of a chain's function. 1,769 MB buys one whole vCPU, and a chain uses one. @default 1769 */
  readonly chainMemoryMb?: number;
  /** Memory of the functions that read data or hold a fit's draws. Larger fits are refused. @default 3008 */
  readonly reduceMemoryMb?: number;
  /** How long a chain's function runs before it checkpoints and hands over. @default 900 */
  readonly chainTimeoutSeconds?: number;
  /** Fits of one job that run at once. The default suits a new account, whose Lambda quota may be 10. @default 1 */
  readonly fitConcurrency?: number;
  /** Chains of one fit that run at once; 40 at most. @default 8 */
  readonly chainConcurrency?: number;
  /** How long a job waits for data that have not arrived. @default 15 */
  readonly dataWaitMinutes?: number;
  /** When working files expire. A job may run for a day less. @default 7 */
  readonly workExpiryDays?: number;
  /** A job that is estimated to cost more US dollars than this is refused before it samples. @default 100 */
  readonly maxJobCostUsd?: number;
  /** How long replaced or deleted inputs and results are kept as old versions. @default - for ever */
  readonly oldVersionExpiryDays?: number;
  /** An address that is told when a run ends. Its owner must confirm the subscription. @default - none */
  readonly notifyEmail?: string;
}

const memory = z.int().min(512).max(10_240);

export const settingsSchema = z.strictObject({
  chainMemoryMb: memory.default(1769),
  reduceMemoryMb: memory.default(3008),
  chainTimeoutSeconds: z.int().min(60).max(900).default(900),
  fitConcurrency: z.int().min(1).max(10_000).default(1),
  chainConcurrency: z.int().min(1).max(40).default(8),
  // Each half-minute of waiting takes 9 events of the job's history.
  dataWaitMinutes: z.int().min(0).max(720).default(15),
  workExpiryDays: z.int().min(2).max(365).default(7),
  maxJobCostUsd: z.number().positive().default(100),
  oldVersionExpiryDays: z.int().min(1).optional(),
  notifyEmail: z.email().optional(),
});

export const SETTING_NAMES: string[] = Object.keys(settingsSchema.shape);

export type Settings = z.infer<typeof settingsSchema>;

export const resolveSettings = (settings: PipelineSettings): Settings =>
  validate(settingsSchema, settings, 'CompassPipeline');
