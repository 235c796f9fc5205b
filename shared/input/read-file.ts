// Reads one data file, or one pair of matrices, into containers.

import { InputError } from '../base/errors.ts';
import { note, noted, noticesOf } from '../base/notices.ts';
import { option, type Words, words } from '../base/phrase.ts';
import { findName } from '../base/text.ts';
import { quoteList } from '../base/words.ts';
import type { Container, ReadOptions } from './container.ts';
import type { InputFile } from './file.ts';
import { openFile } from './formats/open.ts';
import type { Sheet } from './formats/sheet.ts';
import { containerFromR } from './layouts/r-container.ts';
import { readLayout } from './layouts/recognise.ts';
import { twoMatrices } from './layouts/two-matrices.ts';
import { findBlocks } from './names/blocks.ts';
import { splitName } from './names/column-name.ts';
import { readTable } from './read-table.ts';
import { collectTable, EmptyTable, openTable, type Table, type TableHead, type TableStream } from './table.ts';
import { countsFromFrequencies } from './tables/frequencies.ts';
import { hasCombinations } from './tables/read-metadata.ts';
import { hasRowControls, readWithRowControls } from './tables/row-controls.ts';

const STIMULATED = /^(n_?s|stim(ulated)?|treatment)$/i;
const UNSTIMULATED = /^(n_?u|unstim(ulated)?|control)$/i;

/** The name of a batch in the `source` column. It is undefined when nothing is stacked. */
export type LabelOf = (sheet: string | undefined) => string | undefined;

interface Reading {
  meta: Table | undefined;
  options: ReadOptions;
  outline: boolean;
  labelOf: LabelOf;
}

function asStream({ rows, rowNumbers, ...head }: Table): TableStream {
  async function* batches(): AsyncGenerator<{ rows: string[][]; rowNumbers: number[] }> {
    yield { rows, rowNumbers };
  }
  return { ...head, batches: batches(), close: async () => {} };
}

/** Frequencies and controls on the same row are made into plain tables of counts before the layout is recognised. */
async function readStream(
  stream: TableStream,
  isLone: boolean,
  { meta, outline, labelOf, options: given }: Reading,
): Promise<Container[]> {
  const options = { ...given, batch: labelOf(stream.sheet) };
  if (!options.frequencies && !hasRowControls(options)) return readLayout(stream, meta, options, isLone, outline);
  const readCounts = (table: Table, own: ReadOptions): Promise<Container[]> => {
    const [counts, adjusted] = own.frequencies ? countsFromFrequencies(table, meta, own) : [table, own];
    return readLayout(asStream(counts), meta, adjusted, false, outline);
  };
  const table = await collectTable(stream);
  if (!hasRowControls(options)) return readCounts(table, options);
  const isRemarks =
    !isLone &&
    findName(table.columns, options.control_count_column ?? '') < 0 &&
    findName(table.columns, options.count_column ?? '') < 0;
  return isRemarks ? [] : readWithRowControls(table, options, readCounts);
}

/** Whether combinations are there, but only with a statistic that is not a count. */
function hasOnlyFrequencies(columns: string[]): boolean {
  const others = columns.filter((name) => /freq|percent|%/i.test(name)).map((name) => splitName(name).gate);
  return findBlocks(others, '').blocks.length > 0;
}

function unrecognised(source: Words, columns: string[], options: ReadOptions): InputError {
  if (hasOnlyFrequencies(columns))
    return new InputError(
      words`${source}: its combinations have frequencies, and no counts. Export counts if you can. Otherwise, ${option('frequencies', 'percent')} reads frequencies of the parent, but not of any other gate.`,
      { code: 'invalid_data' },
    );
  if (options.frequencies)
    return new InputError(
      words`${source}: no frequencies of combinations were found. ${option('frequencies')} reads a wide or long table, and not one with samples in columns. Found: ${quoteList(columns, 8)}.`,
      { code: 'invalid_data' },
    );
  const mangled = columns.some((name) => /\.\.\w/.test(name))
    ? " R's read.csv has replaced the signs with dots: read the original with check.names = FALSE."
    : '';
  return new InputError(
    words`${source}: no column names a combination of markers, such as IFNg&!IL2 or IFNg+IL2-, and none lists them.${mangled} For one row per cell add ${option('meta')}; for unusual names, set ${option('markers')}. Found: ${quoteList(columns, 8)}.`,
    { code: 'invalid_data' },
  );
}

async function readSheets(sheets: Sheet[], file: string, reading: Reading): Promise<Container[]> {
  const [containers, skipped]: [Container[], TableHead[]] = [[], []];
  for (const sheet of sheets) {
    const stream = await openTable(sheet);
    const isLone = sheets.length === 1;
    // In a workbook of several sheets, one without rows may just hold remarks, so it is skipped.
    const found = await readStream(stream, isLone, reading)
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
      ? unrecognised(file, skipped[0].columns, reading.options)
      : unrecognised(
          words`${file} (choose a sheet of cells with the ${option('sheet')} option)`,
          skipped.flatMap(({ columns }) => columns),
          reading.options,
        );
  const passedOver = note(
    'sheets_skipped',
    `${file}: passed over ${quoteList(skipped.map(({ sheet = '' }) => sheet))}, with no combinations of markers.`,
  );
  return skipped.length === 0
    ? containers
    : containers.map((container) => ({ ...container, ...noted([...noticesOf(container), passedOver]) }));
}

function readMatrices(tables: Table[], meta: Table | undefined, options: ReadOptions): Container[] {
  if (hasRowControls(options))
    throw new InputError(words`${tables[1].source} holds the controls. Remove ${option('control_count_column')}.`, {
      code: 'invalid_option',
    });
  const [n_s, n_u] = tables.map((table) =>
    options.frequencies ? countsFromFrequencies(table, meta, options)[0] : table,
  );
  return twoMatrices(n_s, n_u, meta, options);
}

export async function readFile(
  data: InputFile,
  control: InputFile | undefined,
  reading: Reading,
): Promise<Container[]> {
  const { meta, options } = reading;
  if (control) {
    const n_s = await readTable(data, options, hasCombinations);
    return readMatrices(
      [n_s, await readTable(control, { ...options, sheet: undefined }, hasCombinations)],
      meta,
      options,
    );
  }
  const { sheets, containers, results } = await openFile(data, options);
  if (containers.length > 0) {
    const idle = meta ? 'meta' : (['frequencies', 'control_count_column'] as const).find((key) => options[key]);
    if (idle)
      throw new InputError(
        words`${data.name}: a COMPASSContainer brings its own metadata and counts. Remove ${option(idle)}.`,
        {
          code: 'invalid_option',
        },
      );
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
  if (!n_s || !n_u) return readSheets(sheets, data.name, reading);
  const collect = async (sheet: Sheet): Promise<Table> => collectTable(await openTable(sheet));
  const metaSheet = sheets.find(({ name = '' }) => /^meta(data)?$/i.test(name));
  return readMatrices(
    [await collect(n_s), await collect(n_u)],
    meta ?? (metaSheet && (await collect(metaSheet))),
    options,
  );
}
