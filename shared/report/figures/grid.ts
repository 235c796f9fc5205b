// Draws a heatmap with a row for each individual and a column for each subset. Dots beneath a column show its markers.
// Several panels can share the same rows and columns.
import * as Plot from '@observablehq/plot';
import { groupBy, range, unique } from '../../base/collections.ts';
import type { Call } from '../marks.ts';
import type { Arrangement } from '../view.ts';
import {
  type Canvas,
  colourOf,
  compose,
  fitted,
  INK,
  key,
  labels,
  MUTED,
  numbered,
  type Placed,
  pixelPlot,
  textWidth,
  widest,
} from './figure.ts';

export interface GridCell {
  /** `r` and `c` index the arrangement's rows and columns. `row` indexes the figure's table. */
  r: number;
  c: number;
  row: number;
  /** The value is `null` if the fit did not test this individual in this subset. */
  value: number | null;
}

export interface Panel {
  title?: string;
  cells: GridCell[];
  /** The panel's place in a table of panels. Without one, panels follow each other. */
  place?: { row: number; column: number };
  /** The call of each of the arrangement's rows. */
  calls?: ({ call: Call; borderline: boolean } | undefined)[];
  /** The indices of the arrangement's columns in which the groups differ. */
  differing?: number[];
}

export interface ColourScale {
  label: string;
  scheme: Plot.ColorScheme;
  domain: [number, number];
  /** The part of the scheme to use. */
  range?: [number, number];
  type?: 'linear' | 'symlog';
  constant?: number;
  reverse?: boolean;
  ticks: number[];
}

const NOT_TESTED = '#d8cfae';
const NEGATIVE = '#dfe2e8';
const CALL_COLOURS = { responder: '#b3123f', borderline: '#f0a3b5', negative: '#8a90a0' };
const CALL_WIDTH = 12;
const DEGREE_GAP = 4;
const GROUP_HEADING = 18;
const PANEL_GAP = 22;
const MARKER_HEIGHT = 13;
const LEGEND_HEIGHT = 48;
const LEGEND_WIDTH = 220;
const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));

interface Layout {
  left: number;
  cell: number;
  rowHeight: number;
  xs: number[];
  ys: number[];
  markers: string[];
  width: number;
  gridTop: number;
  height: number;
  /** The number of panels that stand side by side. */
  across: number;
}

const tableWidth = (panels: Panel[]): number => Math.max(...panels.map(({ place }, at) => (place?.column ?? at) + 1));

/** Each panel's position in reading order. A row of the table that is too long for the page wraps onto more lines. */
function slotsOf(panels: Panel[], across: number): number[] {
  const perRow = Math.ceil(tableWidth(panels) / across) * across;
  return panels.map(({ place }, at) => (place ? place.row * perRow + place.column : at));
}

function layOut({ rows, columns }: Arrangement, panels: Panel[], isGrouped: boolean, available: number): Layout {
  const markers = unique(columns.flatMap((column) => column.markers));
  const many = panels.length > 1;
  const rowHeight =
    rows.length > 300
      ? 2
      : rows.length > 70
        ? 4
        : many && rows.length > 24
          ? 6
          : clamp(Math.floor(560 / rows.length), 11, 20);
  const left =
    18 +
    widest(
      [...markers, 'degree', ...(rowHeight >= 11 ? rows.map(({ name }) => name) : [])],
      Math.min(130, available / 3),
    );
  const degrees = unique(columns.map(({ positive }) => positive.length));
  const gaps = DEGREE_GAP * (degrees.length - 1);
  const right = panels.some(({ calls }) => calls) ? CALL_WIDTH + 2 : 2;
  const across = clamp(
    Math.floor(
      (available + PANEL_GAP) /
        (left + Math.max(120, (panels[0].place ? 7 : 9) * columns.length + gaps) + right + PANEL_GAP),
    ),
    1,
    tableWidth(panels),
  );
  const cell = clamp(
    Math.floor(((available - PANEL_GAP * (across - 1)) / across - left - gaps - right) / columns.length),
    7,
    columns.length < 4 ? 120 : 48,
  );
  const xs = columns.map(({ positive }, c) => left + c * cell + DEGREE_GAP * degrees.indexOf(positive.length));
  const groups = unique(rows.map(({ group }) => group));
  const top = panels[0].title ? 18 : 0;
  const ys = rows.map(
    ({ group }, r) => top + r * rowHeight + (isGrouped ? GROUP_HEADING * (groups.indexOf(group) + 1) : 0),
  );
  const gridTop = ys[ys.length - 1] + rowHeight + (panels.some(({ differing }) => differing?.length) ? 16 : 6);
  const width = Math.max(xs[xs.length - 1] + cell + right, Math.min(left + 120, available));
  return {
    left,
    cell,
    rowHeight,
    xs,
    ys,
    markers,
    width,
    gridTop,
    height: gridTop + MARKER_HEIGHT * markers.length + 20,
    across,
  };
}

