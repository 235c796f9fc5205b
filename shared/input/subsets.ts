// A subset is a combination of markers, held as a bit mask with the first marker as the lowest bit.
// The mask 0 is the null subset, whose cells are negative for every marker.

export function degreeOf(mask: number): number {
  let degree = 0;
  for (let rest = mask; rest !== 0; rest &= rest - 1) degree++;
  return degree;
}

/** Orders subsets by their number of positive markers and then by mask, with the null subset last. */
export function compareSubsets(a: number, b: number): number {
  if (a === 0 || b === 0) return b - a;
  return degreeOf(a) - degreeOf(b) || a - b;
}

export const subsetName = (mask: number, markers: readonly string[]): string =>
  markers.map((marker, bit) => ((mask >> bit) & 1 ? marker : `!${marker}`)).join('&');

/** Rewrites a mask in terms of the markers at the `kept` positions, ignoring the others. */
export const projectMask = (mask: number, kept: readonly number[]): number =>
  kept.reduce((projected, from, to) => projected | (((mask >> from) & 1) << to), 0);

/** A row of R's `categories`: 0 or 1 per marker, then the degree. */
export const categoryRow = (mask: number, markers: readonly string[]): number[] => [
  ...markers.map((_, bit) => (mask >> bit) & 1),
  degreeOf(mask),
];

export const maskOfCategory = (row: readonly number[]): number =>
  row.slice(0, -1).reduce((mask, on, bit) => mask | (on << bit), 0);
