// An FCS file's header and keywords, which say where its events lie and how they are stored.
import { latin1Text } from '../base/bytes.ts';
import { LIMITS } from '../base/limits.ts';
import { note } from '../base/notices.ts';
import { plural, quote } from '../base/words.ts';
import type { InputFile } from '../input/file.ts';
import { type ByteReader, withBytes } from './byte-reader.ts';
import { parseKeywords } from './fcs-keywords.ts';
import { damaged, overLimit, unsupported } from './refusal.ts';
import type { FcsHeader } from './types.ts';

interface StoredChannel {
  type: 'F' | 'D' | 'I';
  /** Where it starts in a row, and its size, in bytes. */
  offset: number;
  width: number;
}

export interface FcsLayout {
  header: FcsHeader;
  stored: StoredChannel[];
  isLittleEndian: boolean;
  rowBytes: number;
  dataStart: number;
}

type Keywords = FcsHeader['keywords'];
/** The first and last byte. */
type Segment = [start: number, end: number];

const HEADER_BYTES = 58;
const VERSIONS = ['FCS2.0', 'FCS3.0', 'FCS3.1', 'FCS3.2'];
const WIDTHS = { F: [4], D: [8], I: [1, 2, 3, 4, 5, 6, 7, 8] };

/** Blank is 0, and anything but digits is NaN. */
const wholeNumber = (text = ''): number => (/^\d*$/.test(text.trim()) ? Number(text) : Number.NaN);

function required(name: string, keywords: Keywords, key: string): string {
  if (!keywords[key]) throw damaged(name, `the FCS keyword ${key} is missing`);
  return keywords[key];
}

function requiredCount(name: string, keywords: Keywords, key: string): number {
  const count = wholeNumber(required(name, keywords, key));
  if (Number.isNaN(count)) throw damaged(name, `${key} is ${quote(keywords[key])}, which is not a whole number`);
  return count;
}

function storedChannels(name: string, keywords: Keywords): StoredChannel[] {
  const count = requiredCount(name, keywords, '$PAR');
  if (count === 0) throw damaged(name, 'it has no channels');
  if (count > LIMITS.channels) throw overLimit(name, LIMITS.channels, 'channels');
  const channels: StoredChannel[] = [];
  for (let n = 1, offset = 0; n <= count; n++) {
    const type = (keywords[`$P${n}DATATYPE`] || required(name, keywords, '$DATATYPE')).toUpperCase();
    if (type !== 'F' && type !== 'D' && type !== 'I')
      throw unsupported(name, `its $DATATYPE is ${quote(type)}, and only F, D and I can be read`);
    const width = requiredCount(name, keywords, `$P${n}B`) / 8;
    if (!WIDTHS[type].includes(width))
      throw unsupported(name, `$P${n}B is ${8 * width}, and values of type ${type} cannot be read at that size`);
    channels.push({ type, offset, width });
    offset += width;
  }
  return channels;
}

function isLittleEndian(name: string, keywords: Keywords): boolean {
  const order = required(name, keywords, '$BYTEORD').split(',').map(Number);
  if (order.every((byte, at) => byte === at + 1)) return true;
  if (order.every((byte, at) => byte === order.length - at)) return false;
  throw unsupported(name, `its $BYTEORD is ${quote(keywords.$BYTEORD)}, which is neither little-endian nor big-endian`);
}

/** Instruments get either pair of offsets wrong, so the one that best fits the events is taken. */
function findData(file: InputFile, keywords: Keywords, inHeader: Segment, rowBytes: number): [number, number] {
  const inKeywords: Segment = [wholeNumber(keywords.$BEGINDATA), wholeNumber(keywords.$ENDDATA)];
  const segments = [inHeader, inKeywords].filter(([start]) => start > 0);
  const lengthOf = ([start, end]: Segment): number => end - start + 1;
  if (!keywords.$TOT) {
    const whole = segments.find(([start, end]) => end >= start && end <= file.size);
    if (!whole) throw damaged(file.name, 'the file is truncated, or does not say where its events are');
    return [whole[0], Math.floor(lengthOf(whole) / rowBytes)];
  }
  const events = requiredCount(file.name, keywords, '$TOT');
  if (events === 0) return [0, 0];
  const need = events * rowBytes;
  const fitting = segments.filter(([start]) => start + need <= file.size);
  const best =
    fitting.find((segment) => lengthOf(segment) === need) ??
    fitting.find((segment) => Math.abs(lengthOf(segment) - need) === 1) ??
    fitting.find((segment) => lengthOf(segment) > need);
  if (!best) throw damaged(file.name, `the file is truncated: it has no room for its ${plural(events, 'event')}`);
  return [best[0], events];
}

export async function readLayout(reader: ByteReader): Promise<FcsLayout> {
  const { name, size } = reader.file;
  const head = latin1Text(await reader.read(0, new Uint8Array(Math.min(size, HEADER_BYTES))));
  const version = head.slice(0, 6);
  if (!version.startsWith('FCS')) throw unsupported(name, 'this is not an FCS file');
  if (size < HEADER_BYTES) throw damaged(name, 'the file is truncated. Copy it again');
  if (!VERSIONS.includes(version))
    throw unsupported(name, `its version is ${quote(version)}, and only FCS 2.0 to 3.2 can be read`);
  const [textStart, textEnd, ...data] = [10, 18, 26, 34].map((at) => wholeNumber(head.slice(at, at + 8)));
  if (!(textStart > 0 && textEnd > textStart)) throw damaged(name, 'its header does not say where its keywords are');
  if (textEnd >= size) throw damaged(name, 'the file is truncated: it ends before its keywords do');
  if (textEnd - textStart >= LIMITS.keywordBytes) throw overLimit(name, LIMITS.keywordBytes, 'bytes of keywords');
  const keywords = parseKeywords(await reader.read(textStart, new Uint8Array(textEnd - textStart + 1)));
  if ((keywords.$MODE || 'L').toUpperCase() !== 'L')
    throw unsupported(name, `its $MODE is ${quote(keywords.$MODE)}, and only a list of events (L) can be read`);
  const stored = storedChannels(name, keywords);
  const rowBytes = stored.reduce((sum, { width }) => sum + width, 0);
  const [dataStart, events] = findData(reader.file, keywords, [data[0], data[1]], rowBytes);
  if (events > LIMITS.events) throw overLimit(name, LIMITS.events, 'events');
  const channels = stored.map((_, at) => ({
    name: keywords[`$P${at + 1}N`] ?? '',
    label: keywords[`$P${at + 1}S`] ?? '',
  }));
  const notices =
    wholeNumber(keywords.$NEXTDATA) > 0
      ? [note('first_data_set', `${name} holds more than one data set. Only the first was read.`)]
      : [];
  const header = { version, keywords, channels, events, notices };
  return { header, stored, isLittleEndian: isLittleEndian(name, keywords), rowBytes, dataStart };
}

/** Reads no events. */
export const readFcsHeader = (file: InputFile): Promise<FcsHeader> =>
  withBytes(file, async (reader) => (await readLayout(reader)).header);