function markerGrid({ columns }: Arrangement, { left, cell, xs, markers, gridTop }: Layout): Plot.Markish {
  const y = (marker: string): number => gridTop + MARKER_HEIGHT * (markers.indexOf(marker) + 0.5);
  const dots = columns.flatMap((column, c) =>
    column.markers.map((marker) => ({ x: xs[c] + cell / 2, y: y(marker), on: column.positive.includes(marker) })),
  );
  const bottom = gridTop + MARKER_HEIGHT * markers.length + 2;
  const spans = [...groupBy(range(columns.length), (c) => columns[c].positive.length)].map(([degree, all]) => ({
    x1: xs[all[0]],
    x2: xs[all[all.length - 1]] + cell,
    text: String(degree),
  }));
  const radius = Math.min(4, cell / 2 - 0.7);
  return [
    Plot.dot(
      dots.filter(({ on }) => !on),
      { x: 'x', y: 'y', r: radius, fill: NEGATIVE },
    ),
    Plot.dot(
      dots.filter(({ on }) => on),
      { x: 'x', y: 'y', r: radius, fill: INK },
    ),
    labels(
      [
        ...markers.map((marker) => ({ x: left - 12, y: y(marker), text: fitted(marker, left - 16) })),
        { x: left - 12, y: bottom + 9, text: 'degree' },
      ],
      { textAnchor: 'end' },
    ),
    Plot.ruleY(spans, { x1: 'x1', x2: 'x2', y: bottom, stroke: MUTED }),
    labels(
      spans.map(({ x1, x2, text }) => ({ x: (x1 + x2) / 2, y: bottom + 9, text })),
      { textAnchor: 'middle' },
    ),
  ];
}

function rowMarks({ rows, groups }: Arrangement, { left, rowHeight, ys, width }: Layout, group: string): Plot.Markish {
  const names =
    rowHeight < 11
      ? []
      : rows.map(({ name }, r) => ({ x: left - 12, y: ys[r] + rowHeight / 2, text: fitted(name, left - 16) }));
  const blocks = group === '' ? [] : [...groupBy(range(rows.length), (r) => rows[r].group)];
  return [
    labels(names, { textAnchor: 'end', fontSize: 10 }),
    blocks.map(([name, all]) => [
      Plot.rect([0], {
        x1: left - 8,
        x2: left - 3,
        y1: ys[all[0]],
        y2: ys[all[all.length - 1]] + rowHeight,
        fill: colourOf(groups.indexOf(name)),
      }),
      labels(
        [{ x: left - 8, y: ys[all[0]] - 8, text: fitted(`${group}: ${name} (${all.length})`, width - left + 8) }],
        { fill: MUTED },
      ),
    ]),
  ];
}

/** Draws the calls to the right of the rows, and a triangle under each subset in which the groups differ. */
function findingMarks(
  { calls = [], differing = [] }: Panel,
  { cell, rowHeight, xs, ys, gridTop }: Layout,
): Plot.Markish {
  const x = xs[xs.length - 1] + cell + 4;
  const bars = (colour: string, width: number, isShown: (call: Call, borderline: boolean) => boolean): Plot.Markish =>
    Plot.rect(
      ys.filter((_, r) => calls[r] && isShown(calls[r].call, calls[r].borderline)),
      { x1: x, x2: x + width, y1: (y) => y, y2: (y) => y + rowHeight - (rowHeight >= 6 ? 0.5 : 0), fill: colour },
    );
  return [
    bars(CALL_COLOURS.responder, CALL_WIDTH - 4, (call, borderline) => call === 'responder' && !borderline),
    bars(CALL_COLOURS.borderline, CALL_WIDTH - 4, (call, borderline) => call === 'responder' && borderline),
    bars(CALL_COLOURS.negative, 2, (call) => call === 'known negative'),
    Plot.dot(differing, {
      x: (c) => xs[c] + cell / 2,
      y: gridTop - 7,
      symbol: 'triangle',
      r: Math.min(3.5, cell / 3),
      fill: INK,
    }),
  ];
}

