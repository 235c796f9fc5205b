// The posterior of the best cut-off: one optimum for each draw of the groups' distributions.

import { range } from '../../shared/base/collections.ts';
import { type Noted, type Notice, noted, warning } from '../../shared/base/notices.ts';
import { option, words } from '../../shared/base/phrase.ts';
import type { Table } from '../../shared/input/table.ts';
import { maximum, minimum, sum } from '../../shared/numeric/arrays.ts';
import { Random } from '../../shared/numeric/random.ts';
import { CONVERGED } from '../../shared/result/diagnostics/criteria.ts';
import { warnOfRepeats } from '../table.ts';
import { curvesOf, type ThresholdCurves } from './curves.ts';
import { fitGroups, type GroupFit, type Sampling } from './fit-groups.ts';
import { type Columns, type Group, groupsOf } from './groups.ts';
import { type Summary, summarise } from './summary.ts';
import {
  cutOffFinder,
  type Diagnosis,
  diagnosticWeights,
  type Risks,
  type Selection,
  trialOutcomes,
  trialWeights,
} from './utility.ts';

type TrialQuantity = 'riskRef' | 'riskInnov' | keyof ReturnType<typeof trialOutcomes>;

/** The posterior of a cut-off. The risks and benefits are present only for treatment selection. */
export interface Threshold extends Partial<Record<TrialQuantity, Summary>>, Noted {
  marker: string;
  decision: Diagnosis | (Selection & { reference: string; innovative: string });
  draws: number;
  /** The share of draws with no interior optimum, which `threshold` leaves out. */
  fractionNA: number;
  threshold: Summary;
  groups: Record<string, GroupFit>;
  converged: boolean;
  curves: ThresholdCurves;
}

/** Draws each arm's event risk from its posterior under Jeffreys' prior. */
function drawRisks(groups: Group[], count: number, seed: number): Risks[] {
  const random = Random.fromSeed(seed, 'risks');
  const risk = (at: number): number =>
    1 / (1 + Math.exp(-random.logitOfBeta(groups[at].size + 0.5, groups[at + 1].size + 0.5)));
  return range(count).map(() => [risk(0), risk(2)]);
}

function warnings({ groups, fractionNA, curves }: Pick<Threshold, 'groups' | 'fractionNA' | 'curves'>): Notice[] {
  const step = curves.marker[1] - curves.marker[0];
  const improper = Object.keys(groups).find(
    (name) => -step * sum(curves.groups[name].density.filter((height) => height < 0)) > 0.05,
  );
  return [
    fractionNA > 0.05 &&
      warning(
        'no_optimum',
        words`in ${Math.round(100 * fractionNA)}% of draws no cut-off beats treating everyone alike, and the summaries leave those out. Check the direction (${option('low_evt')}, ${option('low_ref')}) and the figure.`,
      ),
    improper !== undefined &&
      warning(
        'negative_density',
        `the density implied for ${improper} is partly negative, so the other three fit badly or the arms differ. Try leaving another group undefined.`,
        'distributions',
      ),
  ].filter((notice) => notice !== false);
}

export function thresholdOfTable(
  table: Table,
  columns: Columns,
  decision: Threshold['decision'],
  sampling: Sampling,
): Threshold {
  const groups = groupsOf(table, columns);
  warnOfRepeats(table);
  const pooled = groups.flatMap(({ values }) => values);
  const [from, to] = [minimum(pooled), maximum(pooled)];
  const isTrial = 'cost' in decision;
  const fitted = fitGroups(groups, sampling, (isTrial ? decision.low_ref : decision.low_evt) ? 1 : -1, to - from);
  const count = sampling.replications * sampling.iterations;
  const risks = isTrial ? drawRisks(groups, count, sampling.seed) : [];
  const undefinedGroup = fitted.findIndex(({ curves }) => curves.length === 0);
  const draws = range(count).map((at) => ({
    curves: fitted.map(({ curves }) => curves.at(at)),
    weights: isTrial ? trialWeights(undefinedGroup, risks[at], decision) : diagnosticWeights(decision),
    risks: risks.at(at),
  }));
  const thresholds = draws.map(cutOffFinder(from, to));

  const outcomes = risks.map((pair, at) => {
    const cdfs = draws[at].curves.map(
      (curve) => curve && (Number.isNaN(thresholds[at]) ? Number.NaN : curve.cdf(thresholds[at])),
    );
    return { riskRef: pair[0], riskInnov: pair[1], ...trialOutcomes(cdfs, pair, decision as Selection) };
  });
  const quantities = Object.keys(outcomes[0] ?? {}) as TrialQuantity[];
  const converged = fitted
    .flatMap(({ fit }) => Object.values(fit.parameters))
    .every(({ rhat, ess_bulk }) => (rhat ?? 1) < CONVERGED.max_gd && (ess_bulk ?? Infinity) >= CONVERGED.min_es);
  const result = {
    marker: columns.marker,
    decision,
    draws: count,
    fractionNA: thresholds.filter(Number.isNaN).length / count,
    threshold: summarise(thresholds),
    ...Object.fromEntries(quantities.map((name) => [name, summarise(outcomes.map((outcome) => outcome[name]))])),
    groups: Object.fromEntries(groups.map(({ name }, at) => [name, fitted[at].fit])),
    converged,
    curves: curvesOf(groups, draws, thresholds, [from, to]),
  };
  if (!converged)
    table.notices.push(
      warning(
        'not_converged',
        words`the chains have not converged (R̂ below ${CONVERGED.max_gd} and ${CONVERGED.min_es} effective draws). Raise ${option('iterations')}, ${option('burn_in')} or ${option('thin')}.`,
      ),
    );
  return { ...result, ...noted([...table.notices, ...warnings(result)]) };
}
