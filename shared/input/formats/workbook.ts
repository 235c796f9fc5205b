// Reads Excel's .xlsx workbooks.

import { unzipSync, zipSync } from 'fflate';
import readExcelFile from 'read-excel-file/universal';
import { textOf } from '../../base/bytes.ts';
import { InputError, messageOf } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { spellNumber } from '../../base/text.ts';
import { quote } from '../../base/words.ts';
import { tooLarge } from '../file.ts';
import { columnNumber, fillMerges, findMerges } from './merged-cells.ts';
import { spellDate } from './r-frames.ts';
import type { Sheet } from './sheet.ts';

/** Counts the cells that the reader will allocate for a sheet. One stray value far from the table makes that enormous. */
function gridSize(xml: string): number {
  let [rows, filledRows, columns] = [0, 0, 1];
  for (const [tag, letters, row] of xml.matchAll(
    /<(?:\w+:)?(?:c|row)\s(?:[^<>]{0,400}?\s)?r\s*=\s*["']([^"'\d<>]{0,20})([^"'<>]{1,30})["'][^<>]{0,400}>/g,
  )) {
    rows = Math.max(rows, Number(row));
    if (letters === '' || tag.endsWith('/>')) continue;
    filledRows = Math.max(filledRows, Number(row));
    columns = Math.max(columns, columnNumber(letters));
  }
  return rows + filledRows * columns;
}

/** Checks the workbook against the size limits, and returns only its XML files. */
function checkedFiles(bytes: Uint8Array, name: string): Record<string, Uint8Array> {
  let unpacked = 0;
  const files = unzipSync(bytes, {
    filter: (file) => {
      if (!/\.(xml|rels)$/.test(file.name)) return false;
      unpacked += Math.max(file.originalSize, file.size);
      if (unpacked > LIMITS.workbookBytes) throw tooLarge(name, LIMITS.workbookBytes);
      return true;
    },
  });
  if (!files['xl/workbook.xml'])
    throw new InputError(
      `${name}: this zip archive is not an .xlsx workbook. Unpack it, or save the table as .xlsx or CSV.`,
      { code: 'unreadable_file' },
    );
  const cells = Object.values(files).reduce((total, xml) => total + gridSize(textOf(xml)), 0);
  if (!(cells <= LIMITS.cells))
    throw new InputError(
      `${name}: its sheets span more cells than the limit. Delete stray cells far from the table, or save it as CSV.`,
      { code: 'too_large' },
    );
  return files;
}

function spell(cell: unknown): string {
  if (typeof cell === 'number') return spellNumber(cell);
  if (typeof cell === 'boolean') return cell ? 'TRUE' : 'FALSE';
  return cell instanceof Date ? spellDate(cell) : String(cell ?? '');
}

export async function readWorkbook(bytes: Uint8Array, name: string): Promise<Sheet[]> {
  try {
    const files = checkedFiles(bytes, name);
    const merges = findMerges(files);
    const sheets = await readExcelFile(zipSync(files, { level: 0 }).slice().buffer);
    const filled = sheets.filter(({ data }) => data.length > 0);
    return filled.map(({ sheet, data }) => {
      async function* batches(): AsyncGenerator<string[][]> {
        const rows = data.map((row) => row.map(spell));
        fillMerges(rows, merges.get(sheet) ?? [], name);
        yield rows;
      }
      return {
        source: filled.length > 1 ? `${name}, sheet ${quote(sheet)}` : name,
        name: sheet,
        decimal: 'point',
        batches: batches(),
        notices: [],
      };
    });
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(
          `${name}: this workbook is damaged or cut short (${messageOf(error).slice(0, 200)}). Save it again.`,
          { code: 'damaged_file' },
        );
  }
}
