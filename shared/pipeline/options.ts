// The options of a fit. One set of names serves job files, the library and stored results; flags are their kebab-case.
import * as z from 'zod';
import { listOf } from '../base/collections.ts';
import { InputError } from '../base/errors.ts';
import { names, text } from '../base/schemas.ts';
import type { ReadOptions } from '../input/container.ts';
import { DEFAULT_SEED } from '../numeric/random.ts';
import { FEWEST_CHAINS } from '../result/diagnostics/criteria.ts';
import { FAMILIES } from '../result/series.ts';
import { DEFAULT_CATEGORY_FILTER, type StudyOptions } from '../study/options.ts';

const whole = (least: number, most: number): z.ZodInt => z.int('expected a whole number').min(least).max(most);
const MOST_ITERATIONS = 100_000_000;

export const formatShape = {
  sheet: text.describe('The sheet of a workbook, or the object in an R file, to read.'),
  encoding: text.describe('The code page of a text file that is not Unicode, such as windows-1250.'),
  decimal: z.enum(['point', 'comma']).describe('The decimal mark, where the file leaves it open.'),
};

export const readShape = {
  individual_id: names.describe('The column, or columns, that identify an individual.'),
  sample_id: text.describe('The column that identifies a sample, and joins the data to the metadata.'),
  parent_count: text.describe("The column with each sample's total number of cells."),
  parent: text.describe('Fit only this parent population of a file that has several.'),
  markers: z.array(text).min(1).describe('The markers, where the column names leave them open.'),
  rename: z.record(z.string(), text).describe('New names for markers, by their names in the file.'),
  count_column: text.describe('In a long table, the column of counts.'),
  subset_column: text.describe('In a long table, the column that names the combination.'),
  ...formatShape,
};

const criteria = z
  .strictObject({
    selection: z
      .array(z.enum(FAMILIES))
      .min(1)
      .describe('The quantities that mean_gd, max_gd and min_es judge. Default: all.'),
    mean_gd: z.number().gt(1).describe('The mean R-hat must be below this.'),
    max_gd: z.number().gt(1).describe('Every R-hat must be below this.'),
    omit_mpsrf: z.boolean().describe('With false, the multivariate R-hat counts too. Default: true.'),
    min_es: z.number().positive().describe('The smallest bulk or tail effective size.'),
    min_unique: whole(1, MOST_ITERATIONS).describe('The fewest distinct draws of each alpha in each chain.'),
    max_se: z.number().positive().describe('The largest standard error of any mean_gamma.'),
    iter: whole(1, MOST_ITERATIONS).describe('The fewest iterations of each chain in this stage.'),
  })
  .partial();

export const fitShape = {
  treatment: text.describe('An R expression that selects the stimulated samples.'),
  control: text.describe('An R expression that selects the unstimulated samples.'),
  subset: text.describe('An R expression that selects the samples to consider.'),
  category_filter: text
    .nullable()
    .describe(`Which subsets to keep, as R over x, or "none". Default: ${DEFAULT_CATEGORY_FILTER}`),
  filter_lowest_frequency: whole(0, 1000).describe('Drop this many of the least expressed markers.'),
  filter_specific_markers: names.describe('Drop these markers.'),
  dropDegreeOne: z
    .union([z.boolean(), names], 'expected true, false or a list of markers')
    .describe("Merge single-marker subsets, or these markers', into the null."),
  countFilterThreshold: z.number().min(0).describe('Drop samples whose parent count is not above this.'),
  model: z.literal('discrete').describe('The only model.'),
  init_with_fisher: z.boolean().describe("Allow a response only where Fisher's one-sided test gives p < 0.025."),
  iterations: whole(1, MOST_ITERATIONS).describe(
    'Sweeps per chain after warm-up, and the number of pooled draws. Default: 40000.',
  ),
  replications: whole(1, 256).describe('Independent chains. Default: 8.'),
  seed: whole(-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER).describe(`Default: ${DEFAULT_SEED}.`),
  until_converged: z.boolean().describe('Sample until the stop criteria hold.'),
  stop_criteria: z
    .strictObject({ warmup: criteria, sample: criteria, ...criteria.shape })
    .partial()
    .describe(
      'Criteria that add to the defaults, or override their namesakes. Those outside a stage are for sampling.',
    ),
  step_size: whole(1, MOST_ITERATIONS).describe(
    'Iterations between checks. Default: as many as the last check suggests.',
  ),
  max_tries: whole(1, 1000).describe('The most checks in each stage. Default: 20.'),
  thin: z
    .union([z.boolean(), whole(1, 10_000)], 'expected true, false or a whole number from 1')
    .describe('Run this many sweeps per iteration; or, with true, thin the draws to about their effective size.'),
  search_width: z
    .number()
    .min(0.1)
    .max(10)
    .describe('Divides the target acceptance rate, so that larger values take larger steps. Default: 1.'),
  extend: z.boolean().describe('Add sweeps to the finished fit, without starting again.'),
  keep_original_data: z.boolean().describe("Store every sample's counts in the result, as orig."),
  run_model_or_return_data: z
    .enum(['run_model', 'return_data'])
    .describe('With return_data, stop once the counts are prepared.'),
  verbose: z.boolean().describe('Print progress and notes. Default: true.'),
};

