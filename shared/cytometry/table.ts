// Turns gated samples into a container, and into the tables that `compass gate` writes.
import { groupBy, range, unique } from '../base/collections.ts';
import { distinctFrom, toCsv } from '../base/csv.ts';
import { type Notice, note, noted, uniqueNotices, warning } from '../base/notices.ts';
import { fold } from '../base/text.ts';
import { plural, quote, quoteList } from '../base/words.ts';
import type { Container, Sample } from '../input/container.ts';
import { refuseUncounted } from '../input/counts.ts';
import { subsetName } from '../input/subsets.ts';
import { sum } from '../numeric/arrays.ts';
import { checkCounts, type PopulationCount } from './check.ts';
import type { Panel } from './markers.ts';
import { baseName, isCompensationControl, type Specimen, type Survey } from './samples.ts';

/** What one file gives for one panel. */
export interface PanelCounts {
  /** The events in the parent, in each of its ancestors and in each of the panel's gates. */
  populations: [path: string, count: number][];
  /** By the mask of the markers' gates. It is empty if the gates are combinations themselves. */
  combinations: [mask: number, count: number][];
  notices: Notice[];
}

const OWN_COLUMNS = ['file', 'workspace'];
const TOTAL_COLUMN = 'parent_count';
/** With more markers, a table has columns only for the combinations that occur. */
const MOST_MARKERS_IN_FULL = 10;
const MOST_FILE_NOTICES = 10;

export const hasParent = ({ populations }: Specimen, { parent }: Panel): boolean =>
  populations.some(({ path }) => path === parent);

/** Why a sample that has the parent cannot be counted, if that is known before its events are read. */
export function obstacleTo({ populations, problem, file, workspace }: Specimen, panel: Panel): string | undefined {
  const own = new Map(populations.map((population) => [population.path, population]));
  const lacking = panel.gates.filter((path) => !own.has(path));
  if (lacking.length > 0) {
    const names = populations.flatMap(({ name, parent }) => (parent === panel.parent ? name : []));
    const instead = names.length > 0 ? ` It has ${quoteList(names)}.` : '';
    return `${workspace}: ${quote(baseName(file.name))} lacks the gate ${quoteList(lacking, 3)}, which another sample has.${instead} Give every sample the same gates in the workspace, or choose the markers that they all have.`;
  }
  return problem ?? [panel.parent, ...panel.gates].map((path) => own.get(path)?.refusal).find(Boolean);
}

/** A row for each sample: its file's name, its keywords and its groups. */
export function describeSpecimens(specimens: Specimen[], groups: string[]): { columns: string[]; rows: string[][] } {
  const spellings = groupBy(
    specimens.flatMap(({ keywords }) => keywords.map(([name]) => name)),
    fold,
  );
  const keywords = distinctFrom(
    OWN_COLUMNS,
    [...spellings.values()].map(([first]) => first),
  );
  const named = [...OWN_COLUMNS, ...keywords];
  const rows = specimens.map((specimen) => {
    const values = new Map(specimen.keywords.map(([name, value]) => [fold(name), value]));
    return [
      baseName(specimen.file.name),
      baseName(specimen.workspace),
      ...[...spellings.keys()].map((name) => values.get(name) ?? ''),
      ...groups.map((group) => (specimen.groups.includes(group) ? 'TRUE' : 'FALSE')),
    ];
  });
  return { columns: [...named, ...groups.map((group) => (named.includes(group) ? `${group}_group` : group))], rows };
}

export function withStoredCounts({ file, populations }: Specimen, counts: [string, number][]): PopulationCount[] {
  const ours = new Map(counts);
  return populations.flatMap(({ path, writtenPath = path, storedCount }) => {
    const count = ours.get(path);
    return count === undefined
      ? []
      : { file: baseName(file.name), population: writtenPath, count, stored: storedCount };
  });
}

/** A thousand files may each have the same thing to say. */
export function fewNotices(notices: Notice[]): Notice[] {
  return [...groupBy(uniqueNotices(notices), ({ code }) => code)].flatMap(([code, alike]) =>
    alike.length > MOST_FILE_NOTICES
      ? [
          ...alike.slice(0, MOST_FILE_NOTICES),
          note(code, `There are ${alike.length - MOST_FILE_NOTICES} more like that.`),
        ]
      : alike,
  );
}

type Tally = Pick<Sample, 'total' | 'counts' | 'uncounted'>;

const uncounted = (why: string): Tally => ({ total: Number.NaN, counts: new Map(), uncounted: why });

