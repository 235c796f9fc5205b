// The worker that does all reading, checking and writing, so that the page never waits.
import './no-eval.ts';
import './platform.ts';
import { InputError } from '../../shared/base/errors.ts';
import { readSummary } from '../../shared/pipeline/summary.ts';
import { summaryReport } from '../../shared/pipeline/summary-report.ts';
import { fitReport } from '../../shared/report/fit-report.ts';
import { FILES, readDraws, readResult } from '../../shared/result/files.ts';
import { isFitted } from '../../shared/result/schema.ts';
import { problemOf, serve } from '../calls.ts';
import { jobOf, readingJob, type Setup } from '../choices.ts';
import type { Engine, News, Reading, Results, Wiring } from '../messages.ts';
import { type Archive, dataToKeep, readArchive, writeArchive } from './archive.ts';
import { poolOf } from './pool.ts';
import { guessSetup } from './roles.ts';
import type { TabStore } from './store.ts';
import { Study } from './study.ts';
import { understand } from './understand.ts';

const incomplete = (): InputError => new InputError('These results are incomplete.', { code: 'damaged_file' });

async function read(study: Study, setup: Setup): Promise<Reading> {
  try {
    const reading = await understand(study.sources, setup);
    const { guess } = reading;
    if (guess.group === undefined || (await study.sources.hasWorkspace([readingJob(setup)]))) return reading;
    // Groups are optional, so a guess at them must never stand in the way of a fit.
    const previews = await study.preview(jobOf(reading.setup, guess));
    if (previews.every((fit) => 'problem' in fit)) Object.assign(guess, { group: undefined, negative: undefined });
    const warnings = previews.flatMap((fit) => ('problem' in fit ? [] : fit.warnings));
    if (warnings.some(({ option }) => option === 'negative')) guess.negative = undefined;
    return reading;
  } catch (error) {
    return { setup, problem: problemOf(error) };
  }
}

async function resultsOf({ store, data }: Archive): Promise<Results> {
  const summary = await readSummary(store, '');
  if (!summary) throw incomplete();
  return { fits: summary.fits, holdsData: data.length > 0 };
}

/** A zip's own reports are never shown: they may be another release's, whose script the security policy would stop. */
async function redraw(store: TabStore, folder: string): Promise<string> {
  const summary = await readSummary(store, '');
  const fit = summary?.fits.find((each) => each.folder === folder);
  if (summary && !fit) return summaryReport(store, '', summary);
  const result = await readResult(store, folder);
  if (!result || !isFitted(result)) throw incomplete();
  return fitReport(result, await readDraws(store, folder, result), fit?.choices);
}

function engineOf({ news, threads }: Wiring): Engine {
  const pool = poolOf(threads);
  const tell = (item: News): void => news.postMessage(item);
  let study = new Study([], pool, tell);
  let fitting = new AbortController();
  let last: (Archive & { isFresh: boolean }) | undefined;
  const finished = (): NonNullable<typeof last> => {
    if (!last) throw incomplete();
    return last;
  };
  return {
    async load(files) {
      study = new Study(files, pool, tell);
    },
    read: async (setup) => read(study, setup ?? (await guessSetup(study.sources, study.files))),
    preview: (job) => study.preview(job),
    async fit(job, settings) {
      fitting = new AbortController();
      const { signal } = fitting;
      const store = await study.fit(job, signal);
      const data = dataToKeep(study.files, settings, await study.sources.hasWorkspace([job]));
      signal.throwIfAborted();
      last = { store, job, settings, data, isFresh: true };
      return resultsOf(last);
    },
    cancel: async () => fitting.abort(),
    async report(folder) {
      const { store, isFresh } = finished();
      return (isFresh && store.results.get(folder + FILES.report)?.text()) || redraw(store, folder);
    },
    save: () => writeArchive(finished()),
    async open(zip) {
      last = { ...(await readArchive(zip)), isFresh: false };
      study = new Study(last.data, pool, tell);
      return { results: await resultsOf(last), files: last.data, settings: last.settings };
    },
  };
}

addEventListener('message', ({ data }: MessageEvent<Wiring>) => serve(data.page, engineOf(data)), { once: true });
