// The end of a run's summary: who responded, and whether the groups differ.
import { noticeLine } from '../../node/terminal/wording.ts';
import { groupBy } from '../../shared/base/collections.ts';
import type { Notice } from '../../shared/base/notices.ts';
import { plural, quoteList } from '../../shared/base/words.ts';
import { type GroupComparison, SCORE_NAMES, SIGNIFICANCE } from '../../shared/inference/comparison.ts';
import { adjustAcrossFits, subsetAcrossFits } from '../../shared/inference/tables.ts';
import type { Inference } from '../../shared/pipeline/inference-file.ts';
import type { AskedFit } from '../../shared/pipeline/job-inference.ts';

const MOST_FITS = 20;

type Calls = NonNullable<Inference['calls']>;

const rounded = (value: number): number => Number(value.toPrecision(2));
const percent = (share: number): string => `${Math.round(100 * share)}%`;

function rateText({ responders, tested, rate, lower, upper }: Calls['overall']): string {
  return `${responders} of ${tested} (${percent(rate ?? 0)}; 95% interval ${percent(lower ?? 0)} to ${percent(upper ?? 1)})`;
}

function callLines({ score, rate, cutoff, overall, rates }: Calls): string[] {
  if (cutoff === null) return [];
  const groups = rates.filter(({ tested }) => tested > 0);
  return [
    `Responders: ${rateText(overall)}.`,
    ...(groups.length > 1 ? groups.map((group) => `  ${group.group}: ${rateText(group)}`) : []),
    `  A call needs a ${score} above ${Number(cutoff.toPrecision(3))}, from ${plural(overall.negatives, 'known negative')} at a false-positive rate of ${rounded(100 * rate)}%.`,
  ];
}

/** `p` holds the scores' p-values, adjusted across this many `fits`. */
function comparisonLines(
  { groups, scores, subsets }: GroupComparison,
  p: Record<'FS' | 'PFS', number>,
  fits: number,
): string[] {
  const ofScores = SCORE_NAMES.map((name) => {
    const { medians, effects } = scores[name];
    const shift = effects?.shift.estimate ?? 0;
    const direction = shift === 0 ? 'differs between the groups' : `is higher in ${groups[shift > 0 ? 1 : 0].name}`;
    const finding = p[name] <= SIGNIFICANCE ? direction : 'shows no clear difference';
    return `  ${name} ${finding} (medians ${medians.map(rounded).join(', ')}; p = ${rounded(p[name])}).`;
  });
  const differing = subsets.filter(({ mean_gamma, net }) =>
    [mean_gamma, net].some((test) => test && subsetAcrossFits(test.p_adjusted, fits) <= SIGNIFICANCE),
  );
  return [
    `Comparison: ${groups.map(({ name, size }) => `${name} (${size})`).join(' against ')}.`,
    ...ofScores,
    `  The probability or magnitude of response differs in ${differing.length} of ${plural(subsets.length, 'subset')}, after adjustment.`,
  ];
}

/** The run has already said whether each fit converged. */
const noticesIn = ({ problems, calls, comparison }: Inference): Notice[] =>
  [...problems, ...(calls?.notices ?? []), ...(comparison?.notices ?? [])].filter(
    ({ code }) => code !== 'not_converged',
  );

/** Each notice once, with the fits that it concerns. With `quiet`, only why an answer is missing. */
export function describeDoubts(asked: AskedFit[], isJob: boolean, quiet: boolean): string[] {
  const isShown = ({ code }: Notice): boolean =>
    !quiet || ['no_calls', 'no_comparison', 'too_few_negatives'].includes(code);
  const said = asked.flatMap(({ fit, inference }) =>
    noticesIn(inference)
      .filter(isShown)
      .map((notice) => ({ name: fit.name, line: noticeLine(notice) })),
  );
  return [...groupBy(said, ({ line }) => line)].slice(0, MOST_FITS).map(([line, own]) =>
    isJob
      ? `${quoteList(
          own.map(({ name }) => name),
          4,
        )}: ${line}`
      : line,
  );
}

export function describeAnswers(asked: AskedFit[], isJob: boolean): string[] {
  const comparisons = asked.flatMap(({ inference }) => inference.comparison ?? []);
  const across = adjustAcrossFits(comparisons);
  const lines = asked.slice(0, MOST_FITS).flatMap(({ fit, inference: { calls, comparison } }) => {
    const own = [
      ...(calls ? callLines(calls) : []),
      ...(comparison ? comparisonLines(comparison, across[comparisons.indexOf(comparison)], comparisons.length) : []),
    ];
    return isJob && own.length > 0 ? [fit.name, ...own.map((line) => `  ${line}`)] : own;
  });
  if (asked.length > MOST_FITS) lines.push(`… and ${asked.length - MOST_FITS} more in the job's tables`);
  if (comparisons.length > 1) lines.push(`These p-values are adjusted across ${comparisons.length} fits.`);
  return lines;
}
