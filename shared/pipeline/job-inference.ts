// The calls, comparisons and breadth that cover all of a job's fits.
import { InputError } from '../base/errors.ts';
import type { Content, Store } from '../base/store.ts';
import { respondersTable } from '../inference/tables.ts';
import { readResult } from '../result/files.ts';
import { isFitted } from '../result/schema.ts';
import { tidyCsv } from '../result/tables.ts';
import { breadthTable, type CalledFit } from './breadth.ts';
import { callsOf } from './inference.ts';
import { INFERENCE_FILES, type Inference, readInference } from './inference-file.ts';
import { comparisonTables, stacked } from './job-tables.ts';
import type { JobSummary } from './summary.ts';

export interface AskedFit {
  fit: JobSummary['fits'][number];
  inference: Inference;
}

/** The fits that were asked for calls or a comparison, with their answers. */
export async function askedFits(store: Store, prefix: string, { fits }: JobSummary): Promise<AskedFit[]> {
  const asked: AskedFit[] = [];
  for (const fit of fits.filter(({ choices }) => choices)) {
    const inference = await readInference(store, prefix + fit.folder);
    if (!inference)
      throw new InputError(
        `${store.describe(prefix + fit.folder)} has no ${INFERENCE_FILES.record}. Run the job again.`,
        {
          code: 'missing_file',
        },
      );
    asked.push({ fit, inference });
  }
  return asked;
}

async function calledFits(store: Store, prefix: string, asked: AskedFit[]): Promise<CalledFit[]> {
  const called: CalledFit[] = [];
  for (const { fit, inference } of asked) {
    const result = inference.calls && (await readResult(store, prefix + fit.folder));
    const calls = result && isFitted(result) ? callsOf(result, inference.choices) : undefined;
    if (result && calls)
      called.push({ fit, treatment: result.fit?.call.treatment, calls, table: respondersTable(result, calls) });
  }
  return called;
}

/** The job's CSV files, by name. They follow from its stored fits alone. */
export async function jobInferenceTables(
  store: Store,
  prefix: string,
  summary: JobSummary,
): Promise<Record<string, Content>> {
  const asked = await askedFits(store, prefix, summary);
  const called = await calledFits(store, prefix, asked);
  const compared = asked.flatMap(({ fit, inference: { comparison } }) => (comparison ? [{ fit, comparison }] : []));
  const comparisons = comparisonTables(compared.map(({ comparison }) => comparison)).map((table, at) => ({
    fit: compared[at].fit,
    table,
  }));
  const breadth = breadthTable(called);
  return {
    ...(called.length > 0 && { [INFERENCE_FILES.responders]: tidyCsv(stacked(called)) }),
    ...(compared.length > 0 && { [INFERENCE_FILES.comparison]: tidyCsv(stacked(comparisons)) }),
    ...(breadth && { [INFERENCE_FILES.breadth]: tidyCsv(breadth) }),
  };
}
