// Writes events as an FCS file.
import type { Events } from './events.ts';
import { DYES, detectorsOf, matrixOf, RANGE, SCATTER, type Spillover, STAINS } from './panel.ts';

/** How one channel is stored. `log` is a 10-bit logarithmic amplifier, with stray bits above its range. */
export type Storage = 'F' | 'D' | 'I8' | 'I16' | 'I24' | 'I32' | 'log';

export interface FcsForm {
  version: '2.0' | '3.0' | '3.1' | '3.2';
  byteOrder: 'little' | 'big';
  /** The channels take these in turn. Only version 3.2 may mix integers and floats. */
  storage: Storage[];
  spillover: Spillover;
}

export type Keywords = Record<string, string>;

interface Codec {
  type: 'F' | 'D' | 'I';
  bytes: number;
  /** `$PnR`, `$PnE` and `$PnG`, by their last letter. */
  scale: Keywords;
  encode: (reading: number) => number;
}

const float = (type: 'F' | 'D', bytes: number): Codec => ({
  type,
  bytes,
  scale: { R: `${RANGE}`, E: '0,0' },
  encode: (reading) => reading,
});

/** The gain stretches the readings over the integer's whole width. */
function integer(bytes: number): Codec {
  const gain = 256 ** bytes / RANGE;
  const scale = { R: `${256 ** bytes}`, E: '0,0', ...(gain !== 1 && { G: `${gain}` }) };
  return { type: 'I', bytes, scale, encode: (reading) => Math.round(reading * gain) };
}

const CODECS: Record<Storage, Codec> = {
  F: float('F', 4),
  D: float('D', 8),
  I8: integer(1),
  I16: integer(2),
  I24: integer(3),
  I32: integer(4),
  log: {
    type: 'I',
    bytes: 2,
    scale: { R: '1024', E: '5,0' },
    encode: (reading) => 0x8400 + Math.round((1024 * Math.log10(reading)) / 5),
  },
};

const channelsOf = ({ storage, spillover }: FcsForm): (Codec & { name: string })[] =>
  [...SCATTER, ...detectorsOf(spillover)].map((name, n) => ({ name, ...CODECS[storage[n % storage.length]] }));

/** The keywords that say how to read the events, apart from their offsets. */
export function layoutKeywords(form: FcsForm, events: number): Keywords {
  const channels = channelsOf(form);
  const keywords: Keywords = {
    $BYTEORD: form.byteOrder === 'little' ? '1,2,3,4' : '4,3,2,1',
    $DATATYPE: channels[0].type,
    $MODE: 'L',
    $NEXTDATA: '0',
    $PAR: `${channels.length}`,
    $TOT: `${events}`,
  };
  for (const [index, { name, type, bytes, scale }] of channels.entries()) {
    const stain = Object.keys(STAINS)[DYES.indexOf(name)];
    const own = { N: name, ...(stain && { S: stain }), B: `${8 * bytes}`, ...scale };
    for (const [letter, value] of Object.entries(own)) keywords[`$P${index + 1}${letter}`] = value;
    if (type !== keywords.$DATATYPE) keywords[`$P${index + 1}DATATYPE`] = type;
  }
  if (form.spillover === 'square')
    keywords[form.version < '3.1' ? 'SPILL' : '$SPILLOVER'] = [
      DYES.length,
      ...DYES,
      ...matrixOf('square').flat(),
    ].join();
  return keywords;
}

/** The DATA segment. */
export function encodeEvents({ readings, gates }: Events, form: FcsForm): Uint8Array {
  const [channels, little] = [channelsOf(form), form.byteOrder === 'little'];
  const data = new Uint8Array(gates.length * channels.reduce((sum, { bytes }) => sum + bytes, 0));
  const view = new DataView(data.buffer);
  for (let index = 0, at = 0; index < readings.length; index++) {
    const { type, bytes, encode } = channels[index % channels.length];
    const value = encode(readings[index]);
    if (type === 'F') view.setFloat32(at, value, little);
    else if (type === 'D') view.setFloat64(at, value, little);
    else for (let byte = 0; byte < bytes; byte++) data[at + (little ? byte : bytes - 1 - byte)] = value >>> (8 * byte);
    at += bytes;
  }
  return data;
}

const HEADER_BYTES = 58;
const LARGEST_HEADER_OFFSET = 99_999_999;

/** The HEADER and TEXT segments, for a DATA segment that follows at once. */
export function encodeHead(version: FcsForm['version'], keywords: Keywords, dataBytes: number): Uint8Array {
  const utf8 = new TextEncoder();
  // The offsets have a fixed width, so the text's length does not depend on them.
  const textWith = (begin: number, end: number): Uint8Array => {
    const [$BEGINDATA, $ENDDATA] = [begin, end].map((offset) => `${offset}`.padStart(12, '0'));
    const unused = { $BEGINANALYSIS: '0', $ENDANALYSIS: '0', $BEGINSTEXT: '0', $ENDSTEXT: '0' };
    const fields = Object.entries({
      ...(version !== '2.0' && { $BEGINDATA, $ENDDATA, ...unused }),
      ...keywords,
    }).flat();
    return utf8.encode(`/${fields.map((field) => field.replaceAll('/', '//')).join('/')}/`);
  };
  const begin = HEADER_BYTES + textWith(0, 0).length;
  const end = begin + dataBytes - 1;
  const offsets = [HEADER_BYTES, begin - 1, ...(end > LARGEST_HEADER_OFFSET ? [0, 0] : [begin, end]), 0, 0];
  const header = `FCS${version}    ${offsets.map((offset) => `${offset}`.padStart(8)).join('')}`;
  return Buffer.concat([utf8.encode(header), textWith(begin, end)]);
}