const fitSettings = z.strictObject(fitShape).partial();
export const readSettings = z.strictObject(readShape).partial();

export type StageCriteria = z.infer<typeof criteria>;
export type ReadSettings = z.infer<typeof readSettings>;

/** The library takes functions wherever a job takes an expression. */
export type FitSettings = Omit<z.infer<typeof fitSettings>, 'treatment' | 'control' | 'subset' | 'category_filter'> &
  Partial<Pick<StudyOptions, 'treatment' | 'control' | 'subset'>> & {
    category_filter?: StudyOptions['category_filter'] | null;
  };

/** Everything that the steps need to know once the counts are prepared. */
export const samplingSchema = z.object({
  init_with_fisher: z.boolean(),
  /** When sampling until the criteria hold, the fewest; absent if the user gave none. */
  iterations: z.number().optional(),
  replications: z.number(),
  seed: z.number(),
  until_converged: z.boolean(),
  stop_criteria: z.object({ warmup: criteria, sample: criteria }),
  step_size: z.number().optional(),
  max_tries: z.number().optional(),
  thin: z.union([z.literal(true), z.number()]),
  search_width: z.number(),
  run_model_or_return_data: fitShape.run_model_or_return_data,
});

export type Sampling = z.infer<typeof samplingSchema>;

export const readOptionsOf = ({
  individual_id,
  sample_id,
  parent_count,
  parent,
  markers,
  rename,
  count_column,
  subset_column,
  sheet,
  encoding,
  decimal,
}: ReadSettings): ReadOptions => ({
  individual_id: individual_id === undefined ? undefined : listOf(individual_id),
  ...{ sample_id, parent_count, parent, markers, rename, count_column, subset_column, sheet, encoding, decimal },
});

export function studyOptionsOf(settings: FitSettings): StudyOptions {
  const { treatment, control, subset, category_filter = DEFAULT_CATEGORY_FILTER, dropDegreeOne = false } = settings;
  if (treatment === undefined)
    throw new InputError('treatment is required: an expression for the stimulated samples, such as stim == "Env".');
  if (control === undefined)
    throw new InputError('control is required: an expression for the unstimulated samples, such as stim == "negctrl".');
  return {
    treatment,
    control,
    subset,
    category_filter: category_filter ?? 'none',
    filter_lowest_frequency: settings.filter_lowest_frequency ?? 0,
    filter_specific_markers: listOf(settings.filter_specific_markers),
    dropDegreeOne: typeof dropDegreeOne === 'boolean' ? dropDegreeOne : listOf(dropDegreeOne),
    countFilterThreshold: settings.countFilterThreshold ?? 0,
  };
}

/** Whether a stage's criteria need its draws looked at, and not only counted. */
export const isJudged = (stage: StageCriteria): boolean =>
  [stage.mean_gd, stage.max_gd, stage.min_es, stage.min_unique, stage.max_se].some((bound) => bound !== undefined);

export function stagesOf({ warmup, sample, ...unstaged }: FitSettings['stop_criteria'] = {}): {
  warmup?: StageCriteria;
  sample?: StageCriteria;
} {
  return { warmup, sample: sample || Object.keys(unstaged).length > 0 ? { ...unstaged, ...sample } : undefined };
}

export function samplingOf(settings: FitSettings): Sampling {
  const { warmup = {}, sample } = stagesOf(settings.stop_criteria);
  const until_converged = sample !== undefined || (settings.until_converged ?? false);
  const replications = settings.replications ?? 8;
  const isChecked = until_converged || isJudged(warmup);
  if (isChecked && replications < FEWEST_CHAINS) {
    throw new InputError(
      `replications: convergence is judged by comparing chains, which takes at least ${FEWEST_CHAINS}.`,
    );
  }
  const idle = (['step_size', 'max_tries'] as const).find((key) => !isChecked && settings[key] !== undefined);
  if (idle)
    throw new InputError(`${idle} has no effect without until_converged or stop_criteria. Add one, or remove it.`);
  if (!isJudged(warmup) && (warmup.selection || warmup.omit_mpsrf === false)) {
    throw new InputError('stop_criteria.warmup says what to judge but gives no bound. Add one, such as max_gd.');
  }
  return {
    init_with_fisher: settings.init_with_fisher ?? false,
    iterations: settings.iterations ?? (until_converged ? undefined : 40_000),
    replications,
    seed: settings.seed ?? DEFAULT_SEED,
    until_converged,
    stop_criteria: { warmup, sample: sample ?? {} },
    step_size: settings.step_size,
    max_tries: settings.max_tries,
    thin: settings.thin || 1,
    search_width: settings.search_width ?? 1,
    run_model_or_return_data: settings.run_model_or_return_data ?? 'run_model',
  };
}
