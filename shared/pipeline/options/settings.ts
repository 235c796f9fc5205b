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
import { CALL_OPTIONS, COMPARE_OPTIONS } from './inference.ts';
import { READ_OPTIONS } from './reading.ts';
import {
  criteriaType,
  SAMPLING_OPTIONS,
  type Stage,
  WARMUP_PARTS,
  WARMUP_STAGES,
  type WarmupStage,
} from './sampling.ts';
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
  ...shapeOf(CALL_OPTIONS),
  ...shapeOf(COMPARE_OPTIONS),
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
type Stages = Partial<Record<Stage, StageCriteria>>;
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
  stop_criteria: Stages & { warmup: StageCriteria; sample: StageCriteria };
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
export const needsDiagnostics = (stage: StageCriteria = {}): boolean =>
  [stage.mean_gd, stage.max_gd, stage.min_es, stage.min_unique, stage.max_se].some((bound) => bound !== undefined);

/** The stages of warm-up whose draws are judged, in order. */
export const judgedStages = ({ stop_criteria }: Sampling): WarmupStage[] =>
  WARMUP_STAGES.filter((stage) => needsDiagnostics(stop_criteria[stage]));

export const isChecked = (sampling: Sampling): boolean => sampling.until_converged || judgedStages(sampling).length > 0;

/** Criteria that are given outside any stage belong to sampling. */
export function stagesOf({
  preburn,
  burn,
  adapt,
  warmup,
  sample,
  ...unstaged
}: FitSettings['stop_criteria'] = {}): Stages {
  const hasSample = sample || Object.keys(unstaged).length > 0;
  return { preburn, burn, adapt, warmup, sample: hasSample ? { ...unstaged, ...sample } : undefined };
}

/** The parts of warm-up that have criteria. The others are left out, so that they change no fingerprint. */
export const givenParts = (stages: Stages): [WarmupStage, StageCriteria][] =>
  WARMUP_PARTS.flatMap((part): [WarmupStage, StageCriteria][] => {
    const given = stages[part] ?? {};
    return Object.values(given).some((value) => value !== undefined) ? [[part, given]] : [];
  });

function refuseIdleOptions(sampling: Sampling): void {
  const invalid = { code: 'invalid_option' } as const;
  if (isChecked(sampling) && sampling.replications < FEWEST_CHAINS)
    throw new InputError(
      words`${option('replications')}: convergence is judged by comparing chains, which takes at least ${FEWEST_CHAINS}.`,
      invalid,
    );
  const idle = (['step_size', 'max_tries'] as const).find((key) => !isChecked(sampling) && sampling[key] !== undefined);
  if (idle)
    throw new InputError(
      words`${option(idle)} has no effect without ${option('until_converged')} or ${option('stop_criteria')}. Add one, or remove it.`,
      invalid,
    );
  const unbounded = WARMUP_STAGES.find((stage) => {
    const given = sampling.stop_criteria[stage];
    return !needsDiagnostics(given) && (given?.selection || given?.omit_mpsrf === false);
  });
  if (unbounded)
    throw new InputError(
      words`${option('stop_criteria')}: ${unbounded} says what to judge but gives no bound. Add one, such as max_gd.`,
      invalid,
    );
}

type SamplingSettings = Pick<FitSettings, keyof SamplingOptions>;

/** Fills in the defaults, and refuses nothing. */
export function filledSampling(settings: SamplingSettings): Sampling {
  const filled = mapOptions(
    SAMPLING_OPTIONS,
    (declared, key) => settings[key as keyof SamplingSettings] ?? declared.default,
  ) as WithDefaults;
  const stages = stagesOf(filled.stop_criteria);
  const { warmup = {}, sample } = stages;
  const until_converged = sample !== undefined || filled.until_converged;
  return {
    ...filled,
    iterations: until_converged ? settings.iterations : filled.iterations,
    until_converged,
    stop_criteria: { ...Object.fromEntries(givenParts(stages)), warmup, sample: sample ?? {} },
    thin: filled.thin || 1,
  };
}

export function samplingOf(settings: SamplingSettings): Sampling {
  const sampling = filledSampling(settings);
  refuseIdleOptions(sampling);
  return sampling;
}
