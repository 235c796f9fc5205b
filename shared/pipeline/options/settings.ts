// The schemas that the declared options give, and their values with the defaults filled in.
import * as z from 'zod';
import { listOf } from '../../base/collections.ts';
import { type Declaration, type Declarations, helpWithDefault, type ShapeOf } from '../../base/declaration.ts';
import { InputError } from '../../base/errors.ts';
import { option, words } from '../../base/phrase.ts';
import type { ReadOptions } from '../../input/container.ts';
import { FEWEST_CHAINS } from '../../result/diagnostics/criteria.ts';
import { DEFAULT_CATEGORY_FILTER, type StudyOptions } from '../../study/options.ts';
import { FORMAT_OPTIONS } from './format.ts';
import { READ_OPTIONS } from './reading.ts';
import { criteriaType, SAMPLING_OPTIONS } from './sampling.ts';
import { RUN_OPTIONS, STUDY_OPTIONS } from './study.ts';

const mapOptions = <T>(group: Declarations, make: (declared: Declaration, key: string) => T): Record<string, T> =>
  Object.fromEntries(Object.entries(group).map(([key, declared]) => [key, make(declared, key)]));

export const shapeOf = <Group extends Declarations>(group: Group): ShapeOf<Group> =>
  mapOptions(group, (declared) => declared.type(z).describe(helpWithDefault(declared))) as ShapeOf<Group>;

export const formatShape = shapeOf(FORMAT_OPTIONS);
export const readShape = { ...shapeOf(READ_OPTIONS), ...formatShape };
const studyShape = shapeOf(STUDY_OPTIONS);
const samplingShape = shapeOf(SAMPLING_OPTIONS);

/** R spells two options in camel case. Their flags' names with underscores are accepted too. */
const OTHER_SPELLINGS = { drop_degree_one: 'dropDegreeOne', count_filter_threshold: 'countFilterThreshold' } as const;

export const fitShape = {
  ...studyShape,
  drop_degree_one: studyShape.dropDegreeOne,
  count_filter_threshold: studyShape.countFilterThreshold,
  ...samplingShape,
  ...shapeOf(RUN_OPTIONS),
};

export function withRSpellings<Settings extends object>(settings: Settings): Settings {
  const respelled = { ...settings } as Record<string, unknown>;
  for (const [other, key] of Object.entries(OTHER_SPELLINGS)) {
    if (respelled[other] === undefined) continue;
    if (respelled[key] !== undefined)
      throw new InputError(`${other} and ${key} are the same option. Give one.`, {
        code: 'invalid_option',
        option: key,
      });
    respelled[key] = respelled[other];
    delete respelled[other];
  }
  return respelled as Settings;
}

const fitSettings = z.strictObject(fitShape).partial();
export const readSettings = z.strictObject(readShape).partial();
const criteria = criteriaType(z);

export type StageCriteria = z.infer<typeof criteria>;
export type ReadSettings = z.infer<typeof readSettings>;

/** The library takes functions wherever a job takes an expression. */
export type FitSettings = Omit<z.infer<typeof fitSettings>, 'treatment' | 'control' | 'subset' | 'category_filter'> &
  Partial<Pick<StudyOptions, 'treatment' | 'control' | 'subset'>> & {
    category_filter?: StudyOptions['category_filter'] | null;
  };

type SamplingOptions = typeof SAMPLING_OPTIONS;
type WithDefaults = {
  [Key in keyof SamplingOptions]: SamplingOptions[Key] extends { default: unknown }
    ? NonNullable<FitSettings[Key]>
    : FitSettings[Key];
};

/** The sampling options as the steps read them. */
export type Sampling = Omit<WithDefaults, 'iterations' | 'stop_criteria' | 'thin'> & {
  /** When sampling until the criteria hold, this is the fewest, and is absent if the user gave none. */
  iterations?: number;
  stop_criteria: { warmup: StageCriteria; sample: StageCriteria };
  thin: true | number;
};

/** An option that a stored specification lacks, being older than the option, gets its default. */
export const samplingSchema = z.object(
  mapOptions(SAMPLING_OPTIONS, (declared, key) =>
    declared.default === undefined || key === 'iterations'
      ? declared.type(z).optional()
      : declared.type(z).default(declared.default),
  ),
) as unknown as z.ZodType<Sampling>;

export function readOptionsOf(settings: ReadSettings): ReadOptions {
  const own = Object.fromEntries(Object.keys(readShape).map((key) => [key, settings[key as keyof ReadSettings]]));
  return { ...own, individual_id: settings.individual_id === undefined ? undefined : listOf(settings.individual_id) };
}

const missingSelector = (key: string, samples: string, value: string): InputError =>
  new InputError(
    words`${option(key)} is required: an expression for the ${samples} samples, such as stim == "${value}".`,
    {
      code: 'missing_option',
    },
  );

export function studyOptionsOf(settings: FitSettings): StudyOptions {
  const { treatment, control, subset, category_filter = DEFAULT_CATEGORY_FILTER, dropDegreeOne = false } = settings;
  if (treatment === undefined) throw missingSelector('treatment', 'stimulated', 'Env');
  if (control === undefined) throw missingSelector('control', 'unstimulated', 'negctrl');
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

/** Whether a stage has a criterion that needs diagnostics of its draws, and not only a count of its sweeps. */
export const needsDiagnostics = (stage: StageCriteria): boolean =>
  [stage.mean_gd, stage.max_gd, stage.min_es, stage.min_unique, stage.max_se].some((bound) => bound !== undefined);

/** Criteria that are given outside any stage belong to sampling. */
export function stagesOf({ warmup, sample, ...unstaged }: FitSettings['stop_criteria'] = {}): {
  warmup?: StageCriteria;
  sample?: StageCriteria;
} {
  return { warmup, sample: sample || Object.keys(unstaged).length > 0 ? { ...unstaged, ...sample } : undefined };
}

function refuseIdleOptions({ until_converged, stop_criteria: { warmup }, ...sampling }: Sampling): void {
  const isChecked = until_converged || needsDiagnostics(warmup);
  const invalid = { code: 'invalid_option' } as const;
  if (isChecked && sampling.replications < FEWEST_CHAINS)
    throw new InputError(
      words`${option('replications')}: convergence is judged by comparing chains, which takes at least ${FEWEST_CHAINS}.`,
      invalid,
    );
  const idle = (['step_size', 'max_tries'] as const).find((key) => !isChecked && sampling[key] !== undefined);
  if (idle)
    throw new InputError(
      words`${option(idle)} has no effect without ${option('until_converged')} or ${option('stop_criteria')}. Add one, or remove it.`,
      invalid,
    );
  if (!needsDiagnostics(warmup) && (warmup.selection || warmup.omit_mpsrf === false))
    throw new InputError(
      words`${option('stop_criteria')}: warmup says what to judge but gives no bound. Add one, such as max_gd.`,
      invalid,
    );
}

export function samplingOf(settings: FitSettings): Sampling {
  const filled = mapOptions(
    SAMPLING_OPTIONS,
    (declared, key) => settings[key as keyof FitSettings] ?? declared.default,
  ) as WithDefaults;
  const { warmup = {}, sample } = stagesOf(filled.stop_criteria);
  const until_converged = sample !== undefined || filled.until_converged;
  const sampling: Sampling = {
    ...filled,
    iterations: until_converged ? settings.iterations : filled.iterations,
    until_converged,
    stop_criteria: { warmup, sample: sample ?? {} },
    thin: filled.thin || 1,
  };
  refuseIdleOptions(sampling);
  return sampling;
}
