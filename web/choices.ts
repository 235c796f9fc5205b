// What the user has chosen from the page's lists, and the job that this means.
import type { Job } from '../shared/pipeline/job.ts';
import type { ReadSettings } from '../shared/pipeline/options/settings.ts';
import { selecting } from '../shared/pipeline/suggest.ts';

export const ROLES = ['data', 'meta', 'control_data', 'unused'] as const;
export type Role = (typeof ROLES)[number];

/** How the files are read. */
export interface Setup {
  /** Every table and workspace. FCS files are found by their workspace, and have no role. */
  files: { path: string; role: Role }[];
  /** The folder of FCS files, if that is not the workspace's own. */
  fcs?: string;
  reading: ReadSettings;
}

/** The samples that have this value in this column. */
export interface Selection {
  column: string;
  value: string;
}

export interface Choices {
  /** The column that names the person, and then any that keep a person's samples apart within one fit. */
  who: string[];
  stimulation?: string;
  antigens: string[];
  controls: string[];
  by: string[];
  parent?: string;
  group?: string;
  /** The one visit, say, at which groups are compared if a person has several rows. */
  compareAt?: Selection;
  negative?: Selection;
  only?: Selection;
  /** Markers go by the names that the files give them. */
  rename: Record<string, string>;
  ignoredMarkers: string[];
  /** A subset is tested if at least `fewestPeople` have more than `fewestCells` such cells. */
  fewestCells?: number;
  fewestPeople?: number;
  countFilterThreshold?: number;
  iterations?: number;
  replications?: number;
  seed?: number;
}

export const USUAL_FILTER = { fewestCells: 5, fewestPeople: 3 };

const oneOrList = (items: string[]): string | string[] | undefined => (items.length > 1 ? items : items[0]);

const expressionOf = (selection?: Selection): string | undefined =>
  selection && selecting(selection.column, [selection.value]);

const withoutGaps = (job: Job): Job =>
  Object.fromEntries(Object.entries(job).filter(([, value]) => value !== undefined));

export const markerName = ({ rename }: Choices, marker: string): string =>
  Object.hasOwn(rename, marker) ? rename[marker] : marker;

/** This choice counts only while there are groups to compare, and its column is kept apart within the fit. */
export const comparedAt = ({ group, who, compareAt }: Choices): Selection | undefined =>
  group && compareAt && compareAt.column !== group && who.includes(compareAt.column, 1) ? compareAt : undefined;

export function readingJob({ files, fcs, reading }: Setup): Job {
  const paths = (role: Role): string[] => files.filter((file) => file.role === role).map(({ path }) => path);
  return withoutGaps({
    data: oneOrList(paths('data')),
    meta: oneOrList(paths('meta')),
    control_data: paths('control_data')[0],
    fcs,
    ...reading,
  });
}

function treatmentOf({ stimulation, antigens }: Choices): Job['treatment'] {
  const each = antigens.map((antigen) => [antigen, selecting(stimulation, [antigen])]);
  return each.length > 1 ? Object.fromEntries(each) : each[0]?.[1];
}

function filterOf({ fewestCells, fewestPeople }: Choices): string | undefined {
  if (fewestCells === undefined && fewestPeople === undefined) return undefined;
  return `colSums(x > ${fewestCells ?? USUAL_FILTER.fewestCells}) > ${(fewestPeople ?? USUAL_FILTER.fewestPeople) - 1}`;
}

export function jobOf(setup: Setup, choices: Choices): Job {
  const { stimulation, controls, rename, iterations, replications, seed, countFilterThreshold } = choices;
  return withoutGaps({
    format_version: 1,
    ...readingJob(setup),
    parent: choices.parent ?? setup.reading.parent,
    rename: Object.keys(rename).length > 0 ? rename : undefined,
    individual_id: oneOrList(choices.who),
    treatment: treatmentOf(choices),
    control: controls.length > 0 ? selecting(stimulation, controls) : undefined,
    by: oneOrList(choices.by),
    subset: expressionOf(choices.only),
    compare: choices.group,
    compare_subset: expressionOf(comparedAt(choices)),
    negative: expressionOf(choices.negative),
    filter_specific_markers: oneOrList(choices.ignoredMarkers.map((marker) => markerName(choices, marker))),
    category_filter: filterOf(choices),
    until_converged: iterations === undefined || undefined,
    ...{ countFilterThreshold, iterations, replications, seed },
  });
}

/** What must still be chosen before anything can be fitted. */
export function stillToChoose(
  { who, stimulation, antigens, controls }: Choices,
  isPaired: boolean,
): string | undefined {
  if (who.length === 0) return 'Choose the column that names each person.';
  if (stimulation === undefined) return isPaired ? undefined : 'Choose the column that names each stimulation.';
  if (antigens.length === 0) return 'Mark at least one stimulation as an antigen.';
  return isPaired || controls.length > 0 ? undefined : 'Mark the unstimulated samples as the control.';
}
