/** Formats a number to `digits` significant digits, and a missing value as "–". */
export function figure(value: number | null | undefined, digits = 3): string {
  if (value === null || value === undefined || Number.isNaN(value)) return '–';
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e7)) return value.toExponential(digits - 2);
  return size >= 10 ** digits ? value.toFixed(0) : value.toPrecision(digits);
}

export const between = (lower: number | null, upper: number | null, digits?: number): string =>
  `${figure(lower, digits)} to ${figure(upper, digits)}`;

export const percent = (share: number): string => `${Number((100 * share).toPrecision(4))}%`;
