// Reports and figures from stored results.

import * as z from 'zod';
import { InputError, unknownName } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { text } from '../../shared/base/schemas.ts';
import { findName } from '../../shared/base/text.ts';
import { validate } from '../../shared/base/validate.ts';
import { quoteList } from '../../shared/base/words.ts';
import { commonChoices } from '../../shared/pipeline/choices.ts';
import { type JobSummary, readSummary } from '../../shared/pipeline/summary.ts';
import { drawableFits, summaryReport } from '../../shared/pipeline/summary-report.ts';
import type { ReportChoices } from '../../shared/report/choices.ts';
import { type FitData, fitData } from '../../shared/report/data.ts';
import { FIGURE_NAMES, SORTS } from '../../shared/report/figure-names.ts';
import { fitReport } from '../../shared/report/fit-report.ts';
import { checkChoices, withChoices } from '../../shared/report/given.ts';
import { withLabels } from '../../shared/report/job-report.ts';
import { renamedFits, renamedResult } from '../../shared/report/rename.ts';
import { FolderStore } from '../folder-store.ts';
import { type Result, resultOf, storedInference } from './results.ts';

/** A result, or the path of a fit's folder, a job's folder or an R file. */
export type ReportSource = Result | string;

const degree = z.int().min(1);

const reportOptions = z
  .strictObject({
    sheet: text,
    negative: text,
    rate: z.number().gt(0).lt(1),
    score: z.enum(['PFS', 'FS']),
    group: z.string(),
    within: z.string(),
    subset: text,
    rename: z.record(z.string(), text),
  })
  .partial();

const figureOptions = z
  .strictObject({
    ...reportOptions.shape,
    figure: z.enum(FIGURE_NAMES),
    fits: z.array(text).min(1),
    width: z.int().min(280).max(20_000),
    filter: z.record(z.string(), z.string()),
    min_degree: degree,
    max_degree: degree,
    min_probability: z.number().min(0).max(1),
    require: z.array(text),
    sort: z.enum(SORTS),
  })
  .partial();

type ReportOptions = z.infer<typeof reportOptions>;
export type FigureOptions = z.infer<typeof figureOptions>;

async function jobAt(source: ReportSource): Promise<{ store: FolderStore; summary: JobSummary } | undefined> {
  if (typeof source !== 'string') return undefined;
  const store = new FolderStore(source);
  const summary = await readSummary(store, '');
  return summary && summary.fits.length > 1 ? { store, summary } : undefined;
}

const defined = <Options extends object>(options: Options): Partial<Options> =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Partial<Options>;

/** The known negatives and the comparison that a fit was run with. */
const storedChoices = async (result: Result): Promise<ReportChoices> => (await storedInference(result))?.choices ?? {};

/** The HTML of report.html. An option replaces the choice that the fit was run with. */
export async function renderReport(source: ReportSource, options: ReportOptions = {}): Promise<string> {
  // Release 0.1.0 ignored keys that it did not know.
  const { sheet, ...given } = defined(validate(reportOptions.strip(), options));
  const job = await jobAt(source);
  if (job) {
    if (Object.keys(given).length > 0) checkChoices(await drawableFits(job.store, '', job.summary.fits), given);
    return summaryReport(job.store, '', job.summary, given);
  }
  const result = await resultOf(source, sheet);
  checkChoices([fitData('fit', result)], given);
  return fitReport(result, await result.loadDraws(), { ...(await storedChoices(result)), ...given });
}

function known(key: string, what: string, name: string, names: string[]): string {
  if (findName(names, name) < 0) throw unknownName(option(key), what, name, names);
  return names[findName(names, name)];
}

async function fitsFor(
  source: ReportSource,
  { figure, fits, sheet, rename }: FigureOptions,
): Promise<[FitData[], ReportChoices]> {
  const job = await jobAt(source);
  if (!job) {
    if (fits || figure === 'difference')
      throw new InputError(words`${option('fits')} and the difference figure need a job's folder, with several fits.`, {
        code: 'invalid_option',
      });
    const result = await resultOf(source, sheet);
    const draws = figure === 'traces' ? await result.loadDraws() : undefined;
    return [[fitData('fit', renamedResult(result, rename), draws)], await storedChoices(result)];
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
  if (needed === 1) return fitsFor(job.store.describe(chosen[0].folder), { figure, rename });
  const drawn = withLabels(await drawableFits(job.store, '', chosen), chosen);
  return [renamedFits(drawn, rename), commonChoices(chosen.map(({ choices }) => choices ?? {}))];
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
    rename,
    negative,
    rate,
    score,
    within,
    subset,
    ...limits
  } = validate(figureOptions, options);
  const [plain, stored] = await fitsFor(source, { figure, fits: chosen, sheet, rename });
  const given = defined({ negative, rate, score, within, subset });
  checkChoices(plain, given);
  const fits = withChoices(plain, { ...stored, ...given });
  // Plot and linkedom take a while to load, and a fit has no use for them.
  const [{ FIGURES }, { svgFile }, { markedFits }, { allMarkers, allMetaColumns, defaultView }] = await Promise.all([
    import('../../shared/report/figures/index.ts'),
    import('../../shared/report/svg-file.ts'),
    import('../../shared/report/marked.ts'),
    import('../../shared/report/view.ts'),
  ]);
  const column = (key: string, name: string): string =>
    known(key, 'individual-level column', name, allMetaColumns(fits));
  const view = {
    ...defaultView(fits),
    ...defined(limits),
    ...(group !== undefined && { group: group && column('group', group) }),
    filter: Object.fromEntries(Object.entries(filter).map(([name, value]) => [column('filter', name), value])),
    require: require.map((marker) => known('require', 'marker', marker, allMarkers(fits))),
  };
  const demands = { calls: (negative ?? rate ?? score) !== undefined, comparison: Boolean(within || subset) };
  const marked = markedFits(fits, figure, view, demands);
  return svgFile((canvas) => FIGURES[figure](canvas, marked, view).svg, width);
}
