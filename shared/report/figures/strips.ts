// Box plots, and the figure of magnitudes. Each group is a horizontal box plot, with its individuals drawn over it.
import * as Plot from '@observablehq/plot';
import { groupBy, unique } from '../../base/collections.ts';
import type { CsvCell } from '../../base/csv.ts';
import { maximum, minimum, quantileOfSorted, sum } from '../../numeric/arrays.ts';
import type { FitData } from '../data.ts';
import { type Arrangement, arrange, probabilitiesIn, type Row, type View } from '../view.ts';
import {
  type Canvas,
  colourOf,
  compose,
  emptyFigure,
  type Figure,
  fitted,
  INK,
  key,
  labels,
  MUTED,
  numbered,
  plot,
  widest,
} from './figure.ts';

export interface Point {
  value: number;
  lower?: number;
  upper?: number;
  isHollow?: boolean;
  row: number;
}

/** A labelled horizontal section of the figure, which holds one box plot (a strip) for each group. */
export interface Band {
  label: string;
  /** A line of text over the strips, such as a p-value. */
  note?: string;
  cutoff?: number;
  strips: { colour: string; points: Point[] }[];
}

const BAND_GAP = 10;
const NOTE_HEIGHT = 14;
const CUTOFF = '#b3123f';
const [TOP, BOTTOM] = [20, 24];
const RESPONDING = 0.5;
const MOST_SUBSETS = 24;

/** A box plot: quartiles `x1` and `x2`, whiskers `from` and `to`, and its top, middle and bottom in pixels. */
type Box = Record<'x1' | 'x2' | 'median' | 'from' | 'to' | 'y1' | 'y' | 'y2', number> & { colour: string };

/** Tukey's box plot, whose whiskers reach the furthest points within 1.5 interquartile ranges of the box. */
function boxOf({ points, top, colour }: Band['strips'][number] & { top: number }, stripHeight: number): Box {
  const sorted = points.map(({ value }) => value).sort((a, b) => a - b);
  const [x1, median, x2] = [0.25, 0.5, 0.75].map((probability) => quantileOfSorted(sorted, probability));
  const inside = sorted.filter((value) => value >= x1 - 1.5 * (x2 - x1) && value <= x2 + 1.5 * (x2 - x1));
  return {
    x1,
    x2,
    median,
    from: inside[0],
    to: inside[inside.length - 1],
    y1: top + 2,
    y2: top + stripHeight - 2,
    y: top + stripHeight / 2,
    colour,
  };
}

const boxMarks = (boxes: Box[]): Plot.Markish[] => [
  Plot.ruleY(boxes, { x1: 'from', x2: 'to', y: 'y', stroke: MUTED, strokeOpacity: 0.6 }),
  Plot.rect(boxes, {
    x1: 'x1',
    x2: 'x2',
    y1: 'y1',
    y2: 'y2',
    fill: 'colour',
    fillOpacity: 0.13,
    stroke: MUTED,
    strokeOpacity: 0.6,
  }),
  Plot.ruleX(boxes, { x: 'median', y1: 'y1', y2: 'y2', stroke: INK, strokeWidth: 1.5 }),
];

interface PlacedBand extends Band {
  top: number;
  bottom: number;
  strips: (Band['strips'][number] & { top: number })[];
}

/** An empty strip keeps its room, so that panels side by side stay level. So does an empty note. */
function placeBands(bands: Band[], stripHeight: number): PlacedBand[] {
  let y = TOP;
  return bands.map((band) => {
    const top = y;
    const first = top + BAND_GAP / 2 + (band.note === undefined ? 0 : NOTE_HEIGHT);
    y = first + band.strips.length * stripHeight + BAND_GAP / 2;
    const strips = band.strips.map((strip, at) => ({ ...strip, top: first + at * stripHeight }));
    return { ...band, top, bottom: y, strips: strips.filter(({ points }) => points.length > 0) };
  });
}

const findingMarks = (bands: PlacedBand[], width: number): Plot.Markish[] => [
  Plot.ruleX(
    bands.filter(({ cutoff }) => cutoff !== undefined),
    {
      x: 'cutoff',
      y1: (d) => d.top + (d.note === undefined ? 0 : NOTE_HEIGHT + 2),
      y2: 'bottom',
      stroke: CUTOFF,
      strokeWidth: 1.5,
      strokeDasharray: '4,3',
    },
  ),
  Plot.text(
    bands.filter(({ note }) => note),
    {
      frameAnchor: 'right',
      y: (d) => d.top + 10,
      text: (d) => fitted(d.note, width),
      textAnchor: 'end',
      stroke: 'white',
      fill: INK,
    },
  ),
];

