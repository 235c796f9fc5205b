// A deployment's settings, with the limits that the stack checks and the defaults that `cloud init` writes.
import * as z from 'zod';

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
