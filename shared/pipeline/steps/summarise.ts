// Writes a job's summary, and the tables that cover all its fits.

import pLimit from 'p-limit';
import { noticesOf, noticeText } from '../../base/notices.ts';
import type { Store } from '../../base/store.ts';
import { isCountCheck } from '../../cytometry/check.ts';
import { FILES, readResult } from '../../result/files.ts';
import { isFitted } from '../../result/schema.ts';
import { choicesOf } from '../choices.ts';
import { jobInferenceTables } from '../job-inference.ts';
import { detachedScores, jobScores, type ScoredFit } from '../job-scores.ts';
import type { Run } from '../messages.ts';
import { hasResult, loadOutcome, type Outcome } from '../outcome.ts';
import { type JobSummary, SUMMARY_FILE, SUMMARY_FORMAT_VERSION } from '../summary.ts';
import { summaryReport } from '../summary-report.ts';
import { loadPlan } from './plan.ts';

/** Few, because each may be a large file. */
const READS_AT_ONCE = 4;
const UNRECORDED: Outcome = { state: 'failed', reason: 'The fit stopped without recording why.', converged: null };

export async function summariseJob(store: Store, run: Run): Promise<JobSummary> {
  const plan = await loadPlan(store, run);
  const entries = await pLimit(READS_AT_ONCE).map(
    plan,
    async ({ name, folder, labels, settings }, index): Promise<ScoredFit> => {
      const outcome = (await loadOutcome(store, { run, index })) ?? UNRECORDED;
      const result = hasResult(outcome) ? await readResult(store, run.out + folder) : undefined;
      const sizes = { individuals: result?.individuals.length ?? null, subsets: result?.subsets.length ?? null };
      const choices = result && isFitted(result) ? choicesOf(settings) : undefined;
      const checks = (result ? noticesOf(result) : []).filter(isCountCheck).map((notice) => noticeText(notice));
      const extras = { ...(choices && { choices }), ...(checks.length > 0 && { count_check: checks }) };
      return {
        fit: { name, folder, labels: Object.fromEntries(labels), ...outcome, ...sizes, ...extras },
        scores: result && isFitted(result) ? detachedScores(result) : undefined,
      };
    },
  );
  const summary: JobSummary = { format_version: SUMMARY_FORMAT_VERSION, fits: entries.map(({ fit }) => fit) };
  if (plan.length > 1) {
    await store.put(run.out + FILES.scores, jobScores(entries));
    for (const [name, table] of Object.entries(await jobInferenceTables(store, run.out, summary)))
      await store.put(run.out + name, table);
    await store.put(run.out + FILES.report, await summaryReport(store, run.out, summary));
  }
  await store.put(run.out + SUMMARY_FILE, `${JSON.stringify(summary, null, 2)}\n`);
  return summary;
}
