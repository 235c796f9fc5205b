// Adjustments of p-values for the number of tests, as R's p.adjust makes them.
import { range } from '../base/collections.ts';

const increasing = (p: readonly number[]): number[] => range(p.length).sort((a, b) => p[a] - p[b]);

/** Benjamini and Hochberg's q-values, which control the false discovery rate. */
export function benjaminiHochberg(p: readonly number[]): number[] {
  const adjusted = [...p];
  let least = 1;
  for (const [below, at] of [...increasing(p).entries()].reverse()) {
    least = Math.min(least, (p.length / (below + 1)) * p[at]);
    adjusted[at] = least;
  }
  return adjusted;
}

/** Holm's adjusted p-values, which control the chance of any false finding. */
export function holm(p: readonly number[]): number[] {
  const adjusted = [...p];
  let most = 0;
  for (const [below, at] of increasing(p).entries()) {
    most = Math.max(most, (p.length - below) * p[at]);
    adjusted[at] = Math.min(1, most);
  }
  return adjusted;
}
