// The HTML report of a job, which shows its fits side by side.
import { plural } from '../base/words.ts';
import type { ReportChoices } from './choices.ts';
import type { FitData } from './data.ts';
import { CONTROLS, figure, page } from './document.ts';
import { CITATION } from './fit-report.ts';
import { html, type Markup, table } from './markup.ts';

export interface ListedFit {
  name: string;
  folder: string;
  reason: string | null;
  converged: boolean | null;
  individuals: number | null;
  subsets: number | null;
}

function verdictOf({ converged, individuals }: ListedFit): Markup {
  if (converged === null)
    return individuals === null ? html`<span class="tag bad">no result</span>` : html`counts only`;
  return converged ? html`<span class="tag good">converged</span>` : html`<span class="tag bad">not converged</span>`;
}

/** Every fit in `listed` gets a row in the table. The figures show `drawn`, which may be only the first few results. */
export function jobReport(listed: ListedFit[], drawn: FitData[], _choices: ReportChoices = {}): string {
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
  const figures = html`<section><h2>How do the fits and groups differ?</h2>
${drawn.length < fitted.length && html`<p>The figures cover the first ${drawn.length} of the ${fitted.length} results. <code>compass plot --fits</code> draws any others.</p>`}${CONTROLS}
${figure('scores', 'Scores', 'Each fit scores the subsets that it tested, so a fit that filtered out more of them has less room to score.')}
${figure('heatmap', 'Response probabilities', 'Every panel has the same rows and columns. A subset that a fit filtered out, or an individual whom it lacks, is shown as not tested.')}
${drawn.length > 1 && figure('difference', 'The difference between two fits', 'A cell is tested only if both fits tested it.')}</section>`;
  const body = html`<h1>COMPASS job</h1>
<section><h2>Can I trust these fits?</h2>
<div class="verdict ${isSound ? 'good' : 'bad'}"><p><strong>${isSound ? `All ${plural(listed.length, 'fit')} converged.` : `${converged} of ${plural(listed.length, 'fit')} converged. Rely only on those that did.`}</strong>
Each fit's own report has its diagnostics, exclusions and methods.</p></div>
${table('Fits', ['fit', 'verdict', 'individuals', 'tested subsets', ...(hasReasons ? ['reason'] : [])], rows)}</section>
${drawn.length > 0 && figures}<p class="references">${CITATION}</p>`;
  return page('COMPASS job', body, drawn);
}
