// Responder calls and comparisons of a report's fits, by the same functions as the commands.
import { typeIn } from '../base/column-type.ts';
import { InputError } from '../base/errors.ts';
import { option, Phrase, type PhrasePart, words } from '../base/phrase.ts';
import { fold } from '../base/text.ts';
import { holm } from '../inference/adjust.ts';
import { type Calls, callResponders, DEFAULT_RATE } from '../inference/calls.ts';
import { compareGroups, type GroupComparison, type ScoreName, SIGNIFICANCE } from '../inference/comparison.ts';
import { type Grouping, groupingOf } from '../inference/grouping.ts';
import { personColumn } from '../inference/people.ts';
import type { FitData, Selection } from './data.ts';
import type { CallMarks, ComparisonMarks } from './marks.ts';
import { columnsOf, groupsOf, isSplit, type View, valuesOf } from './view.ts';

export interface CallQuestion {
  /** An individual with any of these values is a known negative. Without them, the given expression decides. */
  negatives?: [column: string, values: string[]][];
  rate: number;
  score: ScoreName;
}

export interface GroupQuestion extends Pick<View, 'group' | 'filter'> {
  within: string;
  /** Whether to compare only those whom the given expression selects. */
  usesSubset: boolean;
}

/** An answer, or the reason that there is none. It is plain data, so that a worker can send it. */
export type Finding<Answer> = { answer: Answer; problem?: undefined } | { answer?: undefined; problem: PhrasePart[] };

export const givenCallQuestion = ([{ given }]: FitData[]): CallQuestion => ({
  rate: given?.rate ?? DEFAULT_RATE,
  score: given?.score ?? 'PFS',
});

function attempt<Answer>(work: () => Answer): Finding<Answer> {
  try {
    return { answer: work() };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { problem: [...error.phrase.parts] };
  }
}

function chosenBy(selection: Selection | undefined): boolean[] | undefined {
  if (selection?.problem) throw new InputError(new Phrase(selection.problem), { code: 'invalid_option' });
  return selection?.chosen;
}

function cellsOf(fit: FitData, column: string): string[] {
  const cells = columnsOf(fit).find(([name]) => name === column)?.[1];
  if (!cells) throw new InputError(`This fit has no column "${column}".`, { code: 'unknown_name' });
  return cells;
}

const ownGrouping = (fit: FitData, column: string): Grouping =>
  groupingOf(cellsOf(fit, column), typeIn(fit.types, column));

/** A column that the figures split at its median is tested as it is drawn. */
function groupingIn(fits: FitData[], fit: FitData, column: string): Grouping {
  if (!isSplit(fits, column)) return ownGrouping(fit, column);
  const halves = groupsOf(fits, column);
  const labels = fit.individuals.map((name) => halves.get(name) ?? 'NA').map((half) => (half === 'NA' ? null : half));
  return { labels, levels: ['≤', '>'].flatMap((sign) => labels.find((half) => half?.startsWith(sign)) ?? []) };
}

/** Identifiers are text, in which "1.1" and "1.10" are different people. */
const labelsIn = (fit: FitData, column: string): Grouping['labels'] =>
  fit.identifiers.includes(column) ? cellsOf(fit, column) : ownGrouping(fit, column).labels;

function matching(fits: FitData[], fit: FitData, column: string, wanted: string[]): boolean[] {
  const [values, folded] = [valuesOf(fits, column), wanted.map(fold)];
  return fit.individuals.map((name) => folded.includes(fold(values.get(name) ?? 'NA')));
}

export function findCalls(fits: FitData[], { negatives, rate, score }: CallQuestion, group: string): Finding<Calls>[] {
  return fits.map((fit) =>
    attempt(() => {
      const matches = (negatives ?? []).map(([column, values]) => matching([fit], fit, column, values));
      const given = negatives ? undefined : chosenBy(fit.given?.negative);
      return callResponders({
        individuals: fit.individuals,
        scores: fit.scores[score],
        errors: fit.errors[score],
        negative: given ?? fit.individuals.map((_, i) => matches.some((match) => match[i])),
        rate,
        groups: attempt(() => groupingIn(fits, fit, group)).answer,
      });
    }),
  );
}

function netOf({ n_s, n_u, counts_s, counts_u }: FitData): number[][] | undefined {
  if (n_s.length === 0) return undefined;
  const share = (cells: number, total: number): number => (total > 0 ? cells / total : 0);
  return n_s.map((row, i) => row.map((cells, k) => share(cells, counts_s[i]) - share(n_u[i][k], counts_u[i])));
}

