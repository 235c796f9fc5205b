// Finds the rows whose counts stand out from their controls. The model is normR's binomial mixture, with each row's
// odds adjusted for its cell totals.

import { range } from '../../shared/base/collections.ts';
import { type Noted, type Notice, note, noted, warning } from '../../shared/base/notices.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { plural } from '../../shared/base/words.ts';
import { sum } from '../../shared/numeric/arrays.ts';
import { rawEnrichment } from './enrichment.ts';
import { binomialModel, noisyModel } from './models.ts';
import { noiseNotices } from './noise.ts';
import type { Mixture } from './pass.ts';
import { patternsOf } from './patterns.ts';
import { logQValues, qValues } from './q-values.ts';
import type { ScreenRows } from './rows.ts';

export interface ScreenSettings {
  type: 'enrich' | 'diff' | 'regime';
  models: number;
  fdr: number;
  min_p: number;
  seed: number;
  eps?: number;
  well_noise?: boolean;
}

type PerRow = (number | null)[];

export interface Screen extends ScreenRows, Noted {
  type: ScreenSettings['type'];
  fdr: number;
  /** The number of rows with q at most `fdr`. */
  called: number;
  thetaStar: number;
  /**
   * For each component that the data support, the treatment's expected share of the counts when the totals are equal.
   */
  theta: number[];
  mixtures: number[];
  /** The number of the background component, counted from 1. */
  background: number;
  logLik: number;
  logLikSingle: number;
  /** The log-likelihood at each step of the search that gave the fit, and the change below which it stops. */
  logLikTrace: number[];
  eps: number;
  /** With `well_noise`, the background's coefficient of variation between wells. */
  noiseCv: number | null;
  thresholdT: number;
  pi0: number;
  posteriors: number[][];
  logPosteriors: number[][];
  enrichment: PerRow;
  enrichmentRaw: number[];
  p: number[];
  logP: number[];
  passesT: boolean[];
  q: PerRow;
  logQ: PerRow;
  classes: PerRow;
  /** The class of each row that is called at `fdr`, and at 0.05 and 0.1. */
  classesFdr: PerRow;
  classesFdr05: PerRow;
  classesFdr10: PerRow;
}

const argMax = (values: number[]): number => values.reduce((best, value, at) => (value > values[best] ? at : best), 0);

function backgroundOf({ logits, shares }: Mixture, type: Screen['type'], hasTotals: boolean): number {
  // With totals, no effect means even odds. Choosing the component nearest to them stops a few depleted rows from being
  // taken for the background.
  if (hasTotals) return type === 'diff' || logits[0] < 0 ? argMax(logits.map((logit) => -Math.abs(logit))) : 0;
  if (type !== 'diff') return 0;
  return logits.length === 3 ? 1 : argMax(shares);
}

function mixtureNotices({ logits, shares }: Mixture, background: number, isFlat: boolean, models: number): Notice[] {
  if (isFlat) return [note('nothing_called', 'No component stands out from the background, so nothing is called.')];
  return [
    logits.length < models &&
      note('fewer_components', `The data support only ${plural(logits.length, 'component')} of ${models}.`, 'models'),
    shares[background] < 0.5 &&
      warning(
        'small_background',
        words`the background holds only ${Math.round(100 * shares[background])}% of the rows. If most should be unchanged, it is the wrong component: give the totals, or try ${option('type', 'diff')}.`,
      ),
  ].filter((notice) => notice !== false);
}

/**
 * Warns if the background itself is far from even odds, as when every row responds. Only a table with totals can reveal
 * this.
 */
const shiftNotices = (logit: number): Notice[] =>
  Math.abs(logit) > Math.log(1.5)
    ? [
        warning(
          'shifted_background',
          `even in the background, treatment frequencies are ${Math.exp(logit).toPrecision(2)} times the controls'. Calls are relative to that.`,
        ),
      ]
    : [];

export function screenRows(rows: ScreenRows, settings: ScreenSettings): Screen {
  const { type, models, fdr, well_noise } = settings;
  const { patterns, ofRow } = patternsOf(rows.counts, rows.totals);
  const isTwoSided = type === 'diff';
  const findBackground = (mixture: Mixture): number => backgroundOf(mixture, type, rows.totals !== null);
  const model = (well_noise ? noisyModel : binomialModel)(patterns, { ...settings, isTwoSided, findBackground });
  const { fit, posteriors } = model;
  const { logits } = fit;
  const background = findBackground(fit);
  // The components that a row can be called for.
  const others = range(logits.length).filter((k) => (isTwoSided ? k !== background : k > background));
  const isFlat = others.length === 0;

  const raw = rawEnrichment(
    patterns,
    posteriors.map((shares) => shares[background]),
  );
  const [down, up] = [logits[0], logits[logits.length - 1]].map((logit) => Math.abs(logit - logits[background]));
  const enrichment = raw.map((value) => (isFlat ? null : value / (isTwoSided && value < 0 ? down || up : up || down)));

  const tests = patterns.map((pattern) => {
    const logP = model.logP(pattern);
    return { p: Math.exp(logP), logP, weight: pattern.weight, passes: model.isTestable(pattern) };
  });
  const { pi0, q } = isFlat ? { pi0: 1, q: tests.map(({ passes }) => (passes ? 1 : null)) } : qValues(tests);

  // In a two-sided screen class 1 is always a fall and class 2 a rise, even if only one was found.
  const classOf = (k: number): number => (isTwoSided ? (k < background ? 1 : 2) : k - background);
  const classes = posteriors.map((shares) => (others.includes(argMax(shares)) ? classOf(argMax(shares)) : null));
  const calledAt = (level: number): PerRow =>
    q.map((value, at) => {
      if (value === null || value > level || isFlat) return null;
      if (isTwoSided)
        return patterns[at].s < patterns[at].c * Math.exp(logits[background] + patterns[at].offset) ? 1 : 2;
      return classOf(others[argMax(others.map((k) => posteriors[at][k]))]);
    });
  const byRow = <T>(values: T[]): T[] => ofRow.map((at) => values[at]);
  const classesFdr = byRow(calledAt(fdr));
  return {
    type,
    fdr,
    called: classesFdr.filter((value) => value !== null).length,
    thetaStar: sum(rows.counts.treatment) / (sum(rows.counts.treatment) + sum(rows.counts.control)),
    theta: logits.map((logit) => 1 / (1 + Math.exp(-logit))),
    mixtures: fit.shares,
    background: background + 1,
    logLik: fit.logLik,
    logLikSingle: fit.logLikSingle,
    logLikTrace: fit.trace,
    eps: fit.eps,
    noiseCv: model.noiseCv,
    thresholdT: model.thresholdT,
    pi0,
    ...rows,
    posteriors: byRow(posteriors),
    logPosteriors: byRow(model.logPosteriors),
    enrichment: byRow(enrichment),
    enrichmentRaw: byRow(raw),
    p: ofRow.map((at) => tests[at].p),
    logP: ofRow.map((at) => tests[at].logP),
    passesT: ofRow.map((at) => tests[at].passes),
    q: byRow(q),
    logQ: byRow(logQValues(tests, q, pi0)),
    classes: byRow(classes),
    classesFdr,
    classesFdr05: byRow(calledAt(0.05)),
    classesFdr10: byRow(calledAt(0.1)),
    ...noted([
      ...mixtureNotices(fit, background, isFlat, models),
      ...(rows.totals ? shiftNotices(logits[background]) : []),
      ...(well_noise ? [] : noiseNotices(patterns, { ...settings, findBackground })),
    ]),
  };
}