function findingKey(panels: Panel[]): { colour?: string; text: string }[] {
  const calls = panels.flatMap((panel) => panel.calls ?? []);
  const hasBorderline = calls.some((row) => row?.call === 'responder' && row.borderline);
  return [
    ...(calls.length > 0 ? [{ colour: CALL_COLOURS.responder, text: 'responder' }] : []),
    ...(hasBorderline ? [{ colour: CALL_COLOURS.borderline, text: 'borderline responder' }] : []),
    ...(calls.length > 0 ? [{ colour: CALL_COLOURS.negative, text: 'known negative' }] : []),
    ...(panels.some(({ differing }) => differing?.length)
      ? [{ text: '▲ The groups differ (adjusted p ≤ 0.05).' }]
      : []),
  ];
}

const colourOptions = ({ label, ticks, ...options }: ColourScale): Plot.ScaleOptions => ({
  type: 'linear',
  clamp: true,
  ...options,
});

/** Draws the colour scale's legend. */
function ramp(canvas: Canvas, scale: ColourScale): Element {
  const position = Plot.scale({
    x: { type: scale.type ?? 'linear', constant: scale.constant, domain: scale.domain, range: [14, LEGEND_WIDTH + 14] },
  });
  const steps = range(LEGEND_WIDTH / 4).map((step) => 14 + 4 * step);
  return pixelPlot(canvas, LEGEND_WIDTH + 30, LEGEND_HEIGHT, {
    color: colourOptions(scale),
    marks: [
      labels([{ x: 0, y: 7, text: scale.label }], { fontWeight: 'bold' }),
      Plot.rect(steps, { x1: (x) => x, x2: (x) => x + 4.5, y1: 17, y2: 27, fill: (x) => position.invert?.(x + 2) }),
      Plot.rect([0], { x1: 14, x2: LEGEND_WIDTH + 14.5, y1: 17, y2: 27, fill: 'none', stroke: NEGATIVE }),
      labels(
        scale.ticks.map((tick) => ({ x: position.apply(tick), y: 36, text: String(tick).replace('-', '−') })),
        { textAnchor: 'middle' },
      ),
    ],
  });
}

export function drawGrid(
  canvas: Canvas,
  arrangement: Arrangement,
  group: string,
  panels: Panel[],
  scale: ColourScale,
): SVGSVGElement {
  const layout = layOut(arrangement, panels, group !== '', canvas.width);
  const { cell, rowHeight, xs, ys, width, height, across } = layout;
  const inset = rowHeight >= 6 && cell >= 8 ? 0.5 : 0;
  const box = {
    x1: (d: GridCell) => xs[d.c],
    x2: (d: GridCell) => xs[d.c] + cell - inset,
    y1: (d: GridCell) => ys[d.r],
    y2: (d: GridCell) => ys[d.r] + rowHeight - inset,
  };
  const total = Math.max(
    across * (width + PANEL_GAP) - PANEL_GAP,
    Math.min(canvas.width, Math.max(360, textWidth(scale.label) * 1.1)),
  );
  const untested = panels.some(({ cells }) => cells.some(({ value }) => value === null))
    ? [{ colour: NOT_TESTED, text: 'not tested' }]
    : [];
  const shown = `${arrangement.columns.length} of ${arrangement.allColumns} tested subsets.`;
  const [notes, notesHeight] = key({ ...canvas, width: Math.min(total, canvas.width) }, [
    ...untested,
    { colour: INK, text: 'marker positive' },
    { colour: NEGATIVE, text: 'marker negative' },
    ...findingKey(panels),
    { text: `A row per individual; ${shown}` },
  ]);
  const top = LEGEND_HEIGHT + notesHeight + 4;

  const slots = slotsOf(panels, across);
  const drawn = panels.map((panel, p): Placed => {
    const { title, cells } = panel;
    const [tested, others] = [cells.filter(({ value }) => value !== null), cells.filter(({ value }) => value === null)];
    const marks = [
      Plot.rect(tested, { ...box, fill: 'value', render: numbered(tested) }),
      Plot.rect(others, { ...box, fill: NOT_TESTED, render: numbered(others) }),
      rowMarks(arrangement, layout, group),
      markerGrid(arrangement, layout),
      findingMarks(panel, layout),
      labels(title ? [{ x: 0, y: 9, text: fitted(title, width, 13) }] : [], { fontWeight: 'bold', fontSize: 12 }),
    ];
    return [
      pixelPlot(canvas, width, height, { color: colourOptions(scale), marks }),
      (slots[p] % across) * (width + PANEL_GAP),
      top + Math.floor(slots[p] / across) * (height + 10),
    ];
  });
  const description = 'Heatmap of individuals by subsets. The arrow keys move between cells.';
  return compose(canvas, description, total, top + Math.ceil((Math.max(...slots) + 1) / across) * (height + 10) - 8, [
    [ramp(canvas, scale), 0, 0],
    [notes, 0, LEGEND_HEIGHT],
    ...drawn,
  ]);
}
