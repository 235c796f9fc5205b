import type { Regression } from '../../analysis/regression/regress.ts';
import type { Screen } from '../../analysis/screen/screen.ts';
import type { Threshold } from '../../analysis/threshold/threshold.ts';
import { InputError } from '../../shared/base/errors.ts';
import { qnorm } from '../../shared/numeric/distributions.ts';

export type Analysis = Regression | Threshold | Screen;

/** Draws the figure of an analysis as SVG. The drawing libraries load on the first call, to keep start-up quick. */
export async function renderAnalysis(result: Analysis, { width = 720 }: { width?: number } = {}): Promise<string> {
  const { svgFile } = await import('../../shared/report/svg-file.ts');
  if ('threshold' in result) {
    const { thresholdFigure } = await import('../../analysis/threshold/figure.ts');
    return svgFile((canvas) => thresholdFigure(canvas, result), width);
  }
  if ('mixtures' in result) {
    const { screenFigure } = await import('../../analysis/screen/figure.ts');
    return svgFile((canvas) => screenFigure(canvas, result), width);
  }
  if (!result.higherOrder)
    throw new InputError('A regression has a figure only with a term of interest.', {
      code: 'missing_option',
      option: 'interest',
    });
  const {
    interest,
    profile,
    intervals: [{ alpha }],
  } = result.higherOrder;
  const { profileFigure } = await import('../../analysis/regression/figure.ts');
  return svgFile((canvas) => profileFigure(canvas, interest, profile, { alpha, z: qnorm(1 - alpha / 2) }), width);
}
