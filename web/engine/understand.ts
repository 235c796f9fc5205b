// Reads the files, says what they hold, and guesses the first choices.
import { unique } from '../../shared/base/collections.ts';
import { InputError } from '../../shared/base/errors.ts';
import { noticesOf, uniqueNotices } from '../../shared/base/notices.ts';
import { fold } from '../../shared/base/text.ts';
import { DEFAULT_RATE } from '../../shared/inference/calls.ts';
import { type Container, MATRIX_COLUMN } from '../../shared/input/container.ts';
import { descriptionsOf } from '../../shared/input/tables/descriptions.ts';
import type { Sources } from '../../shared/pipeline/sources.ts';
import { columnsOf, groupsOf, suggest } from '../../shared/pipeline/suggest.ts';
import { forGuessing } from '../../shared/pipeline/telling-columns.ts';
import { type Choices, readingJob, type Setup } from '../choices.ts';
import type { Understood } from '../messages.ts';

const GROUP = /group|^arm$|cohort|status|diagnosis|treatment/i;
const KNOWN_NEGATIVE = /^placebo$/i;
const MOST_GROUPS = 6;
const VISIT = /visit|time|day|week|month/i;
const FEWEST_NEGATIVES = Math.ceil(1 / DEFAULT_RATE) - 1;

/** A workspace's containers come without counts, because gating may take long. */
export async function containersOf(sources: Sources, setup: Setup): Promise<Container[]> {
  const job = readingJob(setup);
  if (job.data === undefined)
    throw new InputError('No file is marked as holding the counts. Mark one below.', { code: 'missing_option' });
  const source = await sources.pin(job);
  return source.fcs ? (await sources.outline(job)).map(forGuessing) : sources.read(source, setup.reading, true);
}

/** A column that is named like a study's arms, and that never changes within a person. */
function guessGroups(container: Container, who: string[], taken: (string | undefined)[]): Partial<Choices> {
  const columns = columnsOf(descriptionsOf(container));
  const person = columns.filter(({ name }) => who.includes(name));
  const sets = (among: typeof columns): number => groupsOf(among, container.samples.length).length;
  const group = columns
    .filter(({ name, values }) => GROUP.test(name) && !taken.includes(name) && values.length > 1)
    .find((column) => column.values.length <= MOST_GROUPS && sets([...person, column]) === sets(person));
  const value = group?.values.find((each) => KNOWN_NEGATIVE.test(each));
  return { group: group?.name, negative: group && value ? { column: group.name, value } : undefined };
}

/** Puts the visits in one fit, if only that gives enough known negatives. Groups are then compared at the last one. */
function poolVisits(container: Container, choices: Choices): Choices {
  const { who, by, negative } = choices;
  const columns = columnsOf(descriptionsOf(container));
  const called = (names: string[]): typeof columns => columns.filter(({ name }) => names.includes(name));
  const visit = called(by).find(({ name }) => VISIT.test(name));
  if (!negative || !visit) return choices;
  const [arm] = called([negative.column]);
  const samples = container.samples.length;
  const negatives = groupsOf(called([...who, ...by]), samples)
    .map(([first]) => first)
    .filter((row) => arm.cells[row] === fold(negative.value));
  const hasEnough = (split: string[]): boolean =>
    groupsOf(called(split), samples).every(
      (rows) => negatives.filter((row) => rows.includes(row)).length >= FEWEST_NEGATIVES,
    );
  const rest = by.filter((name) => name !== visit.name);
  if (hasEnough(by) || !hasEnough(rest)) return choices;
  const compareAt = { column: visit.name, value: visit.values[visit.values.length - 1] };
  return { ...choices, who: [...who, visit.name], by: rest, compareAt };
}

function guessChoices(container: Container): Choices {
  const { individual_id: who, stimulation, antigens, controls, by, rename = {} } = suggest(container);
  return poolVisits(container, {
    ...{ who, stimulation, controls, by, rename },
    antigens: antigens.map(({ name }) => name),
    ignoredMarkers: [],
    ...guessGroups(container, who, [...who, ...by, stimulation]),
  });
}

function describe(containers: Container[]): Understood {
  const [first] = containers;
  const isPaired = first.layout === 'two matrices' || first.hasRowControls === true;
  return {
    isPaired,
    parents: unique(containers.flatMap(({ parent }) => parent ?? [])),
    markers: unique(containers.flatMap(({ markers }) => markers)),
    samples: first.samples.length,
    columns: columnsOf(descriptionsOf(first))
      .filter(({ name, values }) => name !== '' && values.length > 0 && !(isPaired && name === MATRIX_COLUMN))
      .map(({ name, values }) => ({ name, values })),
    notices: uniqueNotices(containers.flatMap(noticesOf)),
  };
}

/** The setup comes back with any way of reading that the samples' names suggest. */
export async function understand(
  sources: Sources,
  given: Setup,
): Promise<{ setup: Setup; understood: Understood; guess: Choices }> {
  const { split, parent_column } = suggest((await containersOf(sources, given))[0]);
  const reading = {
    ...given.reading,
    split: given.reading.split ?? split,
    parent_column: given.reading.parent_column ?? parent_column,
  };
  const setup = { ...given, reading };
  const containers = await containersOf(sources, setup);
  return { setup, understood: describe(containers), guess: guessChoices(containers[0]) };
}
