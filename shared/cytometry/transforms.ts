// From a channel's values to positions along an axis, and to the cells of FlowJo's grid.
import { BIEX_STEPS, biexTable, logicleScale } from './biexponential.ts';
import type { CalibrationTable, Transform } from './gating.ts';
import { refuse } from './refusal.ts';

export type Scale = (value: number) => number;

/** How many of the rising `edges` are at or below the value. */
export function edgesPassed(edges: Float64Array, value: number): number {
  let low = 0;
  // The comparison is added as a number, because the processor cannot predict a branch on it.
  for (let left = edges.length; left > 1; left -= left >> 1)
    low += (left >> 1) * +(edges[low + (left >> 1) - 1] <= value);
  return low + +(edges[low] <= value);
}

function interpolation({ indices, values }: CalibrationTable): Scale {
  const edges = Float64Array.from(values);
  return (value) => {
    if (Number.isNaN(value)) return value;
    const above = edgesPassed(edges, value);
    if (above === 0) return indices[0];
    if (above === edges.length) return indices[above - 1];
    const share = (value - edges[above - 1]) / (edges[above] - edges[above - 1]);
    return indices[above - 1] + share * (indices[above] - indices[above - 1]);
  };
}

export function scaleOf(transform: Transform, tables: readonly CalibrationTable[] = []): Scale {
  switch (transform.kind) {
    case 'linear': {
      const { min, max } = transform;
      return (value) => (value - min) / (max - min);
    }
    case 'log': {
      const { offset, decades } = transform;
      return (value) => Math.log10(Math.max(value, 0) / offset) / decades;
    }
    case 'fasinh': {
      const { T, M, A } = transform;
      const stretch = Math.sinh(M * Math.LN10) / T;
      return (value) => (Math.asinh(value * stretch) + A * Math.LN10) / ((M + A) * Math.LN10);
    }
    case 'logicle':
    case 'hyperlog':
      return logicleScale(transform).positionOf;
    case 'biex': {
      const table = biexTable(transform);
      return (value) => Math.max(edgesPassed(table, value) - 1, 0) / BIEX_STEPS;
    }
    case 'table':
      return interpolation(tables[transform.table]);
  }
}

function isPossible(transform: Transform): boolean {
  switch (transform.kind) {
    case 'linear':
      return transform.max > transform.min;
    case 'log':
      return transform.offset > 0 && transform.decades > 0;
    case 'fasinh':
      return transform.T > 0 && transform.M > 0 && transform.M + transform.A > 0;
    case 'logicle':
    case 'hyperlog':
      return transform.T > 0 && transform.W >= 0 && transform.M > transform.W && transform.M + transform.A > 0;
    default:
      return true;
  }
}

export function checkedTransform(transform: Transform): Transform {
  if (!(isPossible(transform) && Number.isFinite(scaleOf(transform)(1))))
    refuse(`one of its ${transform.kind} axes has impossible settings`);
  return transform;
}

export const isAtOrBelowAxis = (transform: Transform, value: number): boolean =>
  transform.kind === 'biex' ? value <= biexTable(transform)[0] : scaleOf(transform)(value) <= 0;

/** The cell of a polygon's corner, which may lie off the grid. */
export function cornerCells(transform: Transform, cells: number): Scale {
  const scale = scaleOf(transform);
  // The quarter for fasinh is fitted to FlowJo's counts, and does not give all of them exactly.
  const rounding = transform.kind === 'biex' ? 0 : transform.kind === 'fasinh' ? 0.25 : 0.5;
  const isLog = transform.kind === 'log';
  return (value) => (isLog && value <= 0 ? 0 : Math.floor(cells * scale(value) + rounding));
}
