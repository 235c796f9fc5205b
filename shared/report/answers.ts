// The answers in words to "Who responded?" and "Do the groups differ?".
import { groupBy, range, unique } from '../base/collections.ts';
import { type Notice, noticeText } from '../base/notices.ts';
import { asKey, Phrase, type Wording } from '../base/phrase.ts';
import { plural, quoteList, withCommas } from '../base/words.ts';
import type { Calls, ResponseRate } from '../inference/calls.ts';
import { type GroupComparison, SCORE_NAMES, SIGNIFICANCE } from '../inference/comparison.ts';
import type { Effect } from '../inference/effects.ts';
import type { FitData } from './data.ts';
import { facetsOf } from './facets.ts';
import {
  type CallQuestion,
  type Finding,
  type GroupQuestion,
  TEST_NAMES,
  type Verdict,
  verdictsOf,
} from './findings.ts';
import { pInWords, shortP } from './marks.ts';
import { html, list, type Markup, table } from './markup.ts';

/** The labels of the page's controls, by the options that they stand for. */
export const CONTROL_NAMES: Record<string, string> = {
  negative: 'Known negatives',
  rate: 'False-positive rate',
  group: 'Group by',
  within: 'Compare within',
  subset: 'Filter by',
};

const asControl: Wording = (mention) => {
  const name = CONTROL_NAMES[mention.option];
  if (!name) return asKey(mention);
  return mention.value === undefined ? `“${name}”` : `“${name}: ${mention.value}”`;
};

/** More than this would push the figures off the screen, so they are folded away. */
const MOST_REMARKS = 4;

const percent = (share: number): string => `${Number((100 * share).toFixed(share < 0.1 ? 1 : 0))}%`;
const short = (value: number): string => String(Number(value.toPrecision(3))).replace('-', '−');
const headline = (text: string): Markup => html`<p><strong>${text}</strong></p>`;
const titlesOf = (fits: FitData[]): string[] => facetsOf(fits).places.map(({ title }) => title);

/** Why a fit has no answer, and any warnings. A remark that several fits share is made once. */
function remarks(fits: FitData[], findings: Finding<{ notices: Notice[] }>[]): Markup {
  const titles = titlesOf(fits);
  const all = findings.flatMap(({ answer, problem }, f) =>
    [
      ...(problem
        ? [new Phrase(problem).toString(asControl)]
        : answer.notices.map((notice) => noticeText(notice, asControl))),
      ...(answer && !fits[f].converged
        ? ['Warning: the fit is not known to have converged, so another run may give other answers.']
        : []),
    ].map((text) => ({ text, title: titles[f] })),
  );
  const items = [...groupBy(all, ({ text }) => text)].map(([text, own]) =>
    own.length === fits.length ? text : `${own.map(({ title }) => title).join('; ')}: ${text}`,
  );
  if (items.length > MOST_REMARKS)
    return html`<details><summary>${items.length} warnings and notes</summary>${list(items)}</details>`;
  return items.length === 1 ? html`<p>${items[0]}</p>` : html`${list(items)}`;
}

function rateInWords({ responders, tested, rate, lower, upper }: ResponseRate): string {
  if (tested === 0) return 'all known negatives';
  if (rate === null || lower === null || upper === null) return 'no calls';
  return `${responders} of ${tested}, ${percent(rate)} (${percent(lower)} to ${percent(upper)})`;
}

function negativesInWords([{ given }]: FitData[], { negatives }: CallQuestion): string {
  if (!negatives) return given?.negative?.expression ?? '';
  return negatives.map(([column, values]) => `${column} ${values.join(' or ')}`).join(', or ');
}

const canCall = ({ answer }: Finding<Calls>): boolean => typeof answer?.cutoff === 'number';

function callsOfFit(answer: Calls, score: string, who: string, group: string): Markup {
  const { overall, rates, cutoff, rate, rate_upper, calls } = answer;
  const borderline = calls.filter((call) => call.borderline).map(({ individual }) => individual);
  const called = calls.filter(({ responder }) => responder).map(({ individual }) => individual);
  const rows = [...rates, ...(rates.some(({ tested }) => tested === overall.tested) ? [] : [overall])].map((own) => [
    own.group ?? 'everyone',
    rateInWords(own),
    own.negatives,
  ]);
  return html`${headline(`${overall.responders} of ${plural(overall.tested, 'tested individual')} responded.`)}
<p>A responder has a ${score} above ${short(cutoff ?? 0)}, the cut-off that ${plural(overall.negatives, 'known negative')} (${who}) give for a false-positive rate of ${percent(rate)}. With this many negatives, the true false-positive rate is probably under ${percent(rate_upper ?? 1)}.</p>
${table('Response rates', [group || 'group', 'responders (95% interval)', 'known negatives'], rows)}
${borderline.length > 0 && html`<p>Within Monte Carlo error of the cut-off: ${quoteList(borderline)}.</p>`}
${called.length > 0 && html`<details><summary>The responders</summary><p>${called.join(', ')}</p></details>`}`;
}

