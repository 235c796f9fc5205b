// Schemas that several layers share.
import * as z from 'zod';
import * as declared from './declaration.ts';
import type { Notice } from './notices.ts';

export const text = declared.text(z);

const mentionSchema = z.object({
  option: z.string(),
  value: z.union([z.string(), z.number(), z.boolean(), z.array(z.string())]).optional(),
});

export const noticeSchema: z.ZodType<Notice> = z.object({
  code: z.string(),
  severity: z.enum(['note', 'warning', 'error']),
  option: z.string().optional(),
  parts: z.array(z.union([z.string(), mentionSchema])),
});
