// The rows of responders.csv and comparison.csv.
import type { CsvCell } from '../base/csv.ts';
import { byIndividual, type TidyTable } from '../result/tables.ts';
import type { Study } from '../study/study.ts';
import { holm } from './adjust.ts';
import type { Calls } from './calls.ts';
import { type GroupComparison, SCORE_NAMES } from './comparison.ts';

/** A known negative has empty cells in place of its p, q and call. */
export const respondersTable = (study: Study, { calls }: Calls): TidyTable =>
  byIndividual(study, ['score', 'p', 'q', 'responder', 'borderline'], (i) => {
    const { score, p, q, responder, borderline } = calls[i];
    return [[score, p ?? '', q ?? '', String(responder ?? ''), String(borderline ?? '')]];
  });

export const COMPARISON_COLUMNS = [
  'outcome',
  'subset',
  'groups',
  'sizes',
  'averages',
  'statistic',
  'p',
  'p_adjusted',
  'p_across_fits',
  'shift',
  'shift_lower',
  'shift_upper',
  'superiority',
  'superiority_lower',
  'superiority_upper',
] as const;

type AcrossFits = Record<'FS' | 'PFS' | 'profile', number>;

/** Holm's adjustment of each outcome over the fits of a job. A fit with no test of its profile counts as p = 1. */
export function adjustAcrossFits(comparisons: readonly GroupComparison[]): AcrossFits[] {
  const [FS, PFS] = SCORE_NAMES.map((name) => holm(comparisons.map(({ scores }) => scores[name].p)));
  const profile = holm(comparisons.map((comparison) => comparison.profile?.p ?? 1));
  return comparisons.map((_, at) => ({ FS: FS[at], PFS: PFS[at], profile: profile[at] }));
}

/** A subset's adjusted p-value is multiplied by the number of fits, because a fit with one true difference still holds other subsets with none. */
export const subsetAcrossFits = (adjusted: number, fits: number): number => Math.min(1, fits * adjusted);

type Row = Partial<Record<(typeof COMPARISON_COLUMNS)[number], CsvCell>>;

function rowsOf({ scores, profile, subsets }: GroupComparison, across: AcrossFits, fits: number): Row[] {
  const ofScores = SCORE_NAMES.map((outcome): Row => {
    const { statistic, p, medians, effects } = scores[outcome];
    return {
      ...{ outcome, averages: medians.join(' | '), statistic, p, p_adjusted: p, p_across_fits: across[outcome] },
      shift: effects?.shift.estimate,
      shift_lower: effects?.shift.lower,
      shift_upper: effects?.shift.upper,
      superiority: effects?.superiority.estimate,
      superiority_lower: effects?.superiority.lower,
      superiority_upper: effects?.superiority.upper,
    };
  });
  const ofProfile = profile
    ? [{ outcome: 'profile', ...profile, p_adjusted: profile.p, p_across_fits: across.profile }]
    : [];
  const ofSubsets = (['mean_gamma', 'net'] as const).flatMap((outcome) =>
    subsets.flatMap(({ subset, [outcome]: test }) =>
      test
        ? [
            {
              outcome,
              subset,
              ...test,
              averages: test.means.join(' | '),
              p_across_fits: subsetAcrossFits(test.p_adjusted, fits),
            },
          ]
        : [],
    ),
  );
  return [...ofScores, ...ofProfile, ...ofSubsets];
}

/** For each fit of a job, or for a single fit, its rows under `COMPARISON_COLUMNS`. */
export function comparisonRows(comparisons: readonly GroupComparison[]): CsvCell[][][] {
  const across = adjustAcrossFits(comparisons);
  return comparisons.map((comparison, at) => {
    const groups = comparison.groups.map(({ name }) => name).join(' | ');
    const sizes = comparison.groups.map(({ size }) => size).join(' | ');
    return rowsOf(comparison, across[at], comparisons.length).map((row) =>
      COMPARISON_COLUMNS.map((column) => ({ groups, sizes, ...row })[column]),
    );
  });
}
