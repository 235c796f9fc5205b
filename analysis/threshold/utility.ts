// The utility of a cut-off, for diagnosis and for treatment selection. In both, it is a weighted sum of the groups'
// distribution functions.
import { sum } from '../../shared/numeric/arrays.ts';
import { evenlySpaced, refineRoot } from '../../shared/numeric/solve.ts';
import type { Curve } from './families.ts';

export const DIAGNOSTIC_GROUPS = ['Evt', 'NoEvt'];
export const TRIAL_GROUPS = ['EvtRef', 'NoEvtRef', 'EvtInnov', 'NoEvtInnov'];

export interface Diagnosis {
  prevalence: number;
  risk: number;
  low_evt: boolean;
}

export interface Selection {
  cost: number;
  low_ref: boolean;
  tox_ref: boolean;
}

/** The event risks of the reference and the innovative arm. */
export type Risks = [reference: number, innovative: number];

export function diagnosticWeights({ prevalence, risk, low_evt }: Diagnosis): number[] {
  return [prevalence, (-(1 - prevalence) * risk) / (1 - risk)].map((weight) => (low_evt ? weight : -weight));
}

export const groupShares = (risks: Risks): number[] => risks.flatMap((risk) => [risk, 1 - risk]);

/**
 * Multiplies each group's distribution function (or density) by the group's share of its arm. Randomisation gives both
 * arms the same marker distribution, which determines the undefined group's value.
 */
export function armMasses(values: (number | undefined)[], risks: Risks): number[] {
  const masses = groupShares(risks).map((share, group) => share * (values[group] ?? 0));
  const undefinedGroup = values.indexOf(undefined);
  const [first, second] = [masses[0] + masses[1], masses[2] + masses[3]];
  return masses.with(undefinedGroup, undefinedGroup < 2 ? second - first : first - second);
}

export function trialWeights(undefinedGroup: number, risks: Risks, { cost, low_ref, tox_ref }: Selection): number[] {
  return TRIAL_GROUPS.map((_, group) => {
    const alone = TRIAL_GROUPS.map((_, at) => (at === undefinedGroup ? undefined : Number(at === group)));
    const [events, others, innovativeEvents] = armMasses(alone, risks);
    return (low_ref ? 1 : -1) * (innovativeEvents - events + (tox_ref ? -cost : cost) * (events + others));
  });
}

/** The event risks among those whom the cut-off sends to each arm, and how far they lie below the arms' own. */
export function trialOutcomes(cdfs: (number | undefined)[], risks: Risks, { low_ref }: Selection) {
  const [events, others, innovativeEvents] = armMasses(cdfs, risks);
  const below = events + others;
  const markerBasedRiskRef = low_ref ? events / below : (risks[0] - events) / (1 - below);
  const markerBasedRiskInnov = low_ref ? (risks[1] - innovativeEvents) / (1 - below) : innovativeEvents / below;
  return {
    markerBasedRiskRef,
    markerBasedRiskInnov,
    benefitRef: risks[0] - markerBasedRiskRef,
    benefitInnov: risks[1] - markerBasedRiskInnov,
  };
}

/**
 * One posterior draw of the groups' distributions and their weights in the utility. The undefined group has no curve.
 */
export interface Draw {
  curves: (Curve | undefined)[];
  weights: number[];
}

export const utilityAt = ({ curves, weights }: Draw, x: number): number =>
  sum(curves.map((curve, group) => (curve ? weights[group] * curve.cdf(x) : 0)));

const GRID_POINTS = 1000;

/**
 * Returns a function that finds a draw's best cut-off within a range. It gives NaN if an end of the range is as good as
 * any peak.
 */
export function cutOffFinder(from: number, to: number): (draw: Draw) => number {
  const grid = Float64Array.from(evenlySpaced(from, to, GRID_POINTS));
  const slopes = new Float64Array(GRID_POINTS);
  return (draw) => {
    const { curves, weights } = draw;
    const slopeAt = (x: number): number =>
      sum(curves.map((curve, group) => (curve ? weights[group] * curve.density(x) : 0)));
    // Densities are far cheaper than distribution functions, so peaks are found as the slope's roots.
    slopes.fill(0);
    curves.forEach((curve, group) => {
      if (curve) for (let at = 0; at < GRID_POINTS; at++) slopes[at] += weights[group] * curve.density(grid[at]);
    });
    let best = Number.NaN;
    let highest = Math.max(utilityAt(draw, from), utilityAt(draw, to)) + 1e-12;
    for (let at = 0, rising = -1; at < GRID_POINTS; at++) {
      if (slopes[at] > 0) rising = at;
      if (!(slopes[at] < 0) || rising < 0) continue;
      // Between groups that are far apart the slope underflows to 0. Every cut-off in that gap is equally good, so its
      // middle is taken.
      const peak =
        at > rising + 1
          ? (grid[rising] + grid[at]) / 2
          : refineRoot(slopeAt, [grid[rising], slopes[rising]], [grid[at], slopes[at]], 1e-10 * (to - from));
      const utility = utilityAt(draw, peak);
      if (utility > highest) [best, highest] = [peak, utility];
      rising = -1;
    }
    return best;
  };
}
