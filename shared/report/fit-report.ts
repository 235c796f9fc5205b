// The HTML report of one fit: its convergence, response probabilities, group comparisons and methods.

import { asKey, Phrase } from '../base/phrase.ts';
import { plural, withCommas } from '../base/words.ts';
import { qualityFlags } from '../inference/quality.ts';
import { sum } from '../numeric/arrays.ts';
import type { Draws } from '../result/draws.ts';
import type { FittedResult } from '../result/schema.ts';
import { exclusionsInWords, filterInWords } from '../study/exclusions.ts';
import type { ReportChoices } from './choices.ts';
import { fitData } from './data.ts';
import { CALLS, COMPARISON, CONTROLS, figure, page } from './document.ts';
import { withChoices } from './given.ts';
import { html, list, type Markup, table } from './markup.ts';
import { renamedResult } from './rename.ts';

export const CITATION =
  'Lin L, Finak G, Ushey K, et al. (2015). COMPASS identifies T-cell subsets correlated with clinical outcomes. Nature Biotechnology 33, 610–616.';

function filterSentence(filter: string): string {
  if (/^\s*(none|null)\s*$/i.test(filter)) return '';
  const rule = filterInWords(filter)?.kept ?? `it passed the filter ${filter}, applied to the stimulated counts`;
  return ` A subset was tested only if ${rule}.`;
}

function methods({ individuals, subsets, markers, fit, diagnostics, version }: FittedResult): string {
  const { sampling, call, chain_lengths } = fit;
  const filter = sampling ? filterSentence(String(call.category_filter)) : '';
  const how = sampling
    ? `With compass-ics ${version}, ${plural(chain_lengths.length, 'chain')} of ${withCommas(sampling.sweeps)} sweeps were run after ${withCommas(sampling.warmup)} of warm-up (seed ${call.seed}), and ${plural(sum(chain_lengths), 'draw')} were kept.`
    : `The model was fitted with the R package COMPASS, and ${plural(sum(chain_lengths), 'draw')} were kept.`;
  const sizes = [diagnostics.min_ess_bulk, diagnostics.min_ess_tail].filter((size) => size !== null);
  const check = diagnostics.converged
    ? `The largest rank-normalised split R-hat (Vehtari et al. 2021) was ${diagnostics.max_rhat?.toFixed(3)}, and the smallest effective sample size ${withCommas(Math.floor(Math.min(...sizes)))}.`
    : 'Convergence was not established.';
  return (
    `Antigen-specific responses were identified with the COMPASS model (Lin et al. 2015), for ${plural(individuals.length, 'individual')} and ` +
    `${plural(subsets.length - 1, 'Boolean subset')} of ${markers.join(', ')}.${filter} ${how} ${check} ` +
    'Functionality and polyfunctionality scores were computed from the posterior probabilities of response.'
  );
}

function leftOut({ excluded }: FittedResult): Markup {
  if (excluded.length === 0) return html`<p>Nobody and nothing was left out.</p>`;
  return html`${list(exclusionsInWords(excluded, (names) => names.join(', ')))}`;
}

function sampleQuality(result: FittedResult): Markup {
  if (result.data.unfiltered.n_u.length === 0)
    return html`<p>The samples were not checked, because the result holds no counts.</p>`;
  const flags = qualityFlags(result);
  if (flags.length === 0)
    return html`<p>No sample has few cells, a high background, or far more positive cells in its control than after stimulation.</p>`;
  const { size } = new Set(flags.map(({ individual }) => individual));
  return html`<div class="verdict bad" id="quality"><p><strong>Check the samples of ${plural(size, 'individual')}.</strong> They are still in the fit.</p>${list(flags.map(({ parts }) => new Phrase(parts).toString((mention) => `the fit's option ${asKey(mention)}`)))}</div>`;
}

export function fitReport(stored: FittedResult, draws: Draws, choices: ReportChoices = {}): string {
  const result = renamedResult(stored, choices.rename);
  const { individuals, subsets, markers, data, fit, diagnostics, notes, version } = result;
  const { call } = fit;
  const where = Object.entries(call.where ?? {}).map(([column, value]) => `${column} ${value}`);
  const scope = [data.parent, ...where, call.subset].filter(Boolean).join('; ');
  const contrast = call.treatment
    ? html`<code>${String(call.treatment)}</code> against <code>${String(call.control)}</code>${scope && ` (${scope})`}. `
    : '';
  const spell = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));
  const body = html`<h1>COMPASS fit</h1>
<p class="lead">${contrast}${plural(individuals.length, 'individual')}; ${plural(subsets.length - 1, 'tested subset')} of ${markers.join(', ')}.</p>
<section><h2>Can I trust this fit?</h2>
<div class="verdict ${diagnostics.converged ? 'good' : 'bad'}"><p><strong>${diagnostics.verdict}</strong></p>${list(diagnostics.problems)}${diagnostics.advice && html`<p>${diagnostics.advice}</p>`}</div>
${sampleQuality(result)}${leftOut(result)}${list(notes)}
<details ${diagnostics.converged ? '' : 'open'}><summary>Traces and rank plots</summary>
${figure('traces', 'The quantities with the highest R-hat', 'Each chain is an independent run of the model, and R-hat measures how far they disagree. Chains that agree overlap on the left, and stay near the dashed line on the right.')}</details></section>
<section><h2>Who responded, and in which subsets?</h2>${CALLS}${CONTROLS}
${figure('heatmap', 'Response probabilities', 'A subset is one combination of markers. Each square is the probability that stimulation raised that subset in that individual. Point at a square, or focus it and use the arrow keys, for its counts. These are probabilities under the model, not error rates.')}</section>
<section><h2>Do the groups differ?</h2>${COMPARISON}
${figure('scores', 'Scores', 'The functionality score (FS) is the share of all possible subsets in which an individual responds. The polyfunctionality score (PFS) gives more weight to subsets of several cytokines. Both use every tested subset, whichever are shown.')}
${figure('magnitudes', 'Magnitudes', 'The share of cells after stimulation, less the share in the control, in the subsets where somebody responds.')}
${figure('diff', 'Posterior difference', "The model's estimate of how far stimulation changed each subset's share of the cells. The colour scale is logarithmic away from 0.")}
${figure('logd', 'Posterior log ratio', 'The same as a ratio, which gives rare subsets equal weight.')}</section>
<section><h2>Methods</h2><p id="methods">${methods(result)}<span id="inference-methods"></span></p>
<p class="references">${CITATION}<br>Vehtari A, Gelman A, Simpson D, Carpenter B, Bürkner P-C (2021). Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of MCMC. Bayesian Analysis 16, 667–718.<br>Bates S, Candès E, Lei L, Romano Y, Sesia M (2023). Testing for outliers with conformal p-values. Annals of Statistics 51, 149–178.</p>
<details><summary>Options, seed and version</summary>${table('Options', ['option', 'value'], [['version', version], ...Object.entries(call).map(([name, value]) => [name, html`<code>${spell(value)}</code>`])])}</details></section>`;
  return page(
    ['COMPASS fit', call.treatment, scope].filter(Boolean).join(': '),
    body,
    withChoices([fitData('fit', result, draws)], choices),
  );
}
