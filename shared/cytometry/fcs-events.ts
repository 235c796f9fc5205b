// The DATA segment of an FCS file, a block of events at a time.
import { plainNumber } from '../base/text.ts';
import { quote } from '../base/words.ts';
import type { ByteReader } from './byte-reader.ts';
import type { FcsLayout } from './fcs.ts';
import { refuse } from './refusal.ts';

/** Few enough that a block's columns stay in the processor's cache. */
export const BLOCK_EVENTS = 4096;

export interface Block {
  view: DataView;
  size: number;
}

/** Writes one channel's values for every event of a block. */
export type Decoder = (block: Block, values: Float64Array) => void;

/** Each block's bytes are overwritten by the next. */
export async function* readBlocks(
  reader: ByteReader,
  { header, rowBytes, dataStart }: FcsLayout,
): AsyncGenerator<Block> {
  const bytes = new Uint8Array(Math.min(header.events, BLOCK_EVENTS) * rowBytes);
  const view = new DataView(bytes.buffer);
  for (let first = 0; first < header.events; first += BLOCK_EVENTS) {
    const size = Math.min(BLOCK_EVENTS, header.events - first);
    await reader.read(dataStart + first * rowBytes, bytes.subarray(0, size * rowBytes));
    yield { view, size };
  }
}

export const isTime = (name: string): boolean => name.toLowerCase() === 'time';

/** A missing keyword gives `undefined`, as does 0, which instruments write for the same. */
export function positiveKeyword({ header }: FcsLayout, key: string): number | undefined {
  const text = header.keywords[key];
  const value = text ? plainNumber(text) : 0;
  if (!(value >= 0 && Number.isFinite(value)))
    refuse(`the file's ${key} is ${quote(text)}, which is not a positive number`);
  return value || undefined;
}

function integerDecoder(layout: FcsLayout, channel: number): Decoder {
  const { rowBytes, isLittleEndian } = layout;
  const { offset, width } = layout.stored[channel];
  const range = positiveKeyword(layout, `$P${channel + 1}R`) ?? Number.POSITIVE_INFINITY;
  // Some instruments keep flags in the bits above the range.
  const bits = Math.max(0, Math.min(8 * width, Math.ceil(Math.log2(range))));
  const bytes = Math.max(1, Math.ceil(bits / 8));
  const topMask = 2 ** (bits - 8 * (bytes - 1)) - 1;
  const top = offset + (isLittleEndian ? bytes - 1 : width - bytes);
  const step = isLittleEndian ? -1 : 1;
  return ({ view, size }, values) => {
    for (let event = 0, at = top; event < size; event++, at += rowBytes) {
      let value = view.getUint8(at) & topMask;
      for (let byte = 1; byte < bytes; byte++) value = value * 256 + view.getUint8(at + byte * step);
      values[event] = value;
    }
  };
}

/** Nearly every file has these. The loop is far quicker here than in a closure. */
function readFloats(
  { view, size }: Block,
  values: Float64Array,
  offset: number,
  step: number,
  isLittleEndian: boolean,
): void {
  for (let event = 0, at = offset; event < size; event++, at += step)
    values[event] = view.getFloat32(at, isLittleEndian);
}

/** Values as they are stored, with no scaling. */
export function storedDecoder(layout: FcsLayout, channel: number): Decoder {
  const { rowBytes, isLittleEndian } = layout;
  const { type, offset } = layout.stored[channel];
  if (type === 'I') return integerDecoder(layout, channel);
  if (type === 'F') return (block, values) => readFloats(block, values, offset, rowBytes, isLittleEndian);
  return ({ view, size }, values) => {
    for (let event = 0; event < size; event++)
      values[event] = view.getFloat64(offset + event * rowBytes, isLittleEndian);
  };
}

/** Values with a logarithmic amplifier or a gain undone. */
export function scaledDecoder(layout: FcsLayout, channel: number): Decoder {
  const decode = storedDecoder(layout, channel);
  const key = `$P${channel + 1}`;
  const amplifier = (layout.stored[channel].type === 'I' && layout.header.keywords[`${key}E`]) || '0,0';
  const [decades, lowest = 0] = amplifier.split(',').map((part) => plainNumber(part.trim()));
  if (!(decades >= 0 && lowest >= 0)) refuse(`the file's ${key}E is ${quote(amplifier)}, which is not two numbers`);
  if (decades > 0) {
    const range = positiveKeyword(layout, `${key}R`) ?? refuse(`the file has no ${key}R`);
    const scale = (value: number): number => (lowest || 1) * 10 ** ((decades * value) / range);
    const known = Float64Array.from({ length: Math.min(range, BLOCK_EVENTS) }, (_, value) => scale(value));
    return (block, values) => {
      decode(block, values);
      for (let event = 0; event < block.size; event++)
        values[event] = values[event] < known.length ? known[values[event]] : scale(values[event]);
    };
  }
  const gain = isTime(layout.header.channels[channel].name) ? 1 : (positiveKeyword(layout, `${key}G`) ?? 1);
  if (gain === 1) return decode;
  return (block, values) => {
    decode(block, values);
    for (let event = 0; event < block.size; event++) values[event] /= gain;
  };
}
