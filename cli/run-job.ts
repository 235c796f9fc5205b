// The work of `compass fit` and `compass run`.
import { join } from 'node:path';
import { FolderStore } from '../node/folder-store.ts';
import { type RunOptions, runJobFrom } from '../node/library/fit.ts';
import type { RunAccount } from '../node/run/run-in-folder.ts';
import {
  describeFit,
  describeFlags,
  describeJob,
  describeTrouble,
  exitStatus,
  noteLines,
} from '../node/terminal/closing-summary.ts';
import { tell } from '../node/terminal/print.ts';
import { unique } from '../shared/base/collections.ts';
import type { Job } from '../shared/pipeline/job.ts';
import { askedFits } from '../shared/pipeline/job-inference.ts';
import { hasResult } from '../shared/pipeline/outcome.ts';
import { FILES, readResult } from '../shared/result/files.ts';
import { withResumeAdvice } from './interruption.ts';
import { couldStopSooner, duration, hasKnownLength, progressDisplay } from './progress.ts';
import { describeAccount } from './text/run-account.ts';
import { describeAnswers, describeDoubts } from './text/run-answers.ts';

const MOST_NOTES = 20;

async function describeRun({ summary, actions }: RunAccount, store: FolderStore): Promise<string[]> {
  const notes: string[] = [];
  const flags: string[] = [];
  for (const { folder, name } of summary.fits.filter(hasResult)) {
    const result = await readResult(store, folder);
    if (result && summary.fits.length === 1) return describeFit(result, actions.get(0)?.did === 'kept');
    if (result) flags.push(...describeFlags(name, result));
    const people = result?.excluded.filter(({ kind }) => kind === 'individual').length;
    notes.push(
      ...(result ? noteLines(result) : []),
      ...(people ? [`Note: ${name} left out ${people} of its individuals; its report says why.`] : []),
    );
  }
  return [
    ...unique(notes).slice(0, MOST_NOTES),
    ...flags.slice(0, MOST_NOTES),
    ...(flags.length > MOST_NOTES ? [`Warning: ${flags.length - MOST_NOTES} more fits have samples to check.`] : []),
    ...describeJob(summary),
  ];
}

export async function runAndReport(
  job: Job,
  base: string,
  options: RunOptions,
  quiet: boolean | undefined,
): Promise<number> {
  const verbose = !quiet && job.verbose !== false;
  const display = progressDisplay(process.stderr, Date.now, couldStopSooner(job), hasKnownLength(job));
  const account = await withResumeAdvice(options.out, display.close, () =>
    runJobFrom(base, job, { ...options, onProgress: verbose ? display.update : undefined }),
  ).finally(display.close);
  const { summary, setAside } = account;
  const lines = verbose
    ? [...describeAccount(account), ...(await describeRun(account, new FolderStore(options.out)))]
    : [];
  lines.push(...setAside.map((path) => `A file that had been changed since it was written is now ${path}.`));
  lines.push(...describeTrouble(summary));
  const asked = await askedFits(new FolderStore(options.out), '', summary);
  const isJob = summary.fits.length > 1;
  lines.push(...describeDoubts(asked, isJob, !verbose), ...(verbose ? describeAnswers(asked, isJob) : []));
  if (verbose)
    lines.push(
      `Results are in ${options.out} (${duration(performance.now())}).${summary.fits.some(({ converged }) => converged !== null) ? ` Open ${join(options.out, FILES.report)}.` : ''}`,
    );
  if (lines.length > 0) tell(lines.join('\n'));
  return exitStatus(summary);
}
