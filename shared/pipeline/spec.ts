// A fit's specification: its counts and resolved options, fixed before any chain starts.

import * as z from 'zod';
import { lazily } from '../base/collections.ts';
import { digest } from '../base/digest.ts';
import { InputError } from '../base/errors.ts';
import { jsonParts } from '../base/json.ts';
import { option, Phrase, words } from '../base/phrase.ts';
import { getJson, type Store } from '../base/store.ts';
import { quoteList } from '../base/words.ts';
import { type Container, MATRIX_COLUMN } from '../input/container.ts';
import { subsetName } from '../input/subsets.ts';
import type { SamplerSettings } from '../model/segment.ts';
import { callSchema, origSchema, type StoredResult } from '../result/schema.ts';
import type { StudyOptions } from '../study/options.ts';
import { prepareStudy } from '../study/prepare.ts';
import { type Study, studySchema } from '../study/study.ts';
import { choicesOf, choicesSchema, refuseIdleChoices } from './choices.ts';
import { WORK_FORMAT_VERSION } from './messages.ts';
import { samplingInCall, samplingInChainKey } from './options/fingerprint.ts';
import { type FitSettings, judgedStages, samplingOf, samplingSchema, studyOptionsOf } from './options/settings.ts';
import { rowSelectors, withoutRepeatedControls } from './row-controls.ts';

const specSchema = z.object({
  format_version: z.literal(WORK_FORMAT_VERSION),
  study: studySchema,
  sampling: samplingSchema,
  call: callSchema,
  orig: origSchema.optional(),
  /** These shape only the tables of calls and comparisons, and the report. */
  choices: choicesSchema.optional(),
  /** Covers everything that shapes the result. */
  fingerprint: z.string(),
  /** Covers only what shapes the chains, so fits that share it can continue one another. */
  chainKey: z.string(),
  /** After warm-up, each chain keeps one sweep in this many. */
  stride: z.number(),
  /** The sweeps of the finished fit that this one extends. */
  resumed: z.object({ warmup: z.number(), sweeps: z.number() }).optional(),
});

export type FitSpec = z.infer<typeof specSchema>;

const origOf = ({ markers, columns, samples }: Container): StoredResult['orig'] => ({
  markers,
  columns,
  samples: samples
    .filter(({ uncounted }) => uncounted === undefined)
    .map(({ id, meta, total, counts }) => ({
      id,
      meta,
      total,
      counts: Object.fromEntries([...counts].map(([mask, cells]) => [subsetName(mask, markers), cells])),
    })),
});

/** A fit that fails writes no notes, so its error must say if samples were left out for want of their files. */
function prepareOrExplain(container: Container, options: StudyOptions): Study {
  try {
    return prepareStudy(container.hasRowControls ? withoutRepeatedControls(container, options) : container, options);
  } catch (error) {
    const missing = container.notices?.find(({ code, severity }) => code === 'missing_fcs' && severity === 'warning');
    if (!(error instanceof InputError && missing)) throw error;
    throw new InputError(words`${error.phrase} ${new Phrase(missing.parts)}`, error);
  }
}

export function specify(container: Container, settings: FitSettings, where?: StudyOptions['where']): FitSpec {
  if (container.individualId.length === 0) {
    throw new InputError(
      words`${option('individual_id')} is required: the column of ${container.source} that names the individual. Found: ${quoteList(container.columns.filter(Boolean))}.`,
      { code: 'missing_option' },
    );
  }
  const sampling = samplingOf(settings);
  refuseIdleChoices(settings);
  const studyOptions = studyOptionsOf(
    container.layout === 'two matrices'
      ? {
          ...settings,
          treatment: settings.treatment ?? `${MATRIX_COLUMN} == "n_s"`,
          control: settings.control ?? `${MATRIX_COLUMN} == "n_u"`,
        }
      : { ...settings, ...(container.hasRowControls && rowSelectors(settings)) },
  );
  const options = { ...studyOptions, where };
  const study = prepareOrExplain(container, options);
  const keep_original_data = settings.keep_original_data ?? false;
  const orig = keep_original_data ? origOf(container) : undefined;
  const resolved = {
    individual_id: container.individualId,
    ...studyOptions,
    where: where?.length ? Object.fromEntries(where) : undefined,
    model: 'discrete',
    ...samplingInCall(sampling),
    keep_original_data,
  };
  const call = JSON.parse(
    JSON.stringify(resolved, (_, value) => (typeof value === 'function' ? String(value) : value)),
  );
  return {
    format_version: WORK_FORMAT_VERSION,
    study,
    sampling,
    call,
    orig,
    choices: choicesOf(settings),
    // Notes and exclusions name the file, which may be reached by another path next time.
    fingerprint: digest([study.individuals, study.subsets, study.data, call, orig]),
    chainKey: digest([study.data.n_s, study.data.n_u, ...samplingInChainKey(sampling)]),
    stride: sweepsPerIteration(sampling) * (sampling.until_converged ? 1 : sampling.replications),
  };
}

export const sweepsPerIteration = ({ thin }: FitSpec['sampling']): number => (thin === true ? 1 : thin);

export const samplerSettings = ({ sampling, stride }: FitSpec): SamplerSettings => ({
  seed: sampling.seed,
  keepEvery: stride,
  thin: sweepsPerIteration(sampling),
  searchWidth: sampling.search_width,
  keepWarmup: judgedStages(sampling).length > 0,
});

const specKey = (work: string): string => `${work}spec.json`;

export const saveSpec = (store: Store, work: string, spec: FitSpec): Promise<void> =>
  store.put(
    specKey(work),
    lazily(() => jsonParts(spec)),
  );

export const loadSpecIfAny = (store: Store, work: string): Promise<FitSpec | undefined> =>
  getJson(store, specKey(work), specSchema, WORK_FORMAT_VERSION);

export async function loadSpec(store: Store, work: string): Promise<FitSpec> {
  const spec = await loadSpecIfAny(store, work);
  if (!spec) throw new Error(`The working file ${store.describe(specKey(work))} has gone. Run the job again.`);
  return spec;
}
