// Results as an Excel workbook.
import * as z from 'zod';
import { unique } from '../../shared/base/collections.ts';
import { InputError } from '../../shared/base/errors.ts';
import { type Notice, noticeText } from '../../shared/base/notices.ts';
import { text } from '../../shared/base/schemas.ts';
import { validate } from '../../shared/base/validate.ts';
import type { GroupComparison } from '../../shared/inference/comparison.ts';
import { respondersTable } from '../../shared/inference/tables.ts';
import { refuseIdleChoices } from '../../shared/pipeline/choices.ts';
import { attempt, callsOf } from '../../shared/pipeline/inference.ts';
import { comparisonTables, type LabelledFit, stacked } from '../../shared/pipeline/job-tables.ts';
import { CALL_OPTIONS } from '../../shared/pipeline/options/inference.ts';
import { shapeOf } from '../../shared/pipeline/options/settings.ts';
import { readSummary } from '../../shared/pipeline/summary.ts';
import { scoresTable, type TidyTable } from '../../shared/result/tables.ts';
import { netProportionsTable, numericColumns, probabilitiesTable, workbook } from '../../shared/result/workbook.ts';
import { FolderStore } from '../folder-store.ts';
import { isFile, loadResult, type Result, resultOf, storedInference } from './results.ts';

const xlsxOptions = z.strictObject({ ...shapeOf(CALL_OPTIONS), sheet: text }).partial();

export type XlsxOptions = z.infer<typeof xlsxOptions>;

interface ExportedFit {
  /** Absent for a fit that stands alone. */
  fit?: LabelledFit;
  result: Result;
}

interface Answers extends ExportedFit {
  calls?: TidyTable;
  comparison?: GroupComparison;
  remarks: string[];
}

async function fitsOf(source: Result | string, sheet: string | undefined): Promise<ExportedFit[]> {
  const store = typeof source === 'string' && !(await isFile(source)) ? new FolderStore(source) : undefined;
  const summary = store && (await readSummary(store, ''));
  if (!store || !summary || summary.fits.length === 1) return [{ result: await resultOf(source, sheet) }];
  const fits: ExportedFit[] = [];
  for (const fit of summary.fits)
    if (fit.converged !== null) fits.push({ fit, result: await loadResult(store.describe(fit.folder)) });
  if (fits.length === 0) throw new InputError(`${source} holds no fitted result, so there is nothing to export.`);
  return fits;
}

async function answersOf({ fit, result }: ExportedFit, options: XlsxOptions): Promise<Answers> {
  const stored = await storedInference(result);
  const { negative = stored?.choices.negative, rate = stored?.choices.rate, score = stored?.choices.score } = options;
  refuseIdleChoices({ negative, rate, score });
  const problems: Notice[] = [];
  const call = (): ReturnType<typeof callsOf> => callsOf(result, { negative, rate, score });
  const calls = fit || options.negative === undefined ? attempt(call, 'calls', problems) : call();
  const notices = [...problems, ...(calls?.notices ?? []), ...(stored?.comparison?.notices ?? [])];
  const remarks = [
    result.diagnostics.verdict,
    ...(calls
      ? [`Calls rank ${calls.score} among the known negatives, ${negative}, at a false-positive rate of ${calls.rate}.`]
      : []),
    ...(stored?.comparison ? [`The comparison is by ${stored.choices.group}.`] : []),
    ...unique(notices.map((notice) => noticeText(notice))),
  ];
  return {
    fit,
    result,
    calls: calls && respondersTable(result, calls),
    comparison: stored?.comparison,
    remarks: remarks.map((remark) => (fit ? `${fit.name}: ${remark}` : remark)),
  };
}

function joined(fits: ExportedFit[], tables: (TidyTable | undefined)[]): TidyTable | undefined {
  const parts = fits.flatMap(({ fit }, at) => (fit && tables[at] ? [{ fit, table: tables[at] }] : []));
  return parts.length > 0 ? stacked(parts) : tables[0];
}

/** The bytes of an .xlsx file for a fit or a job's folder. Calls use `negative`, or else the fit's own. */
export async function toXlsx(source: Result | string, options: XlsxOptions = {}): Promise<Uint8Array> {
  const checked = validate(xlsxOptions, options);
  const exported = await fitsOf(source, checked.sheet);
  const fits: Answers[] = [];
  for (const each of exported) fits.push(await answersOf(each, checked));
  // Negatives that were just named, and that work in no fit, are a mistake. Asking again throws the reason.
  if (checked.negative !== undefined && !fits.some(({ calls }) => calls)) callsOf(fits[0].result, checked);
  const ofEach = (make: (fit: Answers) => TidyTable | undefined): TidyTable | undefined => joined(fits, fits.map(make));
  const compared = fits.filter(({ comparison }) => comparison);
  const contents: [name: string, about: string, table: TidyTable | undefined][] = [
    ['scores', 'FS and PFS, with 95% credible intervals.', ofEach(({ result }) => scoresTable(result))],
    ['calls', 'Who responded. A known negative has no call.', ofEach(({ calls }) => calls)],
    [
      'probabilities',
      'The probability of a response in each tested subset.',
      ofEach(({ result }) => probabilitiesTable(result)),
    ],
    [
      'magnitudes',
      "Each subset's proportion of the stimulated cells, less that of the control. It may be negative.",
      ofEach(({ result }) => netProportionsTable(result)),
    ],
    [
      'comparison',
      'Whether the groups differ.',
      joined(compared, comparisonTables(compared.flatMap(({ comparison }) => comparison ?? []))),
    ],
  ];
  const numeric = numericColumns(fits.map(({ result }) => result));
  const sheets = contents.flatMap(([name, about, table]) => (table ? [{ name, about, table, numeric }] : []));
  const caution =
    fits.length > 1 ? ['Scores from separate fits are not on one scale. Compare them only inside a fit.'] : [];
  return workbook(sheets, [...caution, ...fits.flatMap(({ remarks }) => remarks)]);
}
