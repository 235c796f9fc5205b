// Pairs each individual's treatment samples with their control samples.

import { groupBy, range, unique } from '../base/collections.ts';
import { isMissingIn } from '../base/column-type.ts';
import { InputError } from '../base/errors.ts';
import { note, warning } from '../base/notices.ts';
import { option, words } from '../base/phrase.ts';
import { findName, fold } from '../base/text.ts';
import { plural, quote, quoteList } from '../base/words.ts';
import { columnsRead, type Selector, selectRows } from '../expression/select.ts';
import type { Container, Sample } from '../input/container.ts';
import { refuseUncounted } from '../input/counts.ts';
import { checkIdentifiers } from '../input/identifiers.ts';
import { sum } from '../numeric/arrays.ts';
import { groupByColumns, keyAt, keyOfValues, once, typeAt } from './grouping.ts';
import type { Ledger, StudyOptions } from './options.ts';

export interface Pair {
  individual: string;
  treatment: Sample[];
  control: Sample[];
}

export const cellsIn = (samples: Sample[]): number => sum(samples.map((sample) => sample.total));

const MANY_UNPAIRED = 0.2;
const REPLICATE_COLUMN = /^$|^rep\b|^rep_|replic|well|tube|file|^sample|^\$/i;

function select(
  container: Container,
  samples: Sample[],
  optionName: string,
  selector: Selector,
  ledger: Ledger,
): Sample[] {
  const picked = selectRows(
    optionName,
    selector,
    { columns: container.columns, rows: samples.map(({ meta }) => meta), types: container.types },
    ledger.note,
  );
  return samples.filter((_, at) => picked[at]);
}

/** The samples that `countFilterThreshold` and `subset` leave. */
export function eligibleSamples(
  container: Container,
  options: Pick<StudyOptions, 'countFilterThreshold' | 'subset'>,
  ledger: Ledger,
): Sample[] {
  const threshold = options.countFilterThreshold;
  const samples = container.samples.filter(({ id, total }) => {
    if (threshold <= 0 || total > threshold || Number.isNaN(total)) return true;
    ledger.exclude('sample', id, `it has ${plural(total, 'cell')}, and more than ${threshold} were required`);
    return false;
  });
  if (samples.length === 0)
    throw new InputError(
      words`${option('countFilterThreshold')}: no sample has more than ${threshold} cells. Lower it.`,
      { code: 'nothing_to_fit' },
    );
  return options.subset === undefined ? samples : select(container, samples, 'subset', options.subset, ledger);
}

/** A fit's samples: the eligible ones that have its values of the `by` columns. */
export function samplesOfFit(container: Container, options: StudyOptions, ledger: Ledger): Sample[] {
  const { where = [], subset, countFilterThreshold } = options;
  if (where.length === 0) return eligibleSamples(container, options, ledger);
  const columns = where.map(([column]) => findName(container.columns, column));
  const { groups, entries } = once(container, ['groups', columns, String(subset), countFilterThreshold], () => {
    // Every fit that shares the groups must get the same notes and exclusions.
    const entries: ((to: Ledger) => void)[] = [];
    const samples = eligibleSamples(container, options, {
      note: (notice) => entries.push((to) => to.note(notice)),
      exclude: (...exclusion) => entries.push((to) => to.exclude(...exclusion)),
    });
    return { groups: groupByColumns(container, samples, columns), entries };
  });
  for (const enter of entries) enter(ledger);
  const samples = groups.get(keyOfValues(container, columns)(where.map(([, value]) => value))) ?? [];
  for (const at of columns.filter((column) => typeAt(container, column).kind === 'number')) {
    const spellings = unique(samples.map(({ meta }) => meta[at]));
    if (spellings.length > 1)
      ledger.note(
        note(
          'values_merged',
          `${quoteList(spellings)} in column ${quote(container.columns[at])} were taken as one value.`,
        ),
      );
  }
  return samples;
}

/** Groups samples by individual. An identifier of several columns is joined with "_", unless that would merge two people. */
export function byIndividual(container: Container, samples: Sample[]): Map<string, Sample[]> {
  const columns = container.individualId.map((name) => container.columns.indexOf(name));
  const parts = ({ meta }: Sample): string[] => columns.map((at) => meta[at]);
  const distinct = (key: (sample: Sample) => string): number => unique(container.samples.map(key)).length;
  const joined = (sample: Sample): string => parts(sample).join('_');
  const exact = (sample: Sample): string => JSON.stringify(parts(sample));
  const types = columns.map((at) => typeAt(container, at));
  const identified = samples.filter((sample) => !parts(sample).some((part, j) => isMissingIn(types[j], part)));
  const canJoin =
    columns.length === 1 || once(container, ['joins', columns], () => distinct(joined) === distinct(exact));
  return groupBy(identified, canJoin ? joined : exact);
}

