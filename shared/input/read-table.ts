import { InputError } from '../base/errors.ts';
import { quoteList } from '../base/words.ts';
import type { InputFile } from './file.ts';
import { openFile } from './formats/open.ts';
import type { FormatOptions } from './formats/sheet.ts';
import { collectTable, openTable, type Table, type TableHead } from './table.ts';

/** The one table of a file. Of several sheets, only those that `suits` accepts are considered. */
export async function readTable(
  file: InputFile,
  options: FormatOptions,
  suits: (head: TableHead) => boolean = () => true,
): Promise<Table> {
  const streams = await Promise.all((await openFile(file, options)).sheets.map(openTable));
  const [only, another] = streams.length > 1 ? streams.filter(suits) : streams;
  if (only && !another) return collectTable(only);
  if (streams.length === 0) throw new InputError(`${file.name}: it holds no table.`);
  throw new InputError(
    `${file.name}: it is unclear which of ${quoteList(streams.map(({ sheet = '' }) => sheet))} to read. Choose with --sheet, or save that table as a file of its own.`,
  );
}
