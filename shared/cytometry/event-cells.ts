// Places a block's events in the cells of FlowJo's grid. The common axes have loops of their own, because a call for
// each event would take most of the time.
import { BIEX_STEPS, biexTable, logicleScale } from './biexponential.ts';
import type { Transform } from './gating.ts';
import { cornerCells, edgesPassed, type Scale } from './transforms.ts';

/** Sets `into` from `values`, at the given places in a block. */
export type BlockScale = (values: Float64Array, events: Uint16Array, into: Float64Array) => void;

export const eachValue =
  (scale: Scale): BlockScale =>
  (values, events, into) => {
    for (let at = 0; at < events.length; at++) into[events[at]] = scale(values[events[at]]);
  };

function linearCells(
  values: Float64Array,
  events: Uint16Array,
  into: Float64Array,
  [min, max, cells]: [number, number, number],
): void {
  for (let at = 0; at < events.length; at++) {
    const cell = Math.floor(cells * ((values[events[at]] - min) / (max - min)) + 0.5);
    into[events[at]] = cell < 0 ? 0 : Math.min(cell, cells - 1);
  }
}

/** A double's top 16 bits cut each power of two into 16 slices. These are the slices from 2⁻¹⁶ to 2⁴⁸, for each sign. */
const SLICES = 64 * 16;
const FIRST_SLICE = (1023 - 16) * 16;

const sliceStart = (slice: number): number =>
  slice === 0 ? 0 : slice === SLICES ? Infinity : 2 ** ((slice >> 4) - 16) * (1 + (slice & 15) / 16);

/** `firstCells` gives the lowest cell of each slice, so that few edges are left to pass. Little-endian only. */
function cellsBetweenEdges(
  values: Float64Array,
  events: Uint16Array,
  into: Float64Array,
  edges: Float64Array,
  firstCells: Uint16Array,
): void {
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  for (let at = 0; at < events.length; at++) {
    const event = events[at];
    const value = values[event];
    const top = words[2 * event + 1];
    const slice = Math.max(0, Math.min(SLICES - 1, ((top >> 16) & 0x7fff) - FIRST_SLICE));
    let cell = firstCells[2 * slice + (top >>> 31)];
    while (cell < edges.length && edges[cell] <= value) cell++;
    into[event] = Number.isNaN(value) ? value : cell;
  }
}

/** The values at which the cells from 1 on begin, for the scales that are slow to apply. */
function cellEdges(transform: Transform, cells: number): Float64Array | undefined {
  if (transform.kind === 'biex') {
    const table = biexTable(transform);
    return Float64Array.from({ length: cells }, (_, cell) => table[Math.ceil(((cell + 1) * BIEX_STEPS) / cells)]);
  }
  if (transform.kind !== 'logicle' && transform.kind !== 'hyperlog') return undefined;
  const { valueAt } = logicleScale(transform);
  return Float64Array.from({ length: cells - 1 }, (_, cell) => valueAt((cell + 0.5) / cells));
}

/** The cell of an event, from 0 to `cells` - 1. Only the top of a biex axis reaches `cells`. NaN stays NaN. */
export function eventCells(transform: Transform, cells: number): BlockScale {
  if (transform.kind === 'linear')
    return (values, events, into) => linearCells(values, events, into, [transform.min, transform.max, cells]);
  const edges = cellEdges(transform, cells);
  if (!edges) {
    const cellOf = cornerCells(transform, cells);
    return eachValue((value) => Math.max(0, Math.min(cells - 1, cellOf(value))));
  }
  const firstCells = new Uint16Array(2 * SLICES);
  for (let slice = 0; slice < SLICES; slice++) {
    firstCells[2 * slice] = edgesPassed(edges, sliceStart(slice));
    firstCells[2 * slice + 1] = edgesPassed(edges, -sliceStart(slice + 1));
  }
  return (values, events, into) => cellsBetweenEdges(values, events, into, edges, firstCells);
}
