// Stacks batches. Each is read alone, so it may have its own layout, order of columns and way of writing numbers.

import { firstDuplicate, groupBy, unique } from '../../base/collections.ts';
import { InputError } from '../../base/errors.ts';
import { type Notice, note, noted, noticesOf, uniqueNotices, warning } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { findName, fold } from '../../base/text.ts';
import { plural, quote, quoteList } from '../../base/words.ts';
import type { Container, Sample } from '../container.ts';
import { isParent } from '../names/column-name.ts';
import { projectMask, subsetName } from '../subsets.ts';
import type { Table } from '../table.ts';
import { descriptionsOf, withColumns, withDescriptions } from './descriptions.ts';
import { namesSamples } from './join.ts';

/** One file or sheet, with a container for each of its parents. */
export interface Batch {
  label: string;
  containers: Container[];
}

type Part = Container & { label: string };

/** Each file's name, with as many of its folders as tell the files apart. */
export function fileLabels(paths: string[]): string[] {
  const twice = firstDuplicate(paths);
  if (twice !== undefined)
    throw new InputError(`${twice} is given twice, so its samples would count twice.`, {
      code: 'invalid_option',
      option: 'data',
    });
  const steps = paths.map((path) => path.split(/[\\/]/));
  for (let depth = 1; ; depth++) {
    const labels = steps.map((path) => path.slice(-depth).join('/'));
    if (firstDuplicate(labels) === undefined || steps.every((path) => path.length <= depth)) return labels;
  }
}

/** Adds the column that names the batch. It is `source`, unless the data or the metadata use that name for something else. */
export function withSource(table: Table, label: string, meta?: Table): Table {
  const isFreeIn = (other: Table | undefined, name: string): boolean => {
    const at = findName(other?.columns ?? [], name);
    return at < 0 || (other?.rows ?? []).some((row) => row[at] === label);
  };
  const name = ['source', 'source_file'].find((each) => isFreeIn(table, each) && isFreeIn(meta, each));
  return name === undefined || findName(table.columns, name) >= 0 ? table : withColumns(table, [name], () => [label]);
}

/** Puts a part's markers in the order of the first part's. */
function aligned(part: Part, first: Part): Part {
  const order = first.markers.map((marker) => findName(part.markers, marker));
  if (order.includes(-1) || part.markers.length !== order.length) {
    throw new InputError(
      words`${first.source} has the markers ${quoteList(first.markers)}, but ${part.source} has ${quoteList(part.markers)}. Name them alike, or fit the two apart.`,
      { code: 'invalid_data' },
    );
  }
  if (order.every((bit, at) => bit === at)) return part;
  const samples = part.samples.map((sample) => ({
    ...sample,
    counts: new Map([...sample.counts].map(([mask, cells]) => [projectMask(mask, order), cells])),
  }));
  return { ...part, markers: first.markers, declared: part.declared.map((mask) => projectMask(mask, order)), samples };
}

/** A combination that one batch lacks is a missing count, unless that batch leaves all its zeros out. */
function refuseMissingCombinations(parts: Part[], declared: number[]): void {
  for (const part of parts) {
    const { layout, samples, source, markers, declared: own } = part;
    const present = new Set(own);
    const lacking = declared.find((mask) => !present.has(mask));
    if (lacking === undefined || own.length === 0) continue;
    const hasNoZeros =
      noticesOf(part).some(({ code }) => code === 'absent_rows') ||
      samples.every(({ counts }) => counts.size === own.length);
    if (layout === 'long' && hasNoZeros) continue;
    throw new InputError(
      `${source} has no count of ${quote(subsetName(lacking, markers))}, which another batch has. Add it, with 0 if there were no cells.`,
      { code: 'invalid_data' },
    );
  }
}

/** A file of cells gets a sample for every row of the metadata, so each keeps only those that it has cells of. */
function withOwnCells(parts: Part[]): [Part[], Notice[]] {
  const cellParts = parts.filter(({ layout }) => layout === 'cells');
  const found = new Set(
    parts.flatMap(({ layout, samples }) =>
      samples.filter(({ counts }) => layout !== 'cells' || counts.size > 0).map(({ id }) => id),
    ),
  );
  const empty = (cellParts[0]?.samples ?? []).filter(({ id }) => !found.has(id)).map(({ id }) => id);
  const own = (part: Part): Sample[] =>
    part.samples.filter(({ id, counts }) => counts.size > 0 || (part === cellParts[0] && !found.has(id)));
  const text = `no batch has rows for ${plural(empty.length, 'sample')} (${quoteList(empty, 5)}), so all their cells count as negative.`;
  return [
    parts.map((part) => (part.layout === 'cells' ? { ...part, samples: own(part) } : part)),
    empty.length > 0 ? [warning('samples_without_cells', text)] : [],
  ];
}

/** A sample that two batches both hold would count twice, or would take the other's metadata. */
function checkRepeats(parts: Part[], meta: Table | undefined): Notice[] {
  const all = parts.flatMap((part) => part.samples.map((sample) => ({ part, sample })));
  const inTwo = (among: typeof all, keyOf: (sample: Sample) => string): string | undefined => {
    const group = [...groupBy(among, ({ sample }) => keyOf(sample)).values()].find(
      (same) => same[0].part !== same.at(-1)?.part,
    );
    return group && `${quote(group[0].sample.id)} of ${group[0].part.source} is also in ${group.at(-1)?.part.source}`;
  };
  const joined = all.filter(
    ({ part }) => meta && part.sampleId !== undefined && (part.layout === 'cells' || namesSamples(part.sampleId)),
  );
  const sameName = inTwo(joined, ({ id }) => id);
  if (sameName)
    throw new InputError(`Sample ${sameName}, and ${meta?.source} cannot tell them apart. Rename or remove one.`, {
      code: 'invalid_data',
    });
  const sameCounts = inTwo(
    all.filter(({ sample }) => sample.counts.size > 1),
    ({ total, counts }) => `${total} ${[...counts].sort(([a], [b]) => a - b)}`,
  );
  return sameCounts
    ? [warning('identical_rows', `the sample ${sameCounts}, with identical counts. Both are counted.`)]
    : [];
}