export function drawBands(
  canvas: Canvas,
  title: string,
  bands: Band[],
  stripHeight: number,
  x: Plot.ScaleOptions,
): [Element, number] {
  const left =
    10 +
    widest(
      bands.map(({ label }) => label),
      canvas.width * 0.52,
    );
  const placed = placeBands(bands, stripHeight);
  const y = placed.at(-1)?.bottom ?? TOP;
  const strips = placed.flatMap((band) => band.strips);
  const boxes = strips.map((strip) => boxOf(strip, stripHeight));
  // Points are spread vertically in order of value, so that their intervals do not hide each other.
  const points = strips.flatMap(({ points: own, top, colour }) =>
    own
      .toSorted((a, b) => b.value - a.value)
      .map((point, at) => ({ ...point, colour, y: top + 4 + ((stripHeight - 8) * (at + 0.5)) / own.length })),
  );
  const drawing = plot(canvas, {
    width: canvas.width,
    height: y + BOTTOM,
    marginLeft: left,
    marginRight: 18,
    marginTop: TOP,
    marginBottom: BOTTOM,
    x: { label: null, grid: true, tickSpacing: 60, inset: 6, ...x },
    y: { type: 'identity', axis: null },
    color: { type: 'identity' },
    marks: [
      Plot.ruleY(placed, { y: 'bottom', stroke: '#dfe2e8' }),
      ...boxMarks(boxes),
      ...findingMarks(placed, canvas.width - left - 18),
      Plot.ruleY(
        points.filter(({ lower }) => lower !== undefined),
        { x1: 'lower', x2: 'upper', y: 'y', stroke: 'colour', strokeOpacity: 0.45 },
      ),
      Plot.dot(points, {
        x: 'value',
        y: 'y',
        r: stripHeight > 50 ? 2.6 : 2,
        fill: (d) => (d.isHollow ? 'white' : d.colour),
        stroke: 'colour',
        strokeWidth: 0.8,
        render: numbered(points),
      }),
      Plot.text(placed, {
        frameAnchor: 'left',
        dx: -8,
        y: (d) => (d.top + d.bottom) / 2,
        text: (d) => fitted(d.label, left - 10),
        textAnchor: 'end',
      }),
      labels([{ x: 0, y: 8, text: fitted(title, canvas.width, 12) }], {
        x: null,
        frameAnchor: 'left',
        dx: -left,
        fontWeight: 'bold',
      }),
    ],
  });
  return [drawing, y + BOTTOM];
}

const stripsOf = ({ groups }: Arrangement, rows: Row[], pointOf: (row: Row) => Point): Band['strips'] =>
  [...groupBy(rows, ({ group }) => group)].map(([group, own]) => ({
    colour: colourOf(groups.indexOf(group)),
    points: own.map(pointOf),
  }));

export const groupKey = ({ rows, groups }: Arrangement, { group }: View): { colour: string; text: string }[] =>
  group === ''
    ? []
    : unique(rows.map((row) => row.group)).map((name) => ({
        colour: colourOf(groups.indexOf(name)),
        text: `${group}: ${name}`,
      }));

export function magnitudesFigure(canvas: Canvas, fit: FitData, view: View): Figure {
  const all = arrange([fit], view);
  const subset = fit.marks?.subset;
  const arrangement = { ...all, rows: all.rows.filter(({ at: [i] }) => subset?.chosen?.[i] ?? true) };
  const probabilities = new Map(
    arrangement.columns.map((column) => [column, probabilitiesIn([fit], arrangement.rows, column)]),
  );
  const responding = arrangement.columns.filter((column) => maximum(probabilities.get(column) ?? []) >= RESPONDING);
  if (responding.length === 0)
    return emptyFigure(canvas, `No shown individual has a probability of ${RESPONDING} or more in any shown subset.`);
  const strongest = responding
    .toSorted((a, b) => sum(probabilities.get(b) ?? []) - sum(probabilities.get(a) ?? []))
    .slice(0, MOST_SUBSETS);
  const rows: CsvCell[][] = [];
  const differing = fit.marks?.comparison?.magnitudes ?? [];
  const bands = responding
    .filter((column) => strongest.includes(column))
    .map(({ name, positive, at: [k] }) => ({
      label: `${differing.includes(k) ? '▲ ' : ''}${positive.map((marker) => `${marker}+`).join(canvas.width < 600 ? '' : ' ')}`,
      strips: stripsOf(arrangement, arrangement.rows, ({ name: individual, group, at: [i] }) => {
        const net = fit.n_s[i][k] / fit.counts_s[i] - fit.n_u[i][k] / fit.counts_u[i];
        return {
          value: 100 * net,
          isHollow: fit.mean_gamma[i][k] < RESPONDING,
          row: rows.push([individual, group, name, net, fit.mean_gamma[i][k]]) - 1,
        };
      }),
    }));
  const values = bands.flatMap(({ strips }) => strips.flatMap(({ points }) => points.map(({ value }) => value)));
  const domain = [Math.min(0, minimum(values)), maximum(values)];
  const powers = (canvas.width < 600 ? [0.1, 10] : [0.01, 0.1, 1, 10, 100]).flatMap((power) => [-power, power]);
  const ticks = [0, ...powers, ...(domain[1] < 0.1 ? [Number(domain[1].toPrecision(1)) / 2] : [])].filter(
    (tick) => tick >= domain[0] && tick <= domain[1],
  );
  const which =
    responding.length > bands.length
      ? ` These are the ${bands.length} of ${responding.length} responding subsets with most responders.`
      : '';
  const [legend, top] = key(canvas, [
    ...groupKey(arrangement, view),
    { text: `Filled points respond (probability ${RESPONDING} or more). The axis is logarithmic away from 0.${which}` },
    ...(subset?.chosen ? [{ text: `Only where ${subset.expression}.` }] : []),
    ...(differing.length > 0 ? [{ text: "▲ The groups' magnitudes differ (adjusted p ≤ 0.05)." }] : []),
  ]);
  const x = {
    type: 'symlog',
    constant: 0.005,
    domain,
    ticks,
    tickFormat: (tick: number) => `${tick}%`.replace('-', '−'),
  } as const;
  const [drawing, height] = drawBands(canvas, 'Stimulated less control (% of cells)', bands, 17, x);
  const svg = compose(
    canvas,
    'Magnitudes of the responding subsets. The arrow keys move between points.',
    canvas.width,
    top + 10 + height,
    [
      [legend, 0, 0],
      [drawing, 0, top + 8],
    ],
  );
  return { svg, header: ['individual', 'group', 'subset', 'proportion_net', 'mean_gamma'], rows };
}
