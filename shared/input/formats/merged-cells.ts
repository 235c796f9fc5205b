// A workbook stores a merged cell's value only in its first row. This file gives the value to the other rows too.
import { textOf } from '../../base/bytes.ts';
import { InputError } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';

/** Positions are counted from 0, and `last` is included. */
export interface Merge {
  column: number;
  first: number;
  last: number;
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export const columnNumber = (letters: string): number =>
  [...letters.toUpperCase()].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0);

const unescaped = (text: string): string =>
  text.replace(/&(?:#(x[\da-f]{1,5}|\d{1,6})|(amp|lt|gt|quot|apos));/gi, (whole, code, name) =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[name] ?? whole),
  );

/** The attributes of each element with this name, without their namespace prefixes. */
function elements(xml: Uint8Array | undefined, name: string): Record<string, string>[] {
  const tags = (xml ? textOf(xml) : '').matchAll(new RegExp(`<(?:\\w+:)?${name}(\\s[^<]{0,2000})`, 'g'));
  return [...tags].map(([, tag]) =>
    Object.fromEntries(
      [...tag.matchAll(/\s(?:\w+:)?(\w+)\s*=\s*(["'])(.*?)\2/g)].map(([, key, , value]) => [key, unescaped(value)]),
    ),
  );
}

/** Finds the merges that span several rows, for each sheet by its name. */
export function findMerges(files: Record<string, Uint8Array>): Map<string, Merge[]> {
  const targets = new Map(
    elements(files['xl/_rels/workbook.xml.rels'], 'Relationship').map(({ Id, Target }) => [Id, Target]),
  );
  return new Map(
    elements(files['xl/workbook.xml'], 'sheet').map(({ name, id }) => {
      const target = targets.get(id) ?? '';
      const xml = files[target.startsWith('/') ? target.slice(1) : `xl/${target}`];
      const merges = elements(xml, 'mergeCell').flatMap(({ ref }) => {
        const [, letters, first, last] = /^([A-Z]+)(\d+):[A-Z]+(\d+)$/i.exec(ref) ?? [];
        return Number(last) > Number(first)
          ? { column: columnNumber(letters) - 1, first: Number(first) - 1, last: Number(last) - 1 }
          : [];
      });
      return [name, merges];
    }),
  );
}

/** Fills downwards only, because a title that was copied across its columns would look like a header. */
export function fillMerges(rows: string[][], merges: Merge[], source: string): void {
  const isBlank = rows.map((row) => row.every((cell) => cell === ''));
  let visited = 0;
  for (const { column, first, last } of merges) {
    const value = rows[first]?.[column];
    if (!value) continue;
    for (let row = first + 1; row <= last && row < rows.length; row++, visited++) {
      if (!isBlank[row]) rows[row][column] = value;
    }
    if (visited > LIMITS.cells)
      throw new InputError(`${source}: its merged cells overlap. Save it again.`, { code: 'damaged_file' });
  }
}
