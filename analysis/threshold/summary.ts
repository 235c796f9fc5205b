// Summaries of one quantity's draws.
import { mean, quantileOfSorted, variance } from '../../shared/numeric/arrays.ts';
import { dnorm } from '../../shared/numeric/distributions.ts';
import { evenlySpaced, findPeak } from '../../shared/numeric/solve.ts';

const FIELDS = ['median', 'mean', 'mode', 'sd', 'lower', 'upper', 'hpdLower', 'hpdUpper'] as const;

/** Both intervals are 95% credible intervals. Every field is `null` if there are fewer than two draws. */
export type Summary = Record<(typeof FIELDS)[number], number | null>;

export const sortedFinite = (draws: number[]): Float64Array => Float64Array.from(draws.filter(Number.isFinite)).sort();

/** A Gaussian kernel estimate with Silverman's bandwidth, as R's `density`. */
export function kernelDensity(sorted: Float64Array): (x: number) => number {
  const sd = Math.sqrt(variance(sorted));
  const iqr = quantileOfSorted(sorted, 0.75) - quantileOfSorted(sorted, 0.25);
  const bandwidth = 0.9 * (Math.min(sd, iqr / 1.34) || sd) * sorted.length ** -0.2;
  return (x) => {
    let total = 0;
    for (const draw of sorted) if (Math.abs(draw - x) < 7 * bandwidth) total += dnorm((draw - x) / bandwidth);
    return total / (sorted.length * bandwidth);
  };
}

function shortestInterval(sorted: Float64Array): [number, number] {
  const gap = Math.min(sorted.length - 1, Math.round(0.95 * sorted.length));
  let best = 0;
  for (let at = 1; at + gap < sorted.length; at++)
    if (sorted[at + gap] - sorted[at] < sorted[best + gap] - sorted[best]) best = at;
  return [sorted[best], sorted[best + gap]];
}

function modeOf(sorted: Float64Array): number {
  const density = kernelDensity(sorted);
  const points = evenlySpaced(0, 1, 41).map((share) => quantileOfSorted(sorted, share));
  const heights = points.map(density);
  const top = heights.indexOf(Math.max(...heights));
  if (top < 0) return sorted[0];
  const [from, to] = [points[top - 1] ?? points[top], points[top + 1] ?? points[top]];
  return findPeak(density, from, to, 1e-4 * (to - from));
}

export function summarise(draws: number[]): Summary {
  const sorted = sortedFinite(draws);
  if (sorted.length < 2) return Object.fromEntries(FIELDS.map((field) => [field, null])) as Summary;
  const [median, lower, upper] = [0.5, 0.025, 0.975].map((share) => quantileOfSorted(sorted, share));
  const [hpdLower, hpdUpper] = shortestInterval(sorted);
  const sd = Math.sqrt(variance(sorted));
  return { median, mean: mean(sorted), mode: modeOf(sorted), sd, lower, upper, hpdLower, hpdUpper };
}
