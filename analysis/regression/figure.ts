// Plots the test statistics against the parameter of interest. Each curve crosses the dashed lines at its confidence
// limits.
import * as Plot from '@observablehq/plot';
import { type Canvas, colourOf, compose, fitted, INK, key, plot } from '../../shared/report/figures/figure.ts';

const HEIGHT = 380;
const LIMIT = 4;
const NAMES = { rStar: 'r*', r: 'r', wald: 'Wald' } as const;

export interface ProfileCurves extends Partial<Record<keyof typeof NAMES, number[]>> {
  value: number[];
}

export function profileFigure(
  canvas: Canvas,
  interest: string,
  curves: ProfileCurves,
  level: { alpha: number; z: number },
): SVGSVGElement {
  const drawn = (Object.keys(NAMES) as (keyof typeof NAMES)[]).flatMap((name, at) =>
    curves[name] ? [{ text: NAMES[name], colour: colourOf(at), values: curves[name] }] : [],
  );
  const [legend, top] = key(canvas, [
    ...drawn,
    { text: `The dashed lines give the ${Number((100 * (1 - level.alpha)).toPrecision(6))}% limits.` },
  ]);
  const lines = drawn.map(({ values, colour }) =>
    Plot.line(
      values.map((y, at) => [curves.value[at], Math.abs(y) <= Math.max(LIMIT, level.z + 1) ? y : Number.NaN]),
      { stroke: colour },
    ),
  );
  const chart = plot(canvas, {
    width: canvas.width,
    height: HEIGHT,
    marginBottom: 36,
    x: { label: fitted(interest, canvas.width - 80), labelArrow: 'none', labelAnchor: 'center' },
    y: { label: 'statistic', labelArrow: 'none', grid: true },
    marks: [Plot.ruleY([-level.z, level.z], { stroke: INK, strokeDasharray: '4 3' }), lines],
  });
  return compose(canvas, 'Test statistics against the parameter of interest.', canvas.width, top + HEIGHT + 6, [
    [legend, 0, 0],
    [chart, 0, top + 6],
  ]);
}