const subsetNames = ({ flags, markers }: FitData): string[] =>
  flags.map((row) => markers.flatMap((marker, at) => (row[at] ? `${marker}+` : [])).join(' '));

function compareIn(fits: FitData[], fit: FitData, question: GroupQuestion, testsSubsets: boolean): GroupComparison {
  const { group, within, filter, usesSubset } = question;
  if (group === '')
    throw new InputError(
      words`No groups are chosen, so nothing is compared. Choose a column with ${option('group')}.`,
      { code: 'missing_option' },
    );
  const subset = usesSubset ? chosenBy(fit.given?.subset) : undefined;
  const filters = Object.entries(filter).map(([column, value]) => matching(fits, fit, column, [value]));
  const person = personColumn(
    fit.identifiers,
    fit.meta.map(([name]) => name),
    (column) => cellsOf(fit, column),
  );
  return compareGroups({
    individuals: fit.individuals,
    groups: groupingIn(fits, fit, group),
    blocks: within === '' ? undefined : labelsIn(fit, within),
    included: fit.individuals.map((_, i) => (subset?.[i] ?? true) && filters.every((passes) => passes[i])),
    people: person === undefined ? undefined : { column: person, labels: labelsIn(fit, person) },
    scores: fit.scores,
    ...(testsSubsets && { subsets: subsetNames(fit), mean_gamma: fit.mean_gamma, net: netOf(fit) }),
  });
}

/** This can take seconds. Leaving out the subsets is much quicker, and gives the scores the same p-values. */
export const findDifferences = (
  fits: FitData[],
  question: GroupQuestion,
  testsSubsets = true,
): Finding<GroupComparison>[] => fits.map((fit) => attempt(() => compareIn(fits, fit, question, testsSubsets)));

/** One fit's comparison, judged along with the other fits that have one. */
export interface Verdict extends Omit<ComparisonMarks, 'legend'> {
  comparison: GroupComparison;
}

export function verdictsOf(findings: Finding<GroupComparison>[]): (Verdict | undefined)[] {
  const made = findings.flatMap(({ answer }) => answer ?? []);
  const [FS, PFS] = (['FS', 'PFS'] as const).map((score) => holm(made.map(({ scores }) => scores[score].p)));
  return findings.map(({ answer: comparison }) => {
    if (!comparison) return undefined;
    const { scores, subsets } = comparison;
    const at = made.indexOf(comparison);
    const differing = (outcome: 'mean_gamma' | 'net'): number[] =>
      subsets.flatMap(({ [outcome]: test }, k) => (test && made.length * test.p_adjusted <= SIGNIFICANCE ? k : []));
    return {
      comparison,
      p: { FS: scores.FS.p, PFS: scores.PFS.p },
      acrossFits: made.length > 1 ? { FS: FS[at], PFS: PFS[at] } : undefined,
      probabilities: differing('mean_gamma'),
      magnitudes: differing('net'),
    };
  });
}

export const TEST_NAMES = {
  rank_sum: "Wilcoxon's rank-sum test",
  signed_rank: "Wilcoxon's signed-rank test",
  kruskal_wallis: 'the Kruskal–Wallis test',
};

function callMarks({ answer }: Finding<Calls>, score: ScoreName): CallMarks | undefined {
  if (!answer || answer.cutoff === null) return undefined;
  return {
    score,
    cutoff: answer.cutoff,
    calls: answer.calls.map(({ negative, responder }) =>
      negative ? 'known negative' : responder ? 'responder' : 'not called',
    ),
    borderline: answer.calls.map(({ borderline }) => borderline === true),
  };
}

/** The fits, with what the figures draw of the findings. `differences` is empty until they are known. */
export function withMarks(
  fits: FitData[],
  question: CallQuestion & GroupQuestion,
  calls: Finding<Calls>[],
  differences: Finding<GroupComparison>[],
): FitData[] {
  // Where the fits disagree about someone's group, the figures do not draw the groups that were tested.
  const verdicts = [...valuesOf(fits, question.group).values()].includes('several') ? [] : verdictsOf(differences);
  const blocks = question.within && ` within ${question.within}`;
  return fits.map((fit, f) => {
    const verdict = verdicts[f];
    const comparison = verdict && {
      ...verdict,
      legend: `The p-values are from ${TEST_NAMES[verdict.comparison.test]}${blocks}.`,
    };
    const subset = question.usesSubset ? fit.given?.subset : undefined;
    return { ...fit, marks: { calls: callMarks(calls[f], question.score), comparison, subset } };
  });
}
