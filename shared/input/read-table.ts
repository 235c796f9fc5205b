import { InputError } from '../base/errors.ts';
import { option, words } from '../base/phrase.ts';
import { quoteList } from '../base/words.ts';
import type { InputFile } from './file.ts';
import { openFile } from './formats/open.ts';
import type { FormatOptions } from './formats/sheet.ts';
import { collectTable, openTable, type Table, type TableHead } from './table.ts';

/** Reads the single table of a file. If the file has several sheets, `suits` must accept exactly one of them. */
export async function readTable(
  file: InputFile,
  options: FormatOptions,
  suits: (head: TableHead) => boolean = () => true,
): Promise<Table> {
  const streams = await Promise.all((await openFile(file, options)).sheets.map(openTable));
  const [only, another] = streams.length > 1 ? streams.filter(suits) : streams;
  if (only && !another) return collectTable(only);
  if (streams.length === 0) throw new InputError(`${file.name}: it holds no table.`, { code: 'unreadable_file' });
  throw new InputError(
    words`${file.name}: it is unclear which of ${quoteList(streams.map(({ sheet = '' }) => sheet))} to read. Choose with the ${option('sheet')} option, or save that table as a file of its own.`,
    { code: 'ambiguous' },
  );
}
