// Opens a file of any format. The format is recognised from the content, never from the file's name.

import { latin1Text } from '../../base/bytes.ts';
import { InputError, unknownName } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { option, words } from '../../base/phrase.ts';
import { findName } from '../../base/text.ts';
import { quote } from '../../base/words.ts';
import { unserialise } from '../../r/unserialise.ts';
import { classesOf, itemsOf, namesOf, type RValue } from '../../r/values.ts';
import { type InputFile, limited, peekBytes, readWhole, startsWith, tooLarge } from '../file.ts';
import { readDelimited } from './delimited.ts';
import { isTabular, sheetOf } from './r-frames.ts';
import type { FormatOptions, Sheet } from './sheet.ts';
import { unpack } from './unpack.ts';

export interface RObject {
  source: string;
  name: string;
  value: RValue;
}

/** The tables, COMPASSContainers and COMPASSResults that a file holds. */
export interface Contents {
  sheets: Sheet[];
  containers: RObject[];
  results: RObject[];
}

const R_SIGNATURE = /^RD[XAB][23]\r?\n|^X\n\0|^[AB]\r?\n[23]\r?\n\d{6}/;
const WORKSPACE = /^[^<]{0,8}<.*?\b(Workspace|Gating-ML)\s+[\w:]+=/s;
const WORKSPACE_ADVICE =
  'a workspace, and not a table. To gate it, give it as the data, unpacked and named .wsp or .xml';
const UNREADABLE: [signature: string, advice: string][] = [
  ['\xd0\xcf\x11\xe0', 'an old .xls workbook, or one with a password. Save it as a plain .xlsx or CSV'],
  ['FCS', 'an FCS file. Give the FlowJo workspace or Gating-ML file that gates it'],
  ['%PDF', 'a PDF. Export the counts as CSV or .xlsx'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd. Use gzip'],
];

const tablesOnly = (sheets: Sheet[]): Contents => ({ sheets, containers: [], results: [] });

function contentsOfR(objects: Map<string, RValue>, file: string): Contents {
  // A plain list may hold a table or a container for each parent.
  const opened = [...objects].flatMap(([name, value]): [string, RValue][] =>
    value.type === 'list' && classesOf(value).length === 0
      ? itemsOf(value).map((item, at) => [namesOf(value)[at] || String(at + 1), item])
      : [[name, value]],
  );
  const all = opened.map(([name, value]) => ({
    name,
    value,
    source: opened.length > 1 ? `${file}, object ${quote(name)}` : file,
  }));
  const ofClass = (wanted: string): RObject[] => all.filter(({ value }) => classesOf(value).includes(wanted));
  const sheets = all
    .filter(({ value }) => isTabular(value))
    .map(({ value, name, source }) => sheetOf(value, name, source));
  return { sheets, containers: ofClass('COMPASSContainer'), results: ofClass('COMPASSResult') };
}

async function readContents(file: InputFile, options: FormatOptions): Promise<Contents> {
  const { name } = file;
  if (file.size > LIMITS.textBytes) throw tooLarge(name, LIMITS.textBytes);
  let [head, bytes] = await peekBytes(file.open());
  const unpacked = unpack(head, bytes, name);
  if (unpacked) [head, bytes] = await peekBytes(unpacked);
  if (R_SIGNATURE.test(latin1Text(head)))
    return contentsOfR(unserialise(await readWhole(bytes, LIMITS.rBytes, name), name), name);
  if (startsWith(head, 'PK\x03\x04')) {
    const { readWorkbook } = await import('./workbook.ts');
    return tablesOnly(await readWorkbook(await readWhole(bytes, LIMITS.workbookBytes, name), name));
  }
  const unreadable = UNREADABLE.find(
    ([signature]) => startsWith(head, signature) && (signature !== 'FCS' || head[4] === 0x2e),
  );
  const what = WORKSPACE.test(latin1Text(head)) ? WORKSPACE_ADVICE : unreadable?.[1];
  if (what) {
    await bytes.return(undefined);
    throw new InputError(`${name}: this is ${what}.`, { code: 'unreadable_file' });
  }
  return tablesOnly([await readDelimited(limited(bytes, LIMITS.textBytes, name), file, options)]);
}

/** If `options.sheet` is set, only the sheet or R object of that name is returned. */
export async function openFile(file: InputFile, options: FormatOptions): Promise<Contents> {
  const contents = await readContents(file, options);
  const { sheet } = options;
  if (sheet === undefined) return contents;
  const names = Object.values(contents)
    .flat()
    .flatMap(({ name }) => name || []);
  const wanted = names[findName(names, sheet)];
  if (wanted === undefined) throw unknownName(words`${file.name}: ${option('sheet')}`, 'sheet or object', sheet, names);
  const only = <T extends { name?: string }>(all: T[]): T[] => all.filter(({ name }) => name === wanted);
  return { sheets: only(contents.sheets), containers: only(contents.containers), results: only(contents.results) };
}
