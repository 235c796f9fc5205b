// Sums, moments and quantiles of lists of numbers.
import { range } from '../base/collections.ts';

export type Matrix = number[][];

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let j = 0; j < values.length; j++) total += values[j];
  return total;
}

export const mean = (values: ArrayLike<number>): number => sum(values) / values.length;

/** The sample variance, with divisor n − 1. */
export function variance(values: ArrayLike<number>): number {
  const centre = mean(values);
  let squares = 0;
  for (let j = 0; j < values.length; j++) squares += (values[j] - centre) * (values[j] - centre);
  return squares / (values.length - 1);
}

// Math.max(...values) overflows the stack on long arrays.
export const maximum = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), -Infinity);
export const minimum = (values: readonly number[]): number => values.reduce((a, b) => Math.min(a, b), Infinity);

/** R's default (type 7) quantile of values that are already in increasing order. */
export function quantileOfSorted(sorted: ArrayLike<number>, probability: number): number {
  const position = (sorted.length - 1) * probability;
  const below = sorted[Math.floor(position)];
  const above = sorted[Math.ceil(position)];
  return above === below ? below : below + (position - Math.floor(position)) * (above - below);
}

export const toRows = (flat: ArrayLike<number>, width: number): Matrix =>
  range(flat.length / width).map((row) => range(width).map((column) => flat[row * width + column]));