function callsOfJob(fits: FitData[], findings: Finding<Calls>[], score: string, who: string): Markup {
  const groups = unique(
    findings.flatMap(({ answer }) => answer?.rates.filter(({ tested }) => tested > 0).map(({ group }) => group) ?? []),
  );
  const shown = groups.length > 0 ? groups : [null];
  const rows = titlesOf(fits).map((title, f) => {
    const { answer } = findings[f];
    const rates = answer ? [answer.overall, ...answer.rates] : [];
    const cells = shown
      .map((name) => rates.find(({ group }) => group === name))
      .map((own) => (own ? rateInWords(own) : 'no calls'));
    return [title, answer?.overall.negatives, typeof answer?.cutoff === 'number' && short(answer.cutoff), ...cells];
  });
  const calls = findings
    .filter(canCall)
    .flatMap(({ answer }) => answer?.calls.filter(({ negative }) => !negative) ?? []);
  const count = (some: typeof calls): number => unique(some.map(({ individual }) => individual)).length;
  return html`${headline(`${count(calls.filter(({ responder }) => responder))} of ${plural(count(calls), 'tested individual')} responded in at least one fit.`)}
<p>Each fit has its own cut-off, from its own known negatives (${who}). The false-positive rate holds for each fit, and is higher over all of them. Response rates have 95% intervals.</p>
${table('Response rates', ['fit', 'known negatives', `${score} cut-off`, ...shown.map((name) => name ?? 'responders')], rows)}`;
}

export function whoResponded(
  fits: FitData[],
  question: CallQuestion,
  group: string,
  findings: Finding<Calls>[],
): Markup {
  const [{ answer }] = findings;
  const who = negativesInWords(fits, question);
  if (!findings.some(canCall))
    return html`${headline('Nobody can be called a responder yet.')}${remarks(fits, findings)}`;
  const body =
    fits.length === 1 && answer
      ? callsOfFit(answer, question.score, who, group)
      : callsOfJob(fits, findings, question.score, who);
  return html`${body}${remarks(fits, findings)}`;
}

const effectInWords = ({ estimate, lower, upper }: Effect, spell: (value: number) => string): string =>
  `${spell(estimate)}${lower === null || upper === null ? '' : ` (${spell(lower)} to ${spell(upper)})`}`;

function differencesOfFit({ comparison, p, probabilities, magnitudes }: Verdict, group: string): Markup {
  const { groups, scores, subsets } = comparison;
  const differing = SCORE_NAMES.filter((score) => p[score] <= SIGNIFICANCE);
  const figures = SCORE_NAMES.map((score) => `${score} ${pInWords(p[score])}`).join('; ');
  const [first, second] = groups.map(({ name }) => name);
  const shift = scores[differing.at(-1) ?? 'PFS'].effects?.shift.estimate;
  const direction = shift ? `: higher where ${group} is ${shift > 0 ? second : first}` : '';
  const verdict =
    differing.length > 0
      ? `The groups differ in ${differing.join(' and ')}${direction} (${figures}).`
      : `There is no clear difference in the scores by ${group} (${figures}).`;
  const rows = SCORE_NAMES.map((score) => {
    const { medians, effects } = scores[score];
    return [
      score,
      ...medians.map(short),
      ...(effects ? [effectInWords(effects.shift, short), effectInWords(effects.superiority, percent)] : []),
      shortP(p[score]),
    ];
  });
  const effects =
    groups.length === 2 ? [`${second} less ${first} (95% interval)`, `chance that ${second} is higher`] : [];
  const marked = range(subsets.length).filter((k) => probabilities.includes(k) || magnitudes.includes(k));
  const subsetRows = marked.map((k) => [
    subsets[k].subset,
    ...[subsets[k].mean_gamma, subsets[k].net].map((test) => (test ? shortP(test.p_adjusted) : 'no test')),
  ]);
  return html`${headline(verdict)}${table('Scores by group', ['score', ...groups.map(({ name, size }) => `median, ${name} (${size})`), ...effects, 'p'], rows)}
${
  marked.length === 0
    ? html`<p>No subset differs clearly after adjustment. That does not show that the groups are alike.</p>`
    : html`<details><summary>${marked.length} of ${plural(subsets.length, 'subset')} ${marked.length === 1 ? 'differs' : 'differ'} in probability or magnitude after adjustment, marked ▲ in the figures</summary>${table('Subsets that differ', ['subset', 'probability, adjusted p', 'magnitude, adjusted p'], subsetRows)}</details>`
}`;
}

