// What a run says when it ends: who and what was fitted, what was left out and why, and where the files are.

import { groupBy, unique } from '../../shared/base/collections.ts';
import { noticesOf } from '../../shared/base/notices.ts';
import { plural, quoteList } from '../../shared/base/words.ts';
import { qualityFlags } from '../../shared/inference/quality.ts';
import { hasResult } from '../../shared/pipeline/outcome.ts';
import type { JobSummary } from '../../shared/pipeline/summary.ts';
import { adviceOf } from '../../shared/result/diagnostics/verdict.ts';
import { isFitted, type StoredResult } from '../../shared/result/schema.ts';
import { exclusionsInWords } from '../../shared/study/exclusions.ts';
import { EXIT } from './exit.ts';
import { aligned } from './print.ts';
import { noticeLine, worded } from './wording.ts';

const MOST_LISTED = 40;
const MOST_FLAGS = 8;

const leftOut = ({ excluded }: StoredResult): string[] => exclusionsInWords(excluded, (names) => quoteList(names, 6));

export const noteLines = (source: Parameters<typeof noticesOf>[0]): string[] => noticesOf(source).map(noticeLine);

/** Each flag in full if there are few, and otherwise the first few and the names of the rest. */
function flagLines(result: StoredResult): string[] {
  const flags = qualityFlags(result);
  const rest = flags.slice(MOST_FLAGS);
  const names = quoteList(unique(rest.map(({ individual }) => individual)), MOST_LISTED);
  return [
    ...flags.slice(0, MOST_FLAGS).map(noticeLine),
    ...(rest.length > 0
      ? [
          `Warning: ${plural(rest.length, 'more warning')} about the samples of ${names}. ${isFitted(result) ? 'The report lists them all' : 'See "quality" in result.json'}.`,
        ]
      : []),
  ];
}

/** One line for a fit of a job, if any of its samples is flagged. */
export function describeFlags(name: string, result: StoredResult): string[] {
  const kinds = [...groupBy(qualityFlags(result), ({ code }) => code)].map(
    ([code, flags]) =>
      `${code.replaceAll('_', ' ')} (${quoteList(
        flags.map(({ individual }) => individual),
        6,
      )})`,
  );
  return kinds.length > 0
    ? [
        `Warning: ${name} has samples to check: ${kinds.join('; ')}. Its ${isFitted(result) ? 'report' : 'result.json'} has the figures.`,
      ]
    : [];
}

export function describeFit(result: StoredResult, wasKept: boolean): string[] {
  const { individuals, subsets, markers, fit, diagnostics } = result;
  const what = `${plural(individuals.length, 'individual')} and ${plural(subsets.length - 1, 'subset')} of ${markers.join(', ')}`;
  const lines = [...noteLines(result), ...leftOut(result), ...flagLines(result)];
  if (!fit || !diagnostics) return [...lines, `${wasKept ? 'It holds the counts of' : 'Prepared'} ${what}.`];
  const advice = isFitted(result) && adviceOf(result);
  return [
    ...lines,
    `${wasKept ? 'It covers' : 'Fitted'} ${what}.`,
    diagnostics.verdict,
    ...[...diagnostics.problems, ...(advice ? [worded(advice)] : [])].map((line) => `  ${line}`),
  ];
}

export function describeJob({ fits }: JobSummary): string[] {
  const verdict = (converged: boolean | null): string =>
    converged === null ? 'prepared' : converged ? 'converged' : 'NOT converged';
  const rows = fits
    .slice(0, MOST_LISTED)
    .map((fit) => [
      fit.name,
      hasResult(fit) ? verdict(fit.converged) : 'FAILED',
      String(fit.individuals ?? ''),
      fit.subsets === null ? '' : String(fit.subsets - 1),
    ]);
  const more = fits.length > MOST_LISTED ? [`… and ${fits.length - MOST_LISTED} more in summary.json`] : [];
  return [
    aligned([['fit', 'verdict', 'individuals', 'tested subsets'], ...rows], 2),
    ...more,
    `${fits.filter(hasResult).length} of ${plural(fits.length, 'fit')} have results.`,
  ];
}

/** What must be said even with --quiet. */
export function describeTrouble({ fits }: JobSummary): string[] {
  return fits
    .filter(({ state }) => state !== 'done')
    .slice(0, MOST_LISTED)
    .map(
      ({ name, state, reason, problem }) =>
        `${fits.length > 1 ? `${name}: ` : ''}${state === 'criteria_not_met' ? 'The stop criteria were not met. ' : ''}${problem ? noticeLine(problem) : reason}`,
    );
}

export function exitStatus({ fits }: JobSummary): number {
  const states = new Set(fits.map(({ state }) => state));
  if (states.has('failed')) return EXIT.failed;
  if (states.has('bad_input')) return EXIT.badInput;
  return states.has('criteria_not_met') ? EXIT.criteriaNotMet : EXIT.done;
}
