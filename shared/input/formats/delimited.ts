// Reads text separated by commas, tabs, semicolons or bars, as a stream.

import Papa from 'papaparse';
import { groupBy } from '../../base/collections.ts';
import { InputError } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import type { Notice } from '../../base/notices.ts';
import { type InputFile, peek } from '../file.ts';
import { decodeText } from './decode.ts';
import type { DecimalHint, FormatOptions, Sheet } from './sheet.ts';

/** Separators in order of preference. Commas and bars come last, since they also occur in numbers or FlowJo's names. */
const SEPARATORS = ['\t', ';', ',', '|'];
const DECIMALS: Record<string, DecimalHint> = { ',': 'point', ';': 'comma' };
const SAMPLE_LINES = 60;
const SAMPLE_CHARACTERS = 1 << 20;

/** The separator that splits most rows into the same number of fields. */
function guessSeparator(sample: string): string {
  const scores = SEPARATORS.map((delimiter) => {
    const rows = Papa.parse<string[]>(sample, {
      delimiter,
      newline: '\n',
      preview: SAMPLE_LINES,
      fastMode: false,
    }).data;
    const split = rows.filter((row) => row.length > 1);
    const commonestWidthRows = Math.max(
      0,
      ...[...groupBy(split, (row) => row.length).values()].map((group) => group.length),
    );
    const unsplit = rows.filter((row) => row.length === 1 && row[0] !== '').length;
    return commonestWidthRows + split.length - Math.min(unsplit, split.length);
  });
  return SEPARATORS[scores.findIndex((score) => score >= 0.8 * Math.max(...scores))];
}

async function* withUnixNewlines(chunks: AsyncIterable<string>, name: string): AsyncGenerator<string> {
  let held = '';
  for await (const chunk of chunks) {
    if (chunk.includes('\0'))
      throw new InputError(`${name}: this is not a text table. Export the counts as CSV or .xlsx.`, {
        code: 'unreadable_file',
      });
    // A line ending may straddle two chunks.
    const text = held + chunk;
    let end = text.length;
    while (end > text.length - 2 && text[end - 1] === '\r') end--;
    held = text.slice(end);
    yield text.slice(0, end).replace(/\r\r\n|\r\n?/g, '\n');
  }
}

async function* parseRows(chunks: AsyncIterable<string>, delimiter: string, name: string): AsyncGenerator<string[][]> {
  let pending = '';
  let rowsBefore = 0;
  let parseAt = 0;
  const parse = (moreToCome: boolean): string[][] => {
    const parser = new Papa.Parser({ delimiter, newline: '\n' });
    const { data, errors, meta } = parser.parse(pending, 0, moreToCome) as Papa.ParseResult<string[]>;
    const broken = errors.find((error) => !moreToCome || (error.row ?? 0) < data.length);
    if (broken) {
      const problem =
        broken.code === 'MissingQuotes' ? 'a quote is never closed' : 'a quoted cell has text after its closing quote';
      throw new InputError(
        `${name}, row ${rowsBefore + (broken.row ?? 0) + 1}: ${problem}. The file is damaged or cut short.`,
        { code: 'damaged_file' },
      );
    }
    pending = pending.slice(meta.cursor);
    rowsBefore += data.length;
    return data;
  };
  for await (const chunk of chunks) {
    pending += chunk;
    if (pending.length < parseAt) continue;
    yield parse(true);
    // An unfinished row is parsed again only once it has doubled, which keeps the cost linear.
    parseAt = 2 * pending.length;
    if (pending.length > LIMITS.rowCharacters) {
      throw new InputError(
        `${name}, row ${rowsBefore + 1}: the row is longer than the limit of ${LIMITS.rowCharacters} characters. Is a quote left open?`,
        { code: 'too_large' },
      );
    }
  }
  if (pending !== '') yield parse(false);
}

export async function readDelimited(
  bytes: AsyncIterable<Uint8Array>,
  { name, isCleanCsv }: InputFile,
  options: FormatOptions,
): Promise<Sheet> {
  const notices: Notice[] = [];
  const text = withUnixNewlines(
    decodeText(bytes, name, options.encoding, (notice) => notices.push(notice)),
    name,
  );
  const [seen, whole] = await peek(text, (chunks) => {
    const sample = chunks.join('');
    return sample.length > SAMPLE_CHARACTERS || sample.split('\n', SAMPLE_LINES + 1).length > SAMPLE_LINES;
  });
  const sample = seen.join('');
  // Excel lets a first line such as "sep=;" declare the separator. That line is skipped later, as a title row.
  const separator = isCleanCsv ? ',' : (/^"?sep=([^\n"])"?\n/i.exec(sample)?.[1] ?? guessSeparator(sample));
  return {
    source: name,
    startsWithHeader: isCleanCsv,
    decimal: DECIMALS[separator] ?? 'unknown',
    batches: parseRows(whole, separator, name),
    notices,
  };
}
