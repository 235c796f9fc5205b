// The counts that a fit is given, and what was left out of them. These are also the first fields of result.json.

import * as z from 'zod';
import { matrixSchema as counts } from '../base/json.ts';
import { noticeSchema } from '../base/schemas.ts';

const columnTypeSchema = z.object({
  kind: z.enum(['number', 'date', 'factor', 'text']),
  levels: z.array(z.string()).optional(),
  ordered: z.boolean().optional(),
  declared: z.boolean().optional(),
  hasTextNA: z.boolean().optional(),
  inSeconds: z.boolean().optional(),
});

export const studySchema = z.object({
  individuals: z.array(z.string()),
  markers: z.array(z.string()),
  /** The subsets' names, with the null subset last. */
  subsets: z.array(z.string()),
  data: z.object({
    n_s: counts,
    n_u: counts,
    counts_s: z.array(z.number()),
    counts_u: z.array(z.number()),
    /** A row for each subset, holding 0 or 1 for each marker and then the number of positive markers. */
    categories: counts,
    individual_id: z.array(z.string()),
    sample_id: z.string().nullable(),
    parent: z.string().nullable(),
    meta_columns: z.array(z.string()),
    meta: z.array(z.record(z.string(), z.string())),
    /** Every subset before `category_filter` and `dropDegreeOne`. */
    unfiltered: z.object({ subsets: z.array(z.string()), categories: counts, n_s: counts, n_u: counts }),
  }),
  excluded: z.array(
    z.object({ kind: z.enum(['sample', 'individual', 'marker', 'subsets']), name: z.string(), reason: z.string() }),
  ),
  notes: z.array(z.string()),
  /** The notes as data. Release 0.1.0 stored only the sentences. */
  notices: z.array(noticeSchema).optional(),
  /** The type of each of `data.meta_columns`. It is kept outside `data`, which the fingerprint covers. */
  meta_types: z.record(z.string(), columnTypeSchema).optional(),
});

export type Study = z.infer<typeof studySchema>;
export type Exclusion = Study['excluded'][number];
