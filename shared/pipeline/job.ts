// The job file: one schema for `compass run`, S3 and the library.

import * as z from 'zod';
import { InputError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { text } from '../base/schemas.ts';
import { refuseNewerFormat } from '../base/store.ts';
import { validate } from '../base/validate.ts';
import { type InputFile, readWhole, streamOf } from '../input/file.ts';
import { decodeText } from '../input/formats/decode.ts';
import { FILE_OPTIONS } from './options/reading.ts';
import { STAGES } from './options/sampling.ts';
import { fitShape, readShape, shapeOf, stagesOf, withRSpellings } from './options/settings.ts';
import { JOB_OPTIONS } from './options/study.ts';

const JOB_FORMAT_VERSION = 1;

/** The keys whose values are paths. */
export const FILE_KEYS = ['data', 'control_data', 'meta'] as const;

const entryShape = {
  name: text.describe('What to call these fits.'),
  ...shapeOf(FILE_OPTIONS),
  ...readShape,
  ...fitShape,
  treatment: z
    .union(
      [text, z.record(text, text).refine((map) => Object.keys(map).length > 0, 'must name at least one treatment')],
      'expected an expression, or a map of names to expressions',
    )
    .describe(
      'An R expression that selects the stimulated samples, or a map of names to such expressions for one fit each.',
    ),
  ...shapeOf(JOB_OPTIONS),
};

const entrySchema = z.strictObject(entryShape).partial();

export const jobSchema = z
  .strictObject({
    $schema: z.string(),
    format_version: z.literal(JOB_FORMAT_VERSION),
    ...entryShape,
    fits: z.array(entrySchema).min(1).max(LIMITS.fits).describe("Fits that override the job's options."),
  })
  .partial()
  .meta({ title: 'compass-ics job' });

export type Job = z.infer<typeof jobSchema>;
export type JobEntry = z.infer<typeof entrySchema>;

export function parseJob(value: unknown, source?: string): Job {
  refuseNewerFormat(source ?? 'The job', (value as Job | null)?.format_version, JOB_FORMAT_VERSION);
  const job = validate(jobSchema, value, source);
  const lacking = (job.fits ?? [job]).findIndex((entry) => (entry.data ?? job.data) === undefined);
  if (lacking >= 0)
    throw new InputError(
      `${source ?? 'The job'}: ${job.fits ? `fits[${lacking}].` : ''}data is required: the path of the data file.`,
      { code: 'missing_option', option: 'data' },
    );
  return { ...withRSpellings(job), ...(job.fits && { fits: job.fits.map(withRSpellings) }) };
}

export async function readJob(file: InputFile): Promise<Job> {
  const bytes = await readWhole(file.open(), LIMITS.jobBytes, file.name);
  let json = '';
  for await (const chunk of decodeText(streamOf(bytes), file.name, undefined, () => {})) json += chunk;
  const { parseUsersJson } = await import('./users-json.ts');
  return parseJob(parseUsersJson(json, file.name), file.name);
}

/** The job's entries, each with the job's own options beneath it. */
export function entriesOf({ fits, $schema, format_version, name, ...common }: Job): JobEntry[] {
  return (fits ?? [{}]).map((entry) => {
    const stages = STAGES.flatMap((stage) => {
      const [under, over] = [stagesOf(common.stop_criteria)[stage], stagesOf(entry.stop_criteria)[stage]];
      return under || over ? [[stage, { ...under, ...over }]] : [];
    });
    const given = Object.entries(entry).filter(([, value]) => value !== undefined);
    return {
      ...common,
      ...Object.fromEntries(given),
      ...(stages.length > 0 && { stop_criteria: Object.fromEntries(stages) }),
    };
  });
}
