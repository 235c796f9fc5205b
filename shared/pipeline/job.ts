// The job file: one schema for `compass run`, S3 and the library.
import * as z from 'zod';
import { InputError, messageOf } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { names, text } from '../base/schemas.ts';
import { refuseNewerFormat } from '../base/store.ts';
import { validate } from '../base/validate.ts';
import { type InputFile, readWhole, streamOf } from '../input/file.ts';
import { decodeText } from '../input/formats/decode.ts';
import { fitShape, readShape, stagesOf } from './options.ts';

const JOB_FORMAT_VERSION = 1;

const sourceShape = {
  data: text.describe('The data file, relative to the job file.'),
  control_data: text.describe('For two matrices: the unstimulated counts, data being the stimulated ones.'),
  meta: text.describe('A metadata file, relative to the job file.'),
};

/** The keys whose values are paths. */
export const FILE_KEYS = ['data', 'control_data', 'meta'] as const;

const entryShape = {
  name: text.describe('What to call these fits.'),
  ...sourceShape,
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
  by: names.describe('One fit for each combination of values in these columns.'),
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
    );
  return job;
}

/** JSON.parse keeps only the last of two equal keys, which would silently drop an option or an antigen. */
function repeatedKey(json: string): string | undefined {
  const open: Set<string>[] = [];
  for (const [token, key] of json.matchAll(/[{}]|("[^"\\]*(?:\\.[^"\\]*)*")\s*:|"[^"\\]*(?:\\.[^"\\]*)*"/g)) {
    if (token === '{') open.push(new Set());
    else if (token === '}') open.pop();
    else if (key && open[open.length - 1].has(key)) return key;
    else if (key) open[open.length - 1].add(key);
  }
  return undefined;
}

export async function readJob(file: InputFile): Promise<Job> {
  const bytes = await readWhole(file.open(), LIMITS.jobBytes, file.name);
  let json = '';
  for await (const chunk of decodeText(streamOf(bytes), file.name, undefined, () => {})) json += chunk;
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch (error) {
    const position = Number(/position (\d+)/.exec(messageOf(error))?.[1]);
    const line = Number.isNaN(position) ? '' : `, line ${json.slice(0, position).split('\n').length}`;
    throw new InputError(
      `${file.name}${line}: this is not valid JSON (${messageOf(error)}). JSON has no comments or trailing commas, and a quote inside text is written \\".`,
    );
  }
  const twice = repeatedKey(json);
  if (twice) throw new InputError(`${file.name}: the key ${twice} appears twice in one object. Remove one.`);
  return parseJob(value, file.name);
}

/** The job's entries, each with the job's own options beneath it. */
export function entriesOf({ fits, $schema, format_version, name, ...common }: Job): JobEntry[] {
  return (fits ?? [{}]).map((entry) => {
    const stages = (['warmup', 'sample'] as const).flatMap((stage) => {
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
