import type { Store } from '../base/store.ts';
import type { ReportChoices } from '../report/choices.ts';
import { type FitData, fitData } from '../report/data.ts';
import { jobReport } from '../report/job-report.ts';
import { readResult } from '../result/files.ts';
import { isFitted } from '../result/schema.ts';
import { type Choices, commonChoices } from './choices.ts';
import type { JobSummary } from './summary.ts';

/** Past either of these a page would be slow to open and too long to read. */
const MOST_FITS = 36;
const MOST_CELLS = 100_000;

export async function drawableFits(store: Store, prefix: string, fits: JobSummary['fits']): Promise<FitData[]> {
  const drawn: FitData[] = [];
  for (const { name, folder } of fits) {
    const result = await readResult(store, prefix + folder);
    if (result && isFitted(result)) drawn.push(fitData(name, result));
  }
  return drawn;
}

export async function summaryReport(
  store: Store,
  prefix: string,
  { fits }: JobSummary,
  given: ReportChoices = {},
): Promise<string> {
  const fitted = fits.filter(({ converged }) => converged !== null).slice(0, MOST_FITS);
  let cells = 0;
  const shown = fitted.filter(({ individuals, subsets }, at) => {
    cells += (individuals ?? 0) * (subsets ?? 0);
    return at < 2 || cells <= MOST_CELLS;
  });
  const choices: Choices = commonChoices(shown.map((fit) => fit.choices ?? {}));
  return jobReport(fits, await drawableFits(store, prefix, shown), { ...choices, ...given });
}
