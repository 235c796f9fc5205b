// Compares groups of one fit by permutation. docs/comparisons.md gives the reasons.
import { type Notice, note, warning } from '../base/notices.ts';
import { maximum, mean, minimum, quantileOfSorted } from '../numeric/arrays.ts';
import { type Design, type DesignInput, designOf } from './design.ts';
import { type Effects, effectsOf } from './effects.ts';
import { type PermutationTest, permutationTests } from './permutation.ts';

export const SCORE_NAMES = ['FS', 'PFS'] as const;
export type ScoreName = (typeof SCORE_NAMES)[number];

/** A subset is said to differ if its adjusted p-value is at most this. */
export const SIGNIFICANCE = 0.05;

type Rows = readonly (readonly number[])[];

export interface ComparisonInput extends DesignInput {
  scores: Record<ScoreName, readonly number[]>;
  /** The subsets to test, without the null. Leave it out to test only the scores, which is much quicker. */
  subsets?: readonly string[];
  /** A row for each individual, and a column for each of `subsets`. Any further column is ignored. */
  mean_gamma?: Rows;
  /** The net proportions, laid out likewise, if the counts are known. */
  net?: Rows;
}

export interface ScoreComparison {
  /** The standardised rank statistic: the size of z for two groups, and H for more. */
  statistic: number | null;
  p: number;
  /** One for each group. */
  medians: number[];
  /** This is `null` for three groups or more. */
  effects: Effects | null;
}

export interface SubsetTest extends PermutationTest {
  /** One for each group. */
  means: number[];
}

export interface SubsetComparison {
  subset: string;
  /** A test is `null` if the outcome is constant or unknown. */
  mean_gamma: SubsetTest | null;
  net: SubsetTest | null;
}

export interface GroupComparison {
  groups: { name: string; size: number }[];
  test: 'rank_sum' | 'signed_rank' | 'kruskal_wallis';
  /** Whether every arrangement was tried, and not a random sample of them. */
  exact: boolean;
  permutations: number;
  scores: Record<ScoreName, ScoreComparison>;
  subsets: SubsetComparison[];
  /** The test of the largest `mean_gamma` statistic, or `null` if no subset has a test. */
  profile: { statistic: number | null; p: number } | null;
  notices: Notice[];
}

const byGroup = ({ levels, labels }: Design, values: number[]): number[][] =>
  levels.map((_, g) => values.filter((_value, i) => labels[i] === g));

function scoreComparison(design: Design, values: number[], test: PermutationTest | null): ScoreComparison {
  return {
    statistic: test?.statistic ?? null,
    p: test?.p ?? 1,
    medians: byGroup(design, values).map((own) =>
      quantileOfSorted(
        own.sort((a, b) => a - b),
        0.5,
      ),
    ),
    effects: design.levels.length === 2 ? effectsOf(design, values) : null,
  };
}

function profileOf(tests: (PermutationTest | null)[]): GroupComparison['profile'] {
  const made = tests.filter((test) => test !== null);
  if (made.length === 0) return null;
  const largest = maximum(made.map(({ statistic }) => statistic ?? Infinity));
  // The first step of the step-down procedure is the test of the largest statistic.
  return { statistic: Number.isFinite(largest) ? largest : null, p: minimum(made.map(({ p_adjusted }) => p_adjusted)) };
}

/** Two groups that can swap places entirely always give a second arrangement that is as extreme. */
function leastP({ blocks, labels, levels }: Design, permutations: number): number {
  const isBalanced = levels.length === 2 && blocks.every(([from, to]) => labels.indexOf(1, from) === (from + to) / 2);
  return (isBalanced ? 2 : 1) / permutations;
}

export function compareGroups(input: ComparisonInput): GroupComparison {
  const { subsets = [] } = input;
  const notices: Notice[] = [];
  const design = designOf(input, (notice) => notices.push(notice));
  const columnsOf = (rows: Rows | undefined): number[][] =>
    rows ? subsets.map((_, k) => design.rows.map((i) => rows[i][k])) : [];
  const scores = SCORE_NAMES.map((name) => design.rows.map((i) => input.scores[name][i]));
  const [gamma, net] = [columnsOf(input.mean_gamma), columnsOf(input.net)];
  const { exact, permutations, tests } = permutationTests(design, [
    { kind: 'ranks', outcomes: scores },
    { kind: 'means', outcomes: gamma },
    { kind: 'ranks', outcomes: net },
  ]);
  const [scoreTests, gammaTests, netTests] = tests;
  const withMeans = (test: PermutationTest | null | undefined, values: number[]): SubsetTest | null =>
    test ? { ...test, means: byGroup(design, values).map(mean) } : null;
  const [FS, PFS] = scores.map((values, at) => scoreComparison(design, values, scoreTests[at]));
  const least = leastP(design, permutations);
  if (least > SIGNIFICANCE)
    notices.push(
      warning(
        'too_few_to_compare',
        `the groups are so small that no p-value can be below ${least.toPrecision(2)}, however much they differ.`,
      ),
    );
  if (subsets.length > 0 && !input.net)
    notices.push(note('no_counts', 'This result holds no counts, so net proportions are not compared.'));
  return {
    groups: design.levels.map((name, g) => ({ name, size: design.sizes[g] })),
    test: design.paired ? 'signed_rank' : design.levels.length === 2 ? 'rank_sum' : 'kruskal_wallis',
    exact,
    permutations,
    scores: { FS, PFS },
    subsets: subsets.map((subset, k) => ({
      subset,
      mean_gamma: withMeans(gammaTests[k], gamma[k]),
      net: withMeans(netTests[k], net[k]),
    })),
    profile: profileOf(gammaTests),
    notices,
  };
}
