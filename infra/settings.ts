import type * as z from 'zod';
import { settingsSchema } from '../aws/stack-settings.ts';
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

export const SETTING_NAMES: string[] = Object.keys(settingsSchema.shape);

export type Settings = z.infer<typeof settingsSchema>;

export const resolveSettings = (settings: PipelineSettings): Settings =>
  validate(settingsSchema, settings, 'CompassPipeline');
