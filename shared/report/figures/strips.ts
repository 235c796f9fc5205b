// The figures of scores and magnitudes. Each group is a horizontal box plot, with its individuals drawn over it.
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
  type Placed,
  plot,
  widest,
} from './figure.ts';
import { NOTHING_SHOWN } from './heatmaps.ts';

interface Point {
  value: number;
  lower?: number;
  upper?: number;
  isHollow?: boolean;
  row: number;
}

/** A labelled horizontal section of the figure, which holds one box plot (a strip) for each group. */
interface Band {
  label: string;
  strips: { colour: string; points: Point[] }[];
}

const BAND_GAP = 10;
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

function drawBands(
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
  let y = TOP;
  const placed = bands.map(({ label, strips }) => {
    const top = y;
    y += strips.length * stripHeight + BAND_GAP;
    return {
      label,
      top,
      bottom: y,
      strips: strips.map((strip, at) => ({ ...strip, top: top + BAND_GAP / 2 + at * stripHeight })),
    };
  });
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

const groupKey = ({ rows, groups }: Arrangement, { group }: View): { colour: string; text: string }[] =>
  group === ''
    ? []
    : unique(rows.map((row) => row.group)).map((name) => ({
        colour: colourOf(groups.indexOf(name)),
        text: `${group}: ${name}`,
      }));

export function scoresFigure(canvas: Canvas, fits: FitData[], view: View): Figure {
  const arrangement = arrange(fits, view);
  if (arrangement.rows.length === 0) return emptyFigure(canvas, NOTHING_SHOWN);
  const many = fits.length > 1;
  const rows: CsvCell[][] = [];
  const isBeside = canvas.width >= 720;
  const width = isBeside ? Math.floor(canvas.width / 2) - 10 : canvas.width;
  const [legend, top] = key(canvas, [
    ...groupKey(arrangement, view),
    { text: 'Points are individuals, with 95% credible intervals. Boxes show the median and quartiles.' },
  ]);
  const panels = (['FS', 'PFS'] as const).map((score) => {
    const bands = fits.flatMap(({ name, scores }, f): Band[] => {
      const pointOf = (row: Row): Point => {
        const [value, lower, upper] = [scores[score], scores[`${score}_lower`], scores[`${score}_upper`]].map(
          (values) => values[row.at[f]],
        );
        return {
          value,
          lower,
          upper,
          row: rows.push([row.name, row.group, ...(many ? [name] : []), score, value, lower, upper]) - 1,
        };
      };
      const present = arrangement.rows.filter(({ at }) => at[f] >= 0);
      const strips = stripsOf(arrangement, present, pointOf);
      if (many) return strips.length === 0 ? [] : [{ label: name, strips }];
      return unique(present.map(({ group }) => group)).map((group, at) => ({
        label: `${group} (${strips[at].points.length})`,
        strips: [strips[at]],
      }));
    });
    const most = maximum(bands.flatMap(({ strips }) => strips.map(({ points }) => points.length)));
    const title = score === 'FS' ? 'Functionality score (FS)' : 'Polyfunctionality score (PFS)';
    const highest = maximum(
      bands.flatMap(({ strips }) =>
        strips.flatMap(({ points }) => points.map(({ upper = 0, value }) => Math.max(upper, value))),
      ),
    );
    return drawBands({ ...canvas, width }, title, bands, many ? 30 : Math.max(56, Math.min(130, 3 * most)), {
      domain: [0, highest || 1],
      nice: true,
    });
  });
  const [, height] = panels[0];
  const parts = panels.map(
    ([drawing], at): Placed =>
      isBeside ? [drawing, at * (width + 20), top + 8] : [drawing, 0, top + 8 + at * (height + 12)],
  );
  const svg = compose(
    canvas,
    'Scores by group. The arrow keys move between points.',
    canvas.width,
    top + 10 + (isBeside ? height : 2 * height + 12),
    [[legend, 0, 0], ...parts],
  );
  return { svg, header: ['individual', 'group', ...(many ? ['fit'] : []), 'score', 'value', 'lower', 'upper'], rows };
}

export function magnitudesFigure(canvas: Canvas, fit: FitData, view: View): Figure {
  const arrangement = arrange([fit], view);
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
  const bands = responding
    .filter((column) => strongest.includes(column))
    .map(({ name, positive, at: [k] }) => ({
      label: positive.map((marker) => `${marker}+`).join(canvas.width < 600 ? '' : ' '),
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
