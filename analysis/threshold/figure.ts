// Draws three panels over one marker axis: the groups' densities, the utility of each cut-off, and the posterior of the
// best cut-off.
import * as Plot from '@observablehq/plot';
import {
  type Canvas,
  colourOf,
  compose,
  fitted,
  INK,
  key,
  MUTED,
  type Placed,
  plot,
} from '../../shared/report/figures/figure.ts';
import type { Threshold } from './threshold.ts';

const PANEL_HEIGHT = 190;

export function thresholdFigure(canvas: Canvas, { marker, curves, threshold, fractionNA }: Threshold): SVGSVGElement {
  const x = curves.marker;
  const [from, to] = [x[0], x[x.length - 1]];
  const groups = Object.entries(curves.groups).map(([text, group], at) => ({ ...group, text, colour: colourOf(at) }));
  const [legend, top] = key(canvas, [
    ...groups,
    { text: `The dashed line is the median cut-off. ${(100 * fractionNA).toFixed(1)}% of draws have none.` },
  ]);
  const densities = groups.map(({ density, histogram, colour }) => {
    const edge = (bin: number): number => from + ((to - from) * bin) / histogram.length;
    return [
      Plot.rectY(histogram, {
        x1: (_, bin) => edge(bin),
        x2: (_, bin) => edge(bin + 1),
        y1: 0,
        y2: histogram,
        fill: colour,
        fillOpacity: 0.15,
      }),
      Plot.line(x, { x, y: density, stroke: colour }),
    ];
  });
  const { utility, posterior } = curves;
  const panels: [string, Plot.Markish][] = [
    ['data and fitted densities', densities],
    [
      'utility of the cut-off, with 95% band',
      [
        Plot.areaY(x, { x, y1: utility.lower, y2: utility.upper, fill: MUTED, fillOpacity: 0.2 }),
        Plot.line(x, { x, y: utility.median }),
      ],
    ],
    [
      'posterior of the best cut-off',
      Plot.areaY(posterior.marker, {
        x: posterior.marker,
        y1: 0,
        y2: posterior.density,
        fill: MUTED,
        fillOpacity: 0.5,
      }),
    ],
  ];
  const drawn = panels.map(([label, marks], at): Placed => {
    const chart = plot(canvas, {
      width: canvas.width,
      height: PANEL_HEIGHT,
      marginLeft: 56,
      marginBottom: 34,
      x: {
        domain: [from, to],
        label: at === 2 ? fitted(marker, canvas.width - 80) : null,
        labelArrow: 'none',
        labelAnchor: 'center',
      },
      y: { label, labelArrow: 'none', ticks: 4, tickFormat: (tick: number) => String(Number(tick.toPrecision(6))) },
      marks: [
        marks,
        Plot.ruleY([0], { stroke: MUTED }),
        Plot.ruleX([threshold.median], { stroke: INK, strokeDasharray: '4 3' }),
      ],
    });
    return [chart, 0, top + 6 + at * PANEL_HEIGHT];
  });
  const description = "A marker's densities by group, the utility of each cut-off, and the best cut-off's posterior.";
  return compose(canvas, description, canvas.width, top + 6 + 3 * PANEL_HEIGHT, [[legend, 0, 0], ...drawn]);
}
