// Computes the curves that the threshold figure draws.
import { range } from '../../shared/base/collections.ts';
import { mean, quantileOfSorted } from '../../shared/numeric/arrays.ts';
import { evenlySpaced } from '../../shared/numeric/solve.ts';
import type { Group } from './groups.ts';
import { kernelDensity, sortedFinite } from './summary.ts';
import { armMasses, type Draw, groupShares, type Risks, utilityAt } from './utility.ts';

export interface ThresholdCurves {
  marker: number[];
  /**
   * For each group, `density` is the posterior mean of the fitted density, and `histogram` is the observed density in
   * equal bins over the marker's range.
   */
  groups: Record<string, { density: number[]; histogram: number[] }>;
  /** The utility of each cut-off, relative to a cut-off at the lowest marker value. */
  utility: { lower: number[]; median: number[]; upper: number[] };
  /** The posterior density of the threshold, on its own grid of marker values. */
  posterior: { marker: number[]; density: number[] };
}

const [POINTS, BINS, DRAWS_SHOWN] = [121, 24, 200];

function histogram(values: number[], from: number, to: number): number[] {
  const heights = range(BINS).map(() => 0);
  for (const value of values)
    heights[Math.min(BINS - 1, Math.floor((BINS * (value - from)) / (to - from)))] +=
      BINS / (to - from) / values.length;
  return heights;
}

function posteriorOf(thresholds: number[]): ThresholdCurves['posterior'] {
  const sorted = sortedFinite(thresholds);
  if (sorted.length < 2 || sorted[0] === sorted.at(-1)) return { marker: [], density: [] };
  const marker = evenlySpaced(quantileOfSorted(sorted, 0.001), quantileOfSorted(sorted, 0.999), POINTS);
  return { marker, density: marker.map(kernelDensity(sorted)) };
}

export function curvesOf(
  groups: Group[],
  draws: (Draw & { risks?: Risks })[],
  thresholds: number[],
  [from, to]: number[],
): ThresholdCurves {
  const marker = evenlySpaced(from, to, POINTS);
  const shown = draws.filter((_, at) => at % Math.ceil(draws.length / DRAWS_SHOWN) === 0);
  const densityOf = ({ curves, risks }: (typeof draws)[number], group: number, x: number): number => {
    if (curves[group] || !risks) return curves[group]?.density(x) ?? 0;
    const densities = curves.map((curve) => curve?.density(x));
    return armMasses(densities, risks)[group] / groupShares(risks)[group];
  };
  const starts = shown.map((draw) => utilityAt(draw, from));
  const utilities = marker.map((x) => sortedFinite(shown.map((draw, at) => utilityAt(draw, x) - starts[at])));
  const [lower, median, upper] = [0.025, 0.5, 0.975].map((p) => utilities.map((sorted) => quantileOfSorted(sorted, p)));
  const fitted = groups.map(({ name, values }, group) => [
    name,
    {
      density: marker.map((x) => mean(shown.map((draw) => densityOf(draw, group, x)))),
      histogram: histogram(values, from, to),
    },
  ]);
  const posterior = posteriorOf(thresholds);
  return { marker, groups: Object.fromEntries(fitted), utility: { lower, median, upper }, posterior };
}