function differencesOfJob(fits: FitData[], verdicts: (Verdict | undefined)[], group: string): Markup {
  const titles = titlesOf(fits);
  const tested = verdicts.filter((verdict) => verdict !== undefined);
  const differing = tested.filter(({ p, acrossFits = p }) => acrossFits.PFS <= SIGNIFICANCE).length;
  const rows = verdicts.map((verdict, f) => {
    if (!verdict) return [titles[f], 'no test', '', '', ''];
    const { comparison, p, acrossFits = p, probabilities, magnitudes } = verdict;
    const medians = comparison.groups.map(({ name }, g) => `${name} ${short(comparison.scores.PFS.medians[g])}`);
    const ps = (['PFS', 'FS'] as const).map((score) => {
      const text = `${shortP(p[score])} (${shortP(acrossFits[score])})`;
      return acrossFits[score] <= SIGNIFICANCE ? html`<strong>${text}</strong>` : text;
    });
    return [titles[f], medians.join(', '), ...ps, unique([...probabilities, ...magnitudes]).length];
  });
  const among = plural(tested.length, 'tested fit');
  return html`${headline(differing > 0 ? `PFS differs by ${group} in ${differing} of ${among}.` : `PFS does not differ clearly by ${group} in any of ${among}.`)}
<p>The p-values in brackets are adjusted across these fits by Holm's method.</p>
${table('Comparisons', ['fit', 'median PFS', 'PFS p', 'FS p', 'subsets that differ'], rows)}`;
}

function scopeInWords([{ given }]: FitData[], { within, filter, usesSubset }: GroupQuestion): string {
  const only = [
    ...(usesSubset && given?.subset ? [given.subset.expression] : []),
    ...Object.entries(filter).map(([column, value]) => `${column} is ${value}`),
  ];
  return `${within && `, within ${within}`}${only.length > 0 ? `, where ${only.join(' and ')}` : ''}`;
}

export function howGroupsDiffer(
  fits: FitData[],
  question: GroupQuestion,
  findings: Finding<GroupComparison>[],
): Markup {
  const verdicts = verdictsOf(findings);
  const first = verdicts.find(Boolean);
  if (!first) return html`${headline('The groups were not compared.')}${remarks(fits, findings)}`;
  const scope = scopeInWords(fits, question);
  return html`${fits.length === 1 ? differencesOfFit(first, question.group) : differencesOfJob(fits, verdicts, question.group)}
${scope && html`<p>Compared by ${question.group}${scope}.</p>`}${remarks(fits, findings)}`;
}

/** The methods paragraph's sentence on one fit's calls, or "" if there are none. */
export function callMethods(fits: FitData[], question: CallQuestion, [{ answer }]: Finding<Calls>[]): string {
  if (!answer || answer.cutoff === null) return '';
  return ` Responders were those whose ${question.score} had a conformal p-value (Bates et al. 2023) of at most ${answer.rate} among ${plural(answer.overall.negatives, 'known negative')} (${negativesInWords(fits, question)}). Response rates have Clopper–Pearson intervals.`;
}

/** The methods paragraph's sentences on one fit's comparison, or "" if there is none. */
export function comparisonMethods(
  fits: FitData[],
  question: GroupQuestion,
  [{ answer }]: Finding<GroupComparison>[],
): string {
  if (!answer) return '';
  return ` Scores were compared by ${question.group}${scopeInWords(fits, question)}, with ${TEST_NAMES[answer.test]}, two-sided, over ${answer.exact ? 'all ' : ''}${withCommas(answer.permutations)} ${answer.exact ? '' : 'random '}permutations. Subsets' probabilities and net proportions were compared on the same permutations, with Westfall and Young's step-down max-T adjustment.`;
}
