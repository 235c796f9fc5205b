import type { FitData } from '../data.ts';
import type { FigureName } from '../figure-names.ts';
import type { View } from '../view.ts';
import type { Canvas, Figure } from './figure.ts';
import { difference, heatmap } from './heatmaps.ts';
import { scoresFigure } from './scores.ts';
import { magnitudesFigure } from './strips.ts';
import { tracesFigure } from './traces.ts';

/** `magnitudes` and `traces` draw the first fit, and `difference` the first two. */
export const FIGURES: Record<FigureName, (canvas: Canvas, fits: FitData[], view: View) => Figure> = {
  heatmap: (canvas, fits, view) => heatmap(canvas, fits, view, 'mean_gamma'),
  scores: scoresFigure,
  magnitudes: (canvas, [fit], view) => magnitudesFigure(canvas, fit, view),
  diff: (canvas, fits, view) => heatmap(canvas, fits, view, 'diff'),
  logd: (canvas, fits, view) => heatmap(canvas, fits, view, 'logd'),
  traces: (canvas, [fit]) => tracesFigure(canvas, fit),
  difference,
};
