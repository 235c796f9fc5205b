// Reports and figures from stored results.

import * as z from 'zod';
import { InputError, unknownName } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { text } from '../../shared/base/schemas.ts';
import { findName } from '../../shared/base/text.ts';
import { validate } from '../../shared/base/validate.ts';
import { quoteList } from '../../shared/base/words.ts';
import { type JobSummary, readSummary } from '../../shared/pipeline/summary.ts';
import { drawableFits, summaryReport } from '../../shared/pipeline/summary-report.ts';
import { type FitData, fitData } from '../../shared/report/data.ts';
import { FIGURE_NAMES, SORTS } from '../../shared/report/figure-names.ts';
import { fitReport } from '../../shared/report/fit-report.ts';
import { FolderStore } from '../folder-store.ts';
import { type Result, resultOf, storedInference } from './results.ts';

/** A result, or the path of a fit's folder, a job's folder or an R file. */
export type ReportSource = Result | string;

const degree = z.int().min(1);

const figureOptions = z
  .strictObject({
    figure: z.enum(FIGURE_NAMES),
    fits: z.array(text).min(1),
    width: z.int().min(280).max(20_000),
    sheet: text,
    group: z.string(),
    filter: z.record(z.string(), z.string()),
    min_degree: degree,
    max_degree: degree,
    min_probability: z.number().min(0).max(1),
    require: z.array(text),
    sort: z.enum(SORTS),
  })
  .partial();

export type FigureOptions = z.infer<typeof figureOptions>;

async function jobAt(source: ReportSource): Promise<{ store: FolderStore; summary: JobSummary } | undefined> {
  if (typeof source !== 'string') return undefined;
  const store = new FolderStore(source);
  const summary = await readSummary(store, '');
  return summary && summary.fits.length > 1 ? { store, summary } : undefined;
}

/** The HTML of report.html. */
export async function renderReport(source: ReportSource, options: { sheet?: string } = {}): Promise<string> {
  const job = await jobAt(source);
  if (job) return summaryReport(job.store, '', job.summary);
  const result = await resultOf(source, options.sheet);
  return fitReport(result, await result.loadDraws(), (await storedInference(result))?.choices);
}

function known(key: string, what: string, name: string, names: string[]): string {
  if (findName(names, name) < 0) throw unknownName(option(key), what, name, names);
  return names[findName(names, name)];
}

async function fitsFor(source: ReportSource, { figure, fits, sheet }: FigureOptions): Promise<FitData[]> {
  const job = await jobAt(source);
  if (!job) {
    if (fits || figure === 'difference')
      throw new InputError(words`${option('fits')} and the difference figure need a job's folder, with several fits.`, {
        code: 'invalid_option',
      });
    const result = await resultOf(source, sheet);
    return [fitData('fit', result, figure === 'traces' ? await result.loadDraws() : undefined)];
  }
  const fitted = job.summary.fits.filter(({ converged }) => converged !== null);
  const names = fitted.map(({ name }) => name);
  const chosen = fits?.map((name) => fitted[names.indexOf(known('fits', 'fitted result', name, names))]) ?? fitted;
  const needed =
    figure === 'difference' ? 2 : figure === 'traces' || figure === 'magnitudes' ? 1 : Math.max(1, chosen.length);
  if (chosen.length !== needed)
    throw new InputError(
      words`${option('fits')}: this figure takes ${needed} of the job's results. Found: ${quoteList(names)}.`,
      { code: 'invalid_option' },
    );
  return needed === 1 ? fitsFor(job.store.describe(chosen[0].folder), { figure }) : drawableFits(job.store, '', chosen);
}

/** One figure as SVG. */
export async function renderFigure(source: ReportSource, options: FigureOptions = {}): Promise<string> {
  const {
    figure = 'heatmap',
    fits: chosen,
    width,
    sheet,
    group,
    filter = {},
    require = [],
    ...limits
  } = validate(figureOptions, options);
  const fits = await fitsFor(source, { figure, fits: chosen, sheet });
  // Plot and linkedom take a while to load, and a fit has no use for them.
  const [{ FIGURES }, { svgFile }, { allMarkers, allMetaColumns, defaultView }] = await Promise.all([
    import('../../shared/report/figures/index.ts'),
    import('../../shared/report/svg-file.ts'),
    import('../../shared/report/view.ts'),
  ]);
  const column = (key: string, name: string): string =>
    known(key, 'individual-level column', name, allMetaColumns(fits));
  const view = {
    ...defaultView(fits),
    ...Object.fromEntries(Object.entries(limits).filter(([, value]) => value !== undefined)),
    ...(group !== undefined && { group: group && column('group', group) }),
    filter: Object.fromEntries(Object.entries(filter).map(([name, value]) => [column('filter', name), value])),
    require: require.map((marker) => known('require', 'marker', marker, allMarkers(fits))),
  };
  return svgFile((canvas) => FIGURES[figure](canvas, fits, view).svg, width);
}
