// Reads a user's files into containers, one for each parent population.

import { firstDuplicate, groupBy, listOf, range } from '../base/collections.ts';
import { InputError, unknownName } from '../base/errors.ts';
import { note, noted, noticesOf, uniqueNotices } from '../base/notices.ts';
import { option, words } from '../base/phrase.ts';
import { findName, fold } from '../base/text.ts';
import { plural, quote, quoteList } from '../base/words.ts';
import { withTypes } from './column-types.ts';
import type { Container, ReadOptions } from './container.ts';
import type { InputFile } from './file.ts';
import { metadataColumns } from './metadata-columns.ts';
import { checkMarkers } from './names/blocks.ts';
import { isParent } from './names/column-name.ts';
import { type LabelOf, readFile } from './read-file.ts';
import { columnIndex, type Table } from './table.ts';
import { descriptionsOf, withDescriptions } from './tables/descriptions.ts';
import { findJoin, joinTable } from './tables/join.ts';
import { readMetadata } from './tables/read-metadata.ts';
import { parseSplit, splitColumn, splitWherePossible } from './tables/split.ts';
import { type Batch, fileLabels, stackBatches } from './tables/stack.ts';

export interface SourceFiles {
  data: InputFile | InputFile[];
  control?: InputFile;
  meta?: InputFile | InputFile[];
}

/** Keeps the containers of the wanted parent. If parents' names are missing or repeated, sheet names are added to them. */
function chooseParents(containers: Container[], wanted: string | undefined, file: string): Container[] {
  const areNamed =
    containers.every(({ parent }) => parent) && firstDuplicate(containers.map(({ parent }) => parent)) === undefined;
  const named =
    containers.length === 1 || areNamed
      ? containers
      : containers.map((container) => ({
          ...container,
          parent: [container.parent, container.sheet].filter(Boolean).join('/'),
        }));
  const chosen = named.filter(
    ({ parent = '', sheet = '' }) => wanted === undefined || isParent(parent, wanted) || fold(sheet) === fold(wanted),
  );
  if (chosen.length === 0)
    throw unknownName(
      words`${file}: ${option('parent')}`,
      'parent',
      wanted ?? '',
      named.flatMap(({ parent }) => parent ?? []),
    );
  return chosen;
}

function renamed({ markers, source }: Container, rename: Record<string, string> = {}): string[] {
  const names = [...markers];
  for (const [from, to] of Object.entries(rename)) {
    if (findName(markers, from) < 0) throw unknownName(words`${source}: ${option('rename')}`, 'marker', from, markers);
    names[findName(markers, from)] = to;
  }
  const odd = names.find((name) => /[&!]/.test(name));
  if (odd !== undefined)
    throw new InputError(
      words`${source}: the marker ${quote(odd)} has & or ! in its name, which the names of subsets need. Change it with ${option('rename')}.`,
      { code: 'invalid_data' },
    );
  checkMarkers(names, source);
  return names;
}

function identifiers(container: Container, wanted: string[]): string[] {
  // The command splits a list at commas, so several names may really be one column's name that contains commas.
  const whole = [wanted.join(','), wanted.join(', ')].find((name) => findName(container.columns, name) >= 0);
  return (wanted.length > 1 && whole ? [whole] : wanted).map(
    (name) => container.columns[columnIndex(container, 'individual_id', name)],
  );
}

function withNamesAndNotes(container: Container, meta: Table | undefined, options: ReadOptions): Container {
  const asideNotes = [...groupBy(container.setAside, ({ reason }) => reason)].map(([reason, columns]) =>
    note(
      'columns_set_aside',
      `Set aside ${plural(columns.length, 'column')} (${reason}): ${quoteList(
        columns.map(({ column }) => column),
        3,
      )}.`,
    ),
  );
  return {
    ...container,
    markers: renamed(container, options.rename),
    individualId: identifiers(container, options.individual_id ?? container.individualId),
    ...noted(uniqueNotices([...(meta?.notices ?? []), ...noticesOf(container), ...asideNotes])),
  };
}

/** Reads the files in turn, so that only one file's table is in memory at a time. */
async function readBatches(files: InputFile[], meta: Table | undefined, options: ReadOptions): Promise<Batch[]> {
  const labels = fileLabels(files.map(({ name }) => name));
  const batches: Batch[] = [];
  for (const [at, file] of files.entries()) {
    const labelOf = (sheet: string | undefined): string => {
      if (!options.stack_sheets || !sheet) return labels[at];
      return files.length > 1 ? `${labels[at]}/${sheet}` : sheet;
    };
    // An outline would not say which file has a sample's cells.
    const found = await readFile(file, undefined, { meta, options, outline: false, labelOf });
    for (const [label, containers] of groupBy(found, ({ sheet }) => labelOf(sheet)))
      batches.push({ label, containers: chooseParents(containers, options.parent, containers[0].source) });
  }
  return batches;
}

/** Joins the further metadata, and makes the splits of columns that only the metadata have. */
function withFurtherColumns(container: Container, further: Table[], splits: string[], sampleId?: string): Container {
  if (further.length + splits.length === 0) return container;
  const pending = ({ columns }: Table): string[] =>
    splits.filter((text) => parseSplit(text).fields.some((field) => findName(columns, field) < 0));
  let table = descriptionsOf(container);
  for (const [at, meta] of further.entries()) {
    table = splitWherePossible(table, pending(table));
    table = joinTable(table, meta, findJoin(table, meta, at === 0 ? sampleId : undefined));
  }
  for (const text of pending(table)) table = splitColumn(table, text);
  return withDescriptions(container, table);
}

/** If `outline` is set, the cells of a cell-level file are not counted. That is quicker, and enough to plan a job. */
export async function readContainers(files: SourceFiles, options: ReadOptions, outline = false): Promise<Container[]> {
  const data = [files.data].flat();
  const splits = listOf(options.split);
  const splitsSource = splits.map(parseSplit).some(({ column }) => fold(column) === 'source');
  if (files.control && (data.length > 1 || options.stack_sheets))
    throw new InputError(
      words`${option('control_data')} goes with one table of data. Put the batches of each matrix into one.`,
      { code: 'invalid_option' },
    );
  const tables = await readMetadata([files.meta ?? []].flat(), data, options);
  const meta = tables.at(0);
  const isStacked = data.length > 1 || options.stack_sheets;
  const labelOf: LabelOf = () => (splitsSource ? fileLabels([data[0].name])[0] : undefined);
  const containers = isStacked
    ? stackBatches(await readBatches(data, meta, options), meta)
    : chooseParents(
        await readFile(data[0], files.control, { meta, options, outline, labelOf }),
        options.parent,
        data[0].name,
      );
  return containers.map((container) =>
    withTypes(withNamesAndNotes(withFurtherColumns(container, tables.slice(1), splits), meta, options), meta),
  );
}

/** Gives containers that no table described, such as a workspace's, their metadata, splits, names and types. */
export async function withMetadata(
  containers: Container[],
  files: InputFile[],
  options: ReadOptions,
): Promise<Container[]> {
  const tables = (await readMetadata(files, [], options)).map((table) => ({
    ...table,
    ...metadataColumns(table, range(table.columns.length), options),
  }));
  return containers.map((container) => {
    const joined = withFurtherColumns(container, tables, listOf(options.split), options.sample_id);
    return withTypes(withNamesAndNotes(joined, undefined, options));
  });
}
