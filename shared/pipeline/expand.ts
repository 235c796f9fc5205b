// From a job to its list of fits.

import pLimit from 'p-limit';
import * as z from 'zod';
import { listOf, unique } from '../base/collections.ts';
import { isMissingIn } from '../base/column-type.ts';
import { InputError, noticeOfError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { option, words } from '../base/phrase.ts';
import { noticeSchema } from '../base/schemas.ts';
import type { Container } from '../input/container.ts';
import { columnIndex } from '../input/table.ts';
import { groupByColumns, shareGroupings, typeAt } from '../study/grouping.ts';
import { eligibleSamples } from '../study/pairing.ts';
import { fitNames } from './fit-names.ts';
import { entriesOf, type Job, type JobEntry } from './job.ts';
import { fitShape, readShape } from './options/settings.ts';
import { type Sources, sourceSchema } from './sources.ts';

const pairs = z.array(z.tuple([z.string(), z.string()]));

export const plannedFitSchema = z.object({
  name: z.string(),
  /** Relative to the run's results. */
  folder: z.string(),
  /** What sets this fit apart from the job's others. */
  labels: pairs,
  settings: z.object({ ...readShape, ...fitShape }).partial(),
  /** Which of the file's parents, and which values of the `by` columns. */
  parent: z.int(),
  where: pairs,
  source: sourceSchema.optional(),
  /** Why there is no source, as a sentence and as data. Release 0.1.0 stored only the sentence. */
  failure: z.string().optional(),
  problem: noticeSchema.optional(),
});

export type PlannedFit = z.infer<typeof plannedFitSchema>;
type Draft = Omit<PlannedFit, 'name' | 'folder'> & { nameParts: string[] };

const FILES_AT_ONCE = 8;

function byValues(container: Container, entry: JobEntry): [string, string][][] {
  shareGroupings(container);
  const columns = listOf(entry.by).map((name) => columnIndex(container, 'by', name));
  if (columns.length === 0) return [[]];
  const options = { subset: entry.subset, countFilterThreshold: entry.countFilterThreshold ?? 0 };
  const samples = eligibleSamples(container, options, { note: () => {}, exclude: () => {} });
  const label = (at: number, cell: string): [string, string] => {
    const type = typeAt(container, at);
    return [container.columns[at], isMissingIn(type, cell) && !type.hasTextNA ? 'NA' : cell];
  };
  // A value that only uncounted rows have, such as those of compensation tubes, makes no fit.
  const groups = [...groupByColumns(container, samples, columns).values()].filter((group) =>
    group.some(({ uncounted }) => uncounted === undefined),
  );
  return groups.map(([{ meta }]) => columns.map((at) => label(at, meta[at])));
}

/** The last gate of each parent's path, or as many gates as tell them apart. */
function parentLabels(containers: Container[]): string[] {
  const paths = containers.map(({ parent = '' }) => parent.split('/'));
  for (let depth = 1; ; depth++) {
    const labels = paths.map((path) => path.slice(-depth).join('/'));
    if (unique(labels).length === labels.length || paths.every((path) => path.length <= depth)) return labels;
  }
}

async function expandEntry(entry: JobEntry, study: string | undefined, sources: Sources): Promise<Draft[]> {
  const { name, data, control_data, meta, fcs, by, treatment, ...settings } = entry;
  const treatments = typeof treatment === 'object' ? Object.entries(treatment) : [[undefined, treatment]];
  const drafts = (parent: number, parentLabel: string | undefined, where: [string, string][]): Draft[] =>
    treatments.map(([antigen, expression]) => {
      const own = Object.entries({ study, parent: parentLabel, treatment: antigen }).filter(
        (label): label is [string, string] => label[1] !== undefined,
      );
      const nameParts = [...own.map(([, value]) => value), ...where.map(([column, value]) => `${column} ${value}`)];
      return { nameParts, labels: [...own, ...where], settings: { ...settings, treatment: expression }, parent, where };
    });
  try {
    const source = await sources.pin(entry);
    const containers = await sources.read(source, settings, true);
    const labels = containers.length > 1 ? parentLabels(containers) : [];
    return containers
      .flatMap((container, at) => byValues(container, entry).flatMap((where) => drafts(at, labels[at], where)))
      .map((draft) => ({ ...draft, source }));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return drafts(0, undefined, []).map((draft) => ({
      ...draft,
      failure: error.message,
      problem: noticeOfError(error),
    }));
  }
}

/** An entry that cannot be read still gives a fit, which carries the reason. */
export async function expandJob(job: Job, sources: Sources): Promise<PlannedFit[]> {
  const entries = entriesOf(job);
  const stems = entries.map(({ data = '' }) =>
    listOf(data)[0]
      .replace(/^.*[\\/]/, '')
      .replace(/(\.\w{1,5})?(\.gz)?$/, ''),
  );
  const filesTellApart = unique(stems).length === entries.length;
  const studyOf = (at: number): string | undefined => {
    if (entries.length === 1) return entries[0].name;
    return entries[at].name ?? (filesTellApart ? stems[at] : `${stems[at]} ${at + 1}`);
  };
  const limit = pLimit(FILES_AT_ONCE);
  const drafts = (
    await Promise.all(entries.map((entry, at) => limit(() => expandEntry(entry, studyOf(at), sources))))
  ).flat();
  if (drafts.length > LIMITS.fits)
    throw new InputError(
      words`The job makes ${drafts.length} fits, and the limit is ${LIMITS.fits}. Check ${option('by')}, or split the job.`,
      { code: 'too_large' },
    );
  const names = fitNames(drafts.map(({ nameParts }) => nameParts));
  return drafts.map(({ nameParts, ...draft }, at) => ({
    name: names[at],
    folder: drafts.length === 1 ? '' : `fits/${names[at]}/`,
    ...draft,
  }));
}