function columnWarnings(parts: Part[], columns: string[]): Notice[] {
  return columns.flatMap((name) => {
    const lacking = parts.filter((part) => findName(part.columns, name) < 0).map(({ label }) => label);
    return lacking.length > 0
      ? warning(
          'column_not_in_every_batch',
          `the column ${quote(name)} is not in ${quoteList(lacking, 3)}, so it is empty there.`,
        )
      : [];
  });
}

/** Each batch lacks the other batches' samples, so only those that all of them lack are worth a note. */
function unusedMetadata(parts: Part[], meta: Table | undefined): Notice[] {
  const { sampleId } = parts[0];
  const at = findName(meta?.columns ?? [], sampleId ?? '');
  if (!meta || sampleId === undefined || at < 0) return [];
  const used = new Set(
    parts.flatMap(({ columns, samples }) => samples.map((sample) => sample.meta[findName(columns, sampleId)])),
  );
  const unused = meta.rows.map((row) => row[at]).filter((id) => !used.has(id));
  return unused.length > 0
    ? [
        note(
          'unused_metadata',
          `${meta.source} lists ${plural(unused.length, 'sample')} that no batch has: ${quoteList(unused, 5)}.`,
        ),
      ]
    : [];
}

function stackParts(given: Part[], meta: Table | undefined): Container {
  const [own, emptyWarnings] = withOwnCells(given.map((part) => aligned(part, given[0])));
  const parts = own.map((part) => ({
    ...part,
    ...withDescriptions(part, withSource(descriptionsOf(part), part.label)),
  }));
  const { label, ...first } = parts[0];
  const declared = unique(parts.flatMap((part) => part.declared));
  refuseMissingCombinations(parts, declared);
  const columns = [
    ...groupBy(
      parts.flatMap((part) => part.columns),
      fold,
    ).values(),
  ].map(([name]) => name);
  const isNamed =
    first.sampleId !== undefined &&
    firstDuplicate(parts.flatMap(({ samples }) => samples.map(({ id }) => id))) === undefined;
  const samples = parts.flatMap((part) => {
    const order = columns.map((name) => findName(part.columns, name));
    return part.samples.map((sample) => ({
      ...sample,
      id: isNamed ? sample.id : `${part.label}: ${sample.id}`,
      meta: order.map((at) => sample.meta[at] ?? ''),
    }));
  });
  const labels = parts.map((part) => part.label);
  const notices = [
    ...parts.flatMap(noticesOf).filter(({ code }) => code !== 'unused_metadata' && code !== 'samples_without_cells'),
    note('batches_stacked', `Stacked ${quoteList(labels, 5)} by the names of their columns.`),
    ...emptyWarnings,
    ...checkRepeats(parts, meta),
    ...columnWarnings(parts, columns),
    ...unusedMetadata(parts, meta),
  ];
  return {
    ...first,
    source: parts.length > 1 ? `${first.source} and ${parts.length - 1} more` : first.source,
    parent: parts.find(({ parent }) => parent)?.parent,
    parentColumn: parts.find(({ parentColumn }) => parentColumn)?.parentColumn,
    sampleId: isNamed ? first.sampleId : undefined,
    types: Object.assign({}, ...parts.map(({ types }) => types).reverse()),
    setAside: [...new Map(parts.flatMap(({ setAside }) => setAside).map((aside) => [aside.column, aside])).values()],
    columns,
    declared,
    samples,
    ...noted(uniqueNotices(notices)),
  };
}

/** Makes one container for each parent. Two parents are the same if the path of one ends with that of the other. */
export function stackBatches(batches: Batch[], meta: Table | undefined): Container[] {
  const groups: Part[][] = [];
  const areLone = batches.every(({ containers }) => containers.length === 1);
  const isSame = (a = '', b = ''): boolean =>
    a === '' || b === '' ? areLone || a === b : isParent(a, b) || isParent(b, a);
  for (const { label, containers } of batches) {
    for (const container of containers) {
      const [group, another] = groups.filter((parts) =>
        parts.every((part) => part.label !== label && isSame(part.parent, container.parent)),
      );
      if (another)
        throw new InputError(
          words`${container.source}: its parent could be ${quoteList([group, another].map(([{ parent = '' }]) => parent))}. Name it in full, or choose with ${option('parent')}.`,
          { code: 'ambiguous' },
        );
      if (group) group.push({ ...container, label });
      else groups.push([{ ...container, label }]);
    }
  }
  return groups.map((parts) => {
    const stacked = stackParts(parts, meta);
    const lacking = batches.map(({ label }) => label).filter((label) => !parts.some((part) => part.label === label));
    if (lacking.length === 0) return stacked;
    const text = `the parent ${quote(stacked.parent ?? '')} is not in ${quoteList(lacking, 3)}. Only batches that name a parent alike are stacked.`;
    return { ...stacked, ...noted([...noticesOf(stacked), warning('parent_not_in_every_batch', text)]) };
  });
}
