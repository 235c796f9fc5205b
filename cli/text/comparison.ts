// The work of `compass compare`.
import { compare } from '../../node/library/inference.ts';
import { loadResult } from '../../node/library/results.ts';
import { noteLines } from '../../node/terminal/closing-summary.ts';
import { aligned, print, printJson, tell } from '../../node/terminal/print.ts';
import { plural, withCommas } from '../../shared/base/words.ts';
import { SCORE_NAMES, SIGNIFICANCE } from '../../shared/inference/comparison.ts';
import type { Effect } from '../../shared/inference/effects.ts';
import type { CompareOptions, Comparison } from '../../shared/inference/of-result.ts';
import { adjustAcrossFits, subsetAcrossFits } from '../../shared/inference/tables.ts';
import { askEachFit } from './each-fit.ts';

export type CompareFlags = CompareOptions & { sheet?: string; json?: boolean };

const TEST_NAMES = {
  rank_sum: "Wilcoxon's rank-sum test",
  signed_rank: "Wilcoxon's signed-rank test",
  kruskal_wallis: 'The Kruskal–Wallis test',
};

const OUTCOMES = {
  mean_gamma: { name: 'probability of response', spell: (mean: number): string => mean.toFixed(2) },
  net: { name: 'net share of cells', spell: (mean: number): string => `${Number((100 * mean).toPrecision(2))}%` },
};

const spellP = (p: number): string => p.toPrecision(2);

const withInterval = ({ estimate, lower, upper }: Effect, digits: number): string =>
  `${estimate.toFixed(digits)} (${lower === null || upper === null ? 'too few' : `${lower.toFixed(digits)} to ${upper.toFixed(digits)}`})`;

function scoreLines({ groups, scores }: Comparison): string[] {
  const rows = SCORE_NAMES.map((name) => {
    const { medians, effects, p } = scores[name];
    const sizes = effects ? [withInterval(effects.shift, 3), withInterval(effects.superiority, 2)] : [];
    return [name, ...medians.map((median) => median.toFixed(3)), ...sizes, spellP(p)];
  });
  const names = groups.map(({ name }) => name);
  const header = ['median', ...names];
  if (groups.length > 2) return [aligned([[...header, 'p'], ...rows])];
  return [
    aligned([[...header, 'shift (95% interval)', 'chance higher (95% interval)', 'p'], ...rows]),
    `The shift is ${names[1]} less ${names[0]}. The chance is that a score in ${names[1]} is above one in ${names[0]}; 0.5 is no difference.`,
  ];
}

function subsetLines({ groups, subsets }: Comparison, outcome: keyof typeof OUTCOMES, fits: number): string[] {
  const { name, spell } = OUTCOMES[outcome];
  const tests = subsets.flatMap(({ subset, [outcome]: test }) =>
    test ? [{ subset, ...test, adjusted: subsetAcrossFits(test.p_adjusted, fits) }] : [],
  );
  if (tests.length === 0) return [];
  const differing = tests.filter(({ adjusted }) => adjusted <= SIGNIFICANCE).sort((a, b) => a.adjusted - b.adjusted);
  const adjustment = `after adjusting for ${plural(tests.length, 'subset')}${fits > 1 ? ` and ${fits} fits` : ''}`;
  if (differing.length === 0) return ['', `No subset is shown to differ in its ${name}, ${adjustment}.`];
  return [
    '',
    `Subsets that differ in their ${name}, ${adjustment}:`,
    aligned([
      ['mean', ...groups.map((group) => group.name), 'adjusted p'],
      ...differing.map(({ subset, means, adjusted }) => [subset, ...means.map(spell), spellP(adjusted)]),
    ]),
  ];
}

function inWords(comparison: Comparison, fits: number): string {
  const { group, within, groups, test, exact, permutations, profile } = comparison;
  return [
    `By ${group}${within === null ? '' : `, within ${within}`}: ${groups.map(({ name, size }) => `${name} (${size})`).join(', ')}.`,
    `${TEST_NAMES[test]}, two-sided, on ${exact ? `all ${withCommas(permutations)}` : `${withCommas(permutations)} random`} arrangements of the labels.`,
    '',
    ...scoreLines(comparison),
    ...(profile ? ['', `The whole profile of subsets: p = ${spellP(profile.p)}.`] : []),
    ...subsetLines(comparison, 'mean_gamma', fits),
    ...subsetLines(comparison, 'net', fits),
  ].join('\n');
}

export async function printComparison(path: string, { sheet, json, ...options }: CompareFlags): Promise<void> {
  const fits = await askEachFit(path, (result) => compare(result, options));
  if (!fits) {
    const comparison = await compare(await loadResult(path, { sheet }), options);
    for (const line of noteLines(comparison)) tell(line);
    return json ? printJson(comparison) : print(inWords(comparison, 1));
  }
  for (const { fit, answer } of fits) for (const line of noteLines(answer)) tell(`${fit.name}: ${line}`);
  const across = adjustAcrossFits(fits.map(({ answer }) => answer));
  if (json)
    return printJson({
      fits: fits.map(({ fit: { name, labels }, answer }, at) => ({
        name,
        labels,
        ...answer,
        p_across_fits: across[at],
      })),
    });
  for (const { fit, answer } of fits) print(`${fit.name}\n${inWords(answer, fits.length)}\n\n`);
  print(`P-values adjusted across ${plural(fits.length, 'fit')} by Holm's method:`);
  print(
    aligned([
      ['fit', 'FS', 'PFS', 'whole profile'],
      ...across.map(({ FS, PFS, profile }, at) => [fits[at].fit.name, ...[FS, PFS, profile].map(spellP)]),
    ]),
  );
}
