// Which events a shape holds.
import type { Column, Columns, Events } from './columns.ts';
import { invert } from './compensation.ts';
import type { Point, Shape } from './gating.ts';

/** Sets `inside` to 1 or 0 for each of the events. */
export type ShapeTest = (events: Events, inside: Uint8Array) => void;
type ShapeOf<Kind> = Extract<Shape, { kind: Kind }>;
type PointTest = (x: number, y: number) => boolean;

/** The memory that is left for remembering which cells the shapes hold. A shape that gets none is only slower. */
export interface GridBudget {
  bytes: number;
}

/** By the even-odd rule, with the edges included. */
function polygonTest(vertices: readonly Point[]): PointTest {
  const xs = Float64Array.from(vertices, ([x]) => x);
  const ys = Float64Array.from(vertices, ([, y]) => y);
  return (x, y) => {
    let isInside = false;
    for (let to = 0, from = xs.length - 1; to < xs.length; from = to++) {
      const y0 = ys[from];
      const y1 = ys[to];
      if ((y < y0 && y < y1) || (y > y0 && y > y1)) continue;
      const side = (xs[to] - xs[from]) * (y - y0) - (x - xs[from]) * (y1 - y0);
      if (side === 0 && x >= Math.min(xs[from], xs[to]) && x <= Math.max(xs[from], xs[to])) return true;
      if (y0 > y !== y1 > y && (y1 > y0 ? side > 0 : side < 0)) isInside = !isInside;
    }
    return isInside;
  };
}

const ellipseTest =
  ({ foci: [a, b], span }: ShapeOf<'grid-ellipse'>): PointTest =>
  (x, y) =>
    Math.hypot(x - a[0], y - a[1]) + Math.hypot(x - b[0], y - b[1]) <= span;

const eachPoint =
  ([across, up]: Column[], holds: PointTest): ShapeTest =>
  (events, inside) => {
    const [xs, ys] = [across(events), up(events)];
    for (let at = 0; at < events.length; at++) inside[events[at]] = +holds(xs[events[at]], ys[events[at]]);
  };

function lookUpCells(
  events: Events,
  inside: Uint8Array,
  xs: Float64Array,
  ys: Float64Array,
  { grid, side, holds }: { grid: Uint8Array; side: number; holds: PointTest },
): void {
  for (let at = 0; at < events.length; at++) {
    const event = events[at];
    const position = ys[event] * side + xs[event];
    const cell = position | 0;
    if (Number.isNaN(position)) inside[event] = 0;
    else {
      if (grid[cell] === 0) grid[cell] = holds(xs[event], ys[event]) ? 2 : 1;
      inside[event] = grid[cell] - 1;
    }
  }
}

function onGrid(shape: ShapeOf<'grid-polygon' | 'grid-ellipse'>, columns: Columns, budget: GridBudget): ShapeTest {
  const holds = shape.kind === 'grid-polygon' ? polygonTest(shape.vertices) : ellipseTest(shape);
  const [across, up] = shape.axes.map((axis) => columns.cells(axis, shape.cells));
  const side = shape.cells + 1;
  if (side * side > budget.bytes) return eachPoint([across, up], holds);
  budget.bytes -= side * side;
  // A cell is 0 until an event falls in it, and then 1 if it is outside and 2 if it is inside.
  const grid = new Uint8Array(side * side);
  return (events, inside) => lookUpCells(events, inside, across(events), up(events), { grid, side, holds });
}

function rectangle({ intervals, includesMax }: ShapeOf<'rectangle'>, columns: Columns): ShapeTest {
  const sides = intervals.map(({ axis, min = -Infinity, max = Infinity }) => ({
    column: columns.positions(axis),
    min,
    max,
  }));
  return (events, inside) => {
    inside.fill(1);
    for (const { column, min, max } of sides) {
      const values = column(events);
      const isClosed = includesMax || max === Infinity;
      for (let at = 0; at < events.length; at++) {
        const value = values[events[at]];
        inside[events[at]] &= +(value >= min) & (isClosed ? +(value <= max) : +(value < max));
      }
    }
  };
}

function ellipsoid({ axes, mean, covariance, distanceSquare }: ShapeOf<'ellipsoid'>, columns: Columns): ShapeTest {
  const precision = invert(covariance, 'its covariance matrix').to2DArray();
  const sides = axes.map((axis) => columns.positions(axis));
  return (events, inside) => {
    const values = sides.map((column) => column(events));
    for (let at = 0; at < events.length; at++) {
      const event = events[at];
      let distance = 0;
      for (let i = 0; i < mean.length; i++)
        for (let j = 0; j < mean.length; j++)
          distance += (values[i][event] - mean[i]) * precision[i][j] * (values[j][event] - mean[j]);
      inside[event] = +(distance <= distanceSquare);
    }
  };
}

export function shapeTest(shape: Shape, columns: Columns, budget: GridBudget): ShapeTest {
  if (shape.kind === 'rectangle') return rectangle(shape, columns);
  if (shape.kind === 'ellipsoid') return ellipsoid(shape, columns);
  if (shape.kind !== 'polygon') return onGrid(shape, columns, budget);
  const axes = shape.axes.map((axis) => columns.positions(axis));
  return eachPoint(axes, polygonTest(shape.vertices));
}
