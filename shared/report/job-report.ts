// The HTML report of a job, which shows its fits side by side.
import { unique } from '../base/collections.ts';
import { plural, quoteList } from '../base/words.ts';
import type { ReportChoices } from './choices.ts';
import type { FitData } from './data.ts';
import { CALLS, COMPARISON, CONTROLS, figure, page } from './document.ts';
import { CITATION } from './fit-report.ts';
import { withChoices } from './given.ts';
import { html, list, type Markup, table } from './markup.ts';
import { renamedFits } from './rename.ts';

export interface ListedFit {
  name: string;
  folder: string;
  labels?: Record<string, string>;
  reason: string | null;
  converged: boolean | null;
  individuals: number | null;
  subsets: number | null;
  count_check?: string[];
}

const SEPARATE_SCALES = html`<div class="verdict caution" id="scales"><p><strong>Scores from separate fits are not on one scale.</strong>
Each fit learns from its own individuals how common a response is, so even a placebo group's scores can rise from one fit to the next. Compare groups only within a fit.
To compare visits, put them in one fit: <code>individual_id: ["subject", "visit"]</code> in place of <code>by: ["visit"]</code>, and compare within subject.</p></div>`;

export const withLabels = (fits: FitData[], listed: ListedFit[]): FitData[] =>
  fits.map((fit) => ({ ...fit, labels: listed.find(({ name }) => name === fit.name)?.labels }));

function verdictOf({ converged, individuals }: ListedFit): Markup {
  if (converged === null)
    return individuals === null ? html`<span class="tag bad">no result</span>` : html`counts only`;
  return converged ? html`<span class="tag good">converged</span>` : html`<span class="tag bad">not converged</span>`;
}

/** Every fit in `listed` gets a row in the table. The figures show `drawn`, which may be only the first few results. */
export function jobReport(listed: ListedFit[], drawn: FitData[], choices: ReportChoices = {}): string {
  const fitted = listed.filter(({ converged }) => converged !== null);
  const converged = fitted.filter((fit) => fit.converged).length;
  const isSound = converged === listed.length;
  const hasReasons = listed.some(({ reason }) => reason);
  const rows = listed.map((fit) => [
    fit.converged === null ? fit.name : html`<a href="${fit.folder}report.html">${fit.name}</a>`,
    verdictOf(fit),
    fit.individuals,
    fit.subsets === null ? null : fit.subsets - 1,
    ...(hasReasons ? [fit.reason] : []),
  ]);
  const figures = html`<section><h2>Who responded, and in which subsets?</h2>
${drawn.length < fitted.length && html`<p>The answers and figures cover the first ${drawn.length} of the ${fitted.length} results. <code>compass plot --fits</code> draws any others.</p>`}${CALLS}${CONTROLS}
${figure('heatmap', 'Response probabilities', 'Every panel has the same rows and columns. A subset that a fit left out, or an individual whom it lacks, is shown as not tested.')}</section>
<section><h2>Do the groups differ?</h2>${COMPARISON}${drawn.length > 1 && SEPARATE_SCALES}
${figure('scores', 'Scores', 'Each fit scores the subsets that it tested, so a fit that left out more of them has less room to score.')}
${drawn.length > 1 && figure('difference', 'The difference between two fits', 'A cell is tested only if both fits tested it. Part of any difference comes from the fits, and not from the individuals.')}</section>`;
  const flagged = drawn.filter(({ flagged }) => flagged.length > 0);
  const checks = unique(listed.flatMap(({ count_check = [] }) => count_check));
  const body = html`<h1>COMPASS job</h1>
<section><h2>Can I trust these fits?</h2>
<div class="verdict ${isSound ? 'good' : 'bad'}"><p><strong>${isSound ? `All ${plural(listed.length, 'fit')} converged.` : `${converged} of ${plural(listed.length, 'fit')} converged. Rely only on those that did.`}</strong>
Each fit's own report says how it was checked, who and what was left out, and the methods.</p></div>
${flagged.length > 0 && html`<div class="verdict bad" id="quality"><p><strong>Check these individuals' samples.</strong> Each fit's report says why.</p>${list(flagged.map((fit) => `${fit.name}: ${quoteList(fit.flagged)}`))}</div>`}
${checks.length > 0 && list(checks)}${table('Fits', ['fit', 'verdict', 'individuals', 'tested subsets', ...(hasReasons ? ['reason'] : [])], rows)}</section>
${drawn.length > 0 && figures}<p class="references">${CITATION}</p>`;
  return page('COMPASS job', body, withChoices(renamedFits(withLabels(drawn, listed), choices.rename), choices));
}