/** Notes that samples were summed. Replicate wells are routine, but samples that differ, as visits do, get a warning. */
function noteSummed(
  container: Container,
  groups: Sample[][],
  side: 'treatment' | 'control',
  selector: Selector,
  ledger: Ledger,
): void {
  const summed = groups.filter((group) => group.length > 1);
  if (summed.length === 0) return;
  const { columns, samples, individualId, sampleId } = container;
  const intended = columnsRead(selector, columns);
  const differing = range(columns.length).filter((at) => {
    if (intended.includes(at) || columns[at] === sampleId || REPLICATE_COLUMN.test(columns[at])) return false;
    const key = keyAt(container, at);
    const values = (group: Sample[]): number => unique(group.map(key)).length;
    return (
      once(container, ['values', at], () => values(samples)) < samples.length &&
      summed.some((group) => values(group) > 1)
    );
  });
  const summary = `Several ${side === 'treatment' ? 'stimulated' : side} samples were added together for ${plural(summed.length, 'individual')}`;
  if (differing.length === 0) {
    ledger.note(note('samples_summed', `${summary}.`));
    return;
  }
  const names = differing.map((at) => columns[at]);
  const remedy = words`${option('by', names[0])} or ${option('individual_id', [...individualId, names[0]])}`;
  ledger.note(
    warning(
      'unlike_samples_summed',
      words`${summary}, though they differ in ${quoteList(names)}. To keep them apart, use ${remedy}.`,
    ),
  );
}

function refuseMixedParents({ source, columns, parentColumn }: Container, pairs: Pair[]): void {
  if (parentColumn === undefined) return;
  const at = columns.indexOf(parentColumn);
  const parentsIn = (samples: Sample[]): string[] => unique(samples.map(({ meta }) => fold(meta[at] ?? '')));
  const mixed = pairs.find(
    ({ treatment, control }) => parentsIn(treatment).length > 1 && parentsIn(control).length > 1,
  );
  if (mixed)
    throw new InputError(
      words`${source}: the populations ${quoteList(parentsIn(mixed.treatment))} of ${quote(parentColumn)} would be summed. Choose one with ${option('parent')}, fit each with ${option('parent_column', parentColumn)}, or sum them with ${option('parent_column', 'none')}.`,
      { code: 'ambiguous' },
    );
}

function whyUnpaired({ treatment, control }: Pair): string | undefined {
  if (treatment.length === 0) return control.length === 0 ? 'no stimulated or control sample' : 'no stimulated sample';
  if (control.length === 0) return 'no control sample';
  if (cellsIn(treatment) === 0) return 'no cells in the stimulated samples';
  return cellsIn(control) === 0 ? 'no cells in the control samples' : undefined;
}

function checkIndividuals({ source, columns, individualId }: Container, samples: Sample[], ledger: Ledger): void {
  for (const column of individualId) {
    const at = columns.indexOf(column);
    for (const notice of checkIdentifiers({ source, column, cells: samples.map(({ meta }) => meta[at]) }))
      ledger.note(notice);
  }
}

/** A few individuals without a pair are routine. Many suggest that a selector has missed a spelling. */
function warnOfUnpaired(paired: number, everyone: number, ledger: Ledger): void {
  const unpaired = everyone - paired;
  if (unpaired < 2 || unpaired < MANY_UNPAIRED * everyone) return;
  ledger.note(
    warning(
      'many_unpaired',
      words`only ${paired} of ${everyone} individuals have both a stimulated and a control sample, and the rest are left out. Check that ${option('treatment')} and ${option('control')} match every spelling.`,
    ),
  );
}

/** Returns a pair for each individual who has both kinds of sample, in the order of the treatment samples. */
export function pairSamples(container: Container, samples: Sample[], options: StudyOptions, ledger: Ledger): Pair[] {
  const treated = select(container, samples, 'treatment', options.treatment, ledger);
  const controls = new Set(select(container, samples, 'control', options.control, ledger));
  const both = treated.filter((sample) => controls.has(sample)).map(({ id }) => id);
  if (both.length > 0) {
    throw new InputError(
      words`${container.source}: both ${option('treatment')} and ${option('control')} match ${quoteList(both, 5)}. A sample can be only one of them.`,
      { code: 'invalid_option' },
    );
  }
  checkIndividuals(container, [...treated, ...controls], ledger);
  const everyone = byIndividual(container, samples);
  const identified = new Set([...everyone.values()].flat());
  for (const sample of [...treated, ...controls]) {
    if (!identified.has(sample)) ledger.exclude('sample', sample.id, `it has no ${quoteList(container.individualId)}`);
  }
  const treatedBy = byIndividual(container, treated);
  const spellings = groupBy(everyone.keys(), fold);
  const pairs = unique([...treatedBy.keys(), ...everyone.keys()]).flatMap((individual) => {
    const control = (everyone.get(individual) ?? []).filter((sample) => controls.has(sample));
    const pair = { individual, treatment: treatedBy.get(individual) ?? [], control };
    const reason = whyUnpaired(pair);
    if (reason === undefined) return [pair];
    const twin = spellings.get(fold(individual))?.find((other) => other !== individual);
    ledger.exclude(
      'individual',
      individual,
      twin === undefined ? reason : `${reason} (${quote(twin)} is taken to be someone else)`,
    );
    return [];
  });
  if (pairs.length === 0) {
    throw new InputError(
      words`${container.source}: no individual has cells in both a treatment and a control sample. Check that ${option('individual_id')} (${quoteList(container.individualId)}) names the person and not the sample.`,
      { code: 'nothing_to_fit' },
    );
  }
  refuseUncounted(pairs.flatMap(({ treatment, control }) => [...treatment, ...control]));
  refuseMixedParents(container, pairs);
  warnOfUnpaired(pairs.length, everyone.size, ledger);
  for (const group of ['treatment', 'control'] as const) {
    noteSummed(
      container,
      pairs.map((pair) => pair[group]),
      group,
      options[group],
      ledger,
    );
  }
  return pairs;
}
