// A fit's calls and comparison, as its `negative` and `compare` options ask for them.
import { toCsv } from '../base/csv.ts';
import { errorOfNotice, InputError, noticeOfError } from '../base/errors.ts';
import { type Notice, warning } from '../base/notices.ts';
import { type PhrasePart, words } from '../base/phrase.ts';
import type { Content } from '../base/store.ts';
import { type Comparison, comparisonOf, type Responders, respondersOf } from '../inference/of-result.ts';
import { COMPARISON_COLUMNS, comparisonRows, respondersTable } from '../inference/tables.ts';
import type { FittedResult } from '../result/schema.ts';
import { tidyCsv } from '../result/tables.ts';
import type { Study } from '../study/study.ts';
import type { Choices } from './choices.ts';
import { INFERENCE_FILES, INFERENCE_FORMAT_VERSION, type Inference, inferenceSchema } from './inference-file.ts';

/** A comparison's `group` and `subset` have other names among the options of a fit. */
const NAMES_IN_FIT: Record<string, string> = { group: 'compare', subset: 'compare_subset' };

function inFitTerms(notice: Notice): Notice {
  const renamed = (name: string): string => NAMES_IN_FIT[name] ?? name;
  const part = (each: PhrasePart): PhrasePart =>
    typeof each === 'string' ? each : { ...each, option: renamed(each.option) };
  return { ...notice, ...(notice.option && { option: renamed(notice.option) }), parts: notice.parts.map(part) };
}

function askInFitTerms<Answer extends { notices: Notice[] }>(ask: () => Answer): Answer {
  try {
    const answer = ask();
    return { ...answer, notices: answer.notices.map(inFitTerms) };
  } catch (error) {
    throw error instanceof InputError ? errorOfNotice(inFitTerms(noticeOfError(error))) : error;
  }
}

export const callsOf = (result: FittedResult, { negative, rate, score, group }: Choices): Responders | undefined =>
  negative === undefined ? undefined : askInFitTerms(() => respondersOf(result, { negative, rate, score, group }));

const comparisonFor = (result: FittedResult, { group, within, subset }: Choices): Comparison | undefined =>
  group === undefined ? undefined : askInFitTerms(() => comparisonOf(result, { group, within, subset }));

/** The study with equal scores for everyone and no subset to test. It meets the same refusals as its fit would. */
function unsampled(study: Study): FittedResult {
  const zeros = study.individuals.map(() => 0);
  const blank = {
    subsets: study.subsets.slice(-1),
    scores: { FS: zeros, PFS: zeros },
    fit: { mean_gamma: zeros.map(() => [0]) },
    diagnostics: { converged: true, quantities: [] },
  };
  return { ...study, ...blank } as unknown as FittedResult;
}

/**
 * Refuses a bad expression or column before any sampling. A fit that stands alone is also refused if its individuals
 * allow no answer, as when nobody is a negative. In a job that may be true of only some fits, so they go on.
 */
export function refuseBadChoices(study: Study, choices: Choices | undefined, isAlone: boolean): void {
  for (const ask of choices ? [callsOf, comparisonFor] : []) {
    try {
      ask(unsampled(study), choices ?? {});
    } catch (error) {
      if (isAlone || !(error instanceof InputError) || error.code !== 'invalid_option') throw error;
    }
  }
}

/** Says, before any sampling, if there are too few known negatives to call anyone. */
export const negativesLacking = (study: Study, choices: Choices = {}): Notice[] =>
  attempt(() => callsOf(unsampled(study), choices), 'calls', [])?.notices.filter(
    ({ code }) => code === 'too_few_negatives',
  ) ?? [];

/** Gives `undefined`, and adds the reason to `problems`, if this fit's individuals allow no answer. */
export function attempt<Answer>(
  ask: () => Answer,
  what: 'calls' | 'comparison',
  problems: Notice[],
): Answer | undefined {
  try {
    return ask();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    problems.push(warning(`no_${what}`, words`this fit has no ${what}. ${error.phrase}`));
    return undefined;
  }
}

/** The CSV files of a fit's calls and comparison, by name. */
export function inferenceTables(
  result: FittedResult,
  { choices, calls, comparison }: Inference,
): Record<string, Content> {
  const responders = calls && callsOf(result, choices);
  return {
    ...(responders && { [INFERENCE_FILES.responders]: tidyCsv(respondersTable(result, responders)) }),
    ...(comparison && { [INFERENCE_FILES.comparison]: toCsv(COMPARISON_COLUMNS, comparisonRows([comparison])[0]) }),
  };
}

/** Those tables and inference.json. A fit with no choices has none of them. */
export function inferenceFiles(result: FittedResult, choices: Choices | undefined): Record<string, Content> {
  if (!choices) return {};
  const problems: Notice[] = [];
  // Parsing keeps only the stored fields, and fixes their order.
  const inference = inferenceSchema.parse({
    format_version: INFERENCE_FORMAT_VERSION,
    fingerprint: result.fingerprint,
    choices,
    calls: attempt(() => callsOf(result, choices), 'calls', problems),
    comparison: attempt(() => comparisonFor(result, choices), 'comparison', problems),
    problems,
  });
  return { ...inferenceTables(result, inference), [INFERENCE_FILES.record]: `${JSON.stringify(inference)}\n` };
}
