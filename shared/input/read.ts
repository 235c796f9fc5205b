// Reads a user's files into containers, one for each parent population.

import { firstDuplicate, groupBy } from '../base/collections.ts';
import { InputError, unknownName } from '../base/errors.ts';
import { note, noted, noticesOf } from '../base/notices.ts';
import { option, type Words, words } from '../base/phrase.ts';
import { findName, fold } from '../base/text.ts';
import { plural, quote, quoteList } from '../base/words.ts';
import { withTypes } from './column-types.ts';
import type { Container, ReadOptions } from './container.ts';
import type { InputFile } from './file.ts';
import { openFile } from './formats/open.ts';
import type { Sheet } from './formats/sheet.ts';
import { containerFromR } from './layouts/r-container.ts';
import { readLayout } from './layouts/recognise.ts';
import { twoMatrices } from './layouts/two-matrices.ts';
import { checkMarkers, findBlocks } from './names/blocks.ts';
import { isParent } from './names/column-name.ts';
import { readTable } from './read-table.ts';
import { collectTable, columnIndex, EmptyTable, openTable, type Table, type TableHead } from './table.ts';

export interface SourceFiles {
  data: InputFile;
  control?: InputFile;
  meta?: InputFile;
}

const STIMULATED = /^(n_?s|stim(ulated)?|treatment)$/i;
const UNSTIMULATED = /^(n_?u|unstim(ulated)?|control)$/i;

const hasCombinations = ({ columns, source }: TableHead): boolean => findBlocks(columns, source).blocks.length > 0;

function unrecognised(source: Words, columns: string[]): InputError {
  const mangled = columns.some((name) => /\.\.\w/.test(name))
    ? " R's read.csv has replaced the signs with dots: read the original with check.names = FALSE."
    : '';
  return new InputError(
    words`${source}: no column names a combination of markers, such as IFNg&!IL2 or IFNg+IL2-, and none lists them.${mangled} For one row per cell add ${option('meta')}; for unusual names, set ${option('markers')}. Found: ${quoteList(columns, 8)}.`,
    { code: 'invalid_data' },
  );
}

async function readSheets(
  sheets: Sheet[],
  file: string,
  meta: Table | undefined,
  options: ReadOptions,
  outline: boolean,
): Promise<Container[]> {
  const [containers, skipped]: [Container[], TableHead[]] = [[], []];
  for (const sheet of sheets) {
    const stream = await openTable(sheet);
    const isLone = sheets.length === 1;
    // In a workbook of several sheets, one without rows may just hold remarks, so it is skipped.
    const found = await readLayout(stream, meta, options, isLone, outline)
      .finally(stream.close)
      .catch((error: unknown) => {
        if (isLone || !(error instanceof EmptyTable)) throw error;
        return [];
      });
    if (found.length === 0) skipped.push(stream);
    containers.push(...found.map((container) => ({ ...container, sheet: sheet.name, types: stream.types })));
  }
  if (containers.length === 0)
    throw sheets.length === 1
      ? unrecognised(file, skipped[0].columns)
      : unrecognised(
          words`${file} (choose a sheet of cells with the ${option('sheet')} option)`,
          skipped.flatMap(({ columns }) => columns),
        );
  const passedOver = note(
    'sheets_skipped',
    `${file}: passed over ${quoteList(skipped.map(({ sheet = '' }) => sheet))}, with no combinations of markers.`,
  );
  return skipped.length === 0
    ? containers
    : containers.map((container) => ({ ...container, ...noted([...noticesOf(container), passedOver]) }));
}

async function readAll(
  { data, control }: SourceFiles,
  meta: Table | undefined,
  options: ReadOptions,
  outline: boolean,
): Promise<Container[]> {
  if (control)
    return twoMatrices(
      await readTable(data, options, hasCombinations),
      await readTable(control, { ...options, sheet: undefined }, hasCombinations),
      meta,
      options,
    );
  const { sheets, containers, results } = await openFile(data, options);
  if (containers.length > 0) {
    if (meta)
      throw new InputError(words`${data.name}: a COMPASSContainer brings its own metadata. Remove ${option('meta')}.`, {
        code: 'invalid_option',
      });
    return Promise.all(
      containers.map(async ({ value, source, name }) => ({
        ...(await containerFromR(value, source, options)),
        sheet: name,
      })),
    );
  }
  if (sheets.length === 0) {
    throw new InputError(
      results.length > 0
        ? `${data.name}: this is a finished COMPASSResult. Give it to compass scores or compass report.`
        : `${data.name}: it holds no table or COMPASSContainer.`,
      { code: 'unreadable_file' },
    );
  }
  const [n_s, n_u] = [STIMULATED, UNSTIMULATED].map((pattern) => sheets.find(({ name = '' }) => pattern.test(name)));
  if (!n_s || !n_u) return readSheets(sheets, data.name, meta, options, outline);
  const collect = async (sheet: Sheet): Promise<Table> => collectTable(await openTable(sheet));
  const metaSheet = sheets.find(({ name = '' }) => /^meta(data)?$/i.test(name));
  return twoMatrices(
    await collect(n_s),
    await collect(n_u),
    meta ?? (metaSheet && (await collect(metaSheet))),
    options,
  );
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
    ...noted([...(meta?.notices ?? []), ...noticesOf(container), ...asideNotes]),
  };
}

/** If `outline` is set, the cells of a cell-level file are not counted. That is quicker, and enough to plan a job. */
export async function readContainers(files: SourceFiles, options: ReadOptions, outline = false): Promise<Container[]> {
  const isMetadata = (head: TableHead): boolean =>
    !hasCombinations(head) &&
    head.columns.length > 1 &&
    (files.meta?.name !== files.data.name || head.sheet !== options.sheet);
  const meta = files.meta && (await readTable(files.meta, { ...options, sheet: undefined }, isMetadata));
  const containers = chooseParents(await readAll(files, meta, options, outline), options.parent, files.data.name);
  return containers.map((container) => withTypes(withNamesAndNotes(container, meta, options), meta));
}
