// The library's whole public surface. docs/library.md describes it.

import './platform.ts';

export { type GlmFamily, glmFamily } from '../analysis/regression/glm-families.ts';
export { type GlmFit, type GlmInput, glmFit } from '../analysis/regression/glm-fit.ts';
export type { Regression } from '../analysis/regression/regress.ts';
export { type RsmFamily, rsmFamily } from '../analysis/regression/rsm-families.ts';
export { type RsmFit, type RsmInput, rsmFit } from '../analysis/regression/rsm-fit.ts';
export type { Screen } from '../analysis/screen/screen.ts';
export type { Threshold } from '../analysis/threshold/threshold.ts';
export { InputError } from '../shared/base/errors.ts';
export type { Notice } from '../shared/base/notices.ts';
export type { CompareOptions, Comparison, Responders, RespondersOptions } from '../shared/inference/of-result.ts';
export type { Container, Sample } from '../shared/input/container.ts';
export type { Progress } from '../shared/pipeline/drive.ts';
export type { Job } from '../shared/pipeline/job.ts';
export type { JobSummary } from '../shared/pipeline/summary.ts';
export { type Draws, gammaAt } from '../shared/result/draws.ts';
export type { Diagnostics, QualityFlag } from '../shared/result/schema.ts';
export { renderAnalysis } from './library/analysis-figures.ts';
export {
  type ContainerOptions,
  type Row,
  readContainer,
  readContainers,
  type TableSource,
} from './library/containers.ts';
export { toXlsx, type XlsxOptions } from './library/export.ts';
export { type FitOptions, fit, type RunOptions, runJob } from './library/fit.ts';
export { compare, quality, responders } from './library/inference.ts';
export { type RegressOptions, regress } from './library/regress.ts';
export { type FigureOptions, type ReportSource, renderFigure, renderReport } from './library/reports.ts';
export {
  type DataResult,
  loadData,
  loadResult,
  type ResponseOptions,
  type Result,
  response,
  type ScoreOptions,
  scores,
  toRds,
} from './library/results.ts';
export { type ScreenOptions, screen } from './library/screen.ts';
export { screenEnrichment, screenRanges, screenTrack } from './library/screen-results.ts';
export { type ThresholdOptions, threshold } from './library/threshold.ts';
