// Plots treatment against control counts. Points are coloured by their call, and a line shows each component's ratio.
import * as Plot from '@observablehq/plot';
import { range, unique } from '../../shared/base/collections.ts';
import { withCommas } from '../../shared/base/words.ts';
import { maximum } from '../../shared/numeric/arrays.ts';
import { evenlySpaced } from '../../shared/numeric/solve.ts';
import { type Canvas, colourOf, compose, INK, key, plot } from '../../shared/report/figures/figure.ts';
import type { Screen } from './screen.ts';

const HEIGHT = 480;
const CELLS_ACROSS = 120;
const UNCALLED = '#aab0bb';

export function screenFigure(
  canvas: Canvas,
  { counts, totals, classesFdr, theta, background, fdr }: Screen,
): SVGSVGElement {
  const control = counts.control.map((c, row) => (totals ? (c * totals.treatment[row]) / totals.control[row] : c));
  const top = Math.max(maximum(counts.treatment), maximum(control));
  // Dots that would cover each other are drawn once, so that a million rows make a small file.
  const cell = (count: number): number => Math.round((CELLS_ACROSS * Math.log1p(count)) / Math.log1p(top));
  const shown = new Map(
    control.map((c, row) => [((classesFdr[row] ?? 0) * 200 + cell(c)) * 200 + cell(counts.treatment[row]), row]),
  );
  const rows = [...shown.values()].sort((a, b) => (classesFdr[a] ?? 0) - (classesFdr[b] ?? 0));
  const colour = (called: number | null): string => (called === null ? UNCALLED : colourOf(called - 1));
  const [legend, height] = key(canvas, [
    ...unique(rows.map((row) => classesFdr[row])).map((called) => ({
      colour: colour(called),
      text: called === null ? 'not called' : `class ${called} at q ≤ ${fdr}`,
    })),
    { text: 'The solid line is the background, and dashed lines the other components.' },
  ]);
  const lines = theta.map((share, k) => {
    const odds = share / (1 - share);
    const along = evenlySpaced(0, Math.log1p(top), 60).map((log) => Math.expm1(log) / Math.max(1, odds));
    return Plot.line(along, {
      x: along,
      y: (c) => c * odds,
      stroke: INK,
      strokeWidth: 1,
      strokeDasharray: k + 1 === background ? undefined : '4 3',
    });
  });
  const ticks = [0, ...range(Math.floor(Math.log10(top)) + 1).map((power) => 10 ** power)];
  const axis = {
    type: 'symlog',
    domain: [0, top],
    ticks,
    tickFormat: withCommas,
    labelArrow: 'none',
    grid: true,
  } as const;
  const chart = plot(canvas, {
    width: canvas.width,
    height: HEIGHT,
    marginLeft: 60,
    marginBottom: 36,
    color: { type: 'identity' },
    x: {
      ...axis,
      label: totals ? "control count, scaled to the treatment's total" : 'control count',
      labelAnchor: 'center',
    },
    y: { ...axis, label: 'treatment count' },
    marks: [
      Plot.dot(rows, {
        x: (row) => control[row],
        y: (row) => counts.treatment[row],
        fill: (row) => colour(classesFdr[row]),
        r: 2.2,
      }),
      lines,
    ],
  });
  return compose(canvas, 'Treatment against control counts, by call.', canvas.width, height + HEIGHT + 6, [
    [legend, 0, 0],
    [chart, 0, height + 6],
  ]);
}