function tallyOf({ file }: Specimen, { parent, gates, masks }: Panel, found: PanelCounts | string): Tally {
  if (typeof found === 'string') return uncounted(found);
  const inside = new Map(found.populations);
  const all = masks?.map((mask, at): [number, number] => [mask, inside.get(gates[at]) ?? 0]) ?? found.combinations;
  const counts = new Map(all.filter(([mask, cells]) => mask !== 0 && cells > 0));
  const total = inside.get(parent) ?? 0;
  return sum([...counts.values()]) > total
    ? uncounted(`${file.name}: the combinations under ${quote(parent)} add up to more than it, so their gates overlap.`)
    : { total, counts };
}

function panelNotices({ source, specimens }: Survey, panel: Panel, samples: Sample[]): Notice[] {
  const without = specimens.filter((specimen) => !hasParent(specimen, panel));
  const names = without.map(({ file }) => baseName(file.name));
  const areControls = without.every(isCompensationControl);
  const absence = `${source}: left out ${plural(names.length, 'sample')} with no gate ${quote(panel.parent)}: ${quoteList(names, 6)}.`;
  const faults = samples.flatMap((sample) => sample.uncounted ?? []);
  const fault = `${plural(faults.length, 'sample')} could not be counted, which matters only to a fit that uses one. ${faults[0]}`;
  return [
    ...panel.notices,
    ...(names.length > 0 ? [(areControls ? note : warning)('samples_without_parent', absence)] : []),
    ...(faults.length > 0 ? [note('uncounted_samples', fault)] : []),
  ];
}

/**
 * `found` has the counts of each sample that has the parent, or the reason why there are none.
 * Without it, the container is an outline, in which nothing is counted.
 */
export function containerOf(survey: Survey, panel: Panel, found?: (PanelCounts | string)[]): Container {
  const specimens = survey.specimens.filter((specimen) => hasParent(specimen, panel));
  const { columns, rows } = describeSpecimens(specimens, survey.groups);
  const namesDiffer = unique(rows.map(([name]) => name)).length === rows.length;
  const samples = specimens.map((specimen, at) => ({
    id: namesDiffer ? rows[at][0] : specimen.file.name,
    meta: rows[at],
    ...tallyOf(
      specimen,
      panel,
      found?.[at] ?? obstacleTo(specimen, panel) ?? { populations: [], combinations: [], notices: [] },
    ),
  }));
  const counted = (found ?? []).flatMap((each, at) => (typeof each === 'string' ? [] : { ...each, at }));
  if (found && counted.length === 0) refuseUncounted(samples);
  const compared = counted.flatMap(({ populations, at }) => withStoredCounts(specimens[at], populations));
  return {
    source: survey.source,
    layout: 'workspace',
    parent: panel.parent,
    markers: panel.markers,
    columns,
    individualId: [],
    sampleId: namesDiffer ? columns[0] : undefined,
    declared: panel.masks?.filter((mask) => mask !== 0) ?? [],
    samples,
    setAside: [],
    ...noted([
      ...survey.notices,
      ...panelNotices(survey, panel, samples),
      ...fewNotices(counted.flatMap(({ notices }) => notices)),
      ...(found ? checkCounts(compared, survey.source, ` for ${quote(panel.parent)}`) : []),
    ]),
  };
}

/** A wide table, which `fit` reads. Its last column is the all-negative combination. */
export function countTable({ parent, markers, columns, samples, declared }: Container): string {
  refuseUncounted(samples);
  const isFull = declared.length === 0 && markers.length <= MOST_MARKERS_IN_FULL;
  const positive = isFull
    ? range(2 ** markers.length).slice(1)
    : unique([...declared, ...samples.flatMap(({ counts }) => [...counts.keys()])]).sort((a, b) => a - b);
  const names = [...positive, 0].map((mask) => `${parent}/${subsetName(mask, markers)}`);
  return toCsv(
    [...distinctFrom([TOTAL_COLUMN], columns), TOTAL_COLUMN, ...names],
    samples.map(({ meta, total, counts }) => [
      ...meta,
      total,
      ...positive.map((mask) => counts.get(mask) ?? 0),
      total - sum([...counts.values()]),
    ]),
  );
}

export const populationTable = (counts: PopulationCount[]): string =>
  toCsv(
    ['file', 'population', 'count', 'stored_count'],
    counts.map(({ file, population, count, stored }) => [file, population, count, stored ?? '']),
  );
