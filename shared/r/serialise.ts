// Writes an .rds file: serialisation version 2, which every R since 2002 reads, compressed with gzip.
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { Code, Flag, NA_INTEGER, type RNumbers, type RValue } from './values.ts';

const WRITTEN_BY = 0x040000;
const READABLE_FROM = 0x020300;
const ELEMENTS_PER_CHUNK = 1 << 16;
/** R's NA is a NaN with 1954 in its low word. */
const NA_DOUBLE = 0x7ff00000000007a2n;

function integers(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [at, value] of values.entries()) bytes.writeInt32BE(value, 4 * at);
  return bytes;
}

function text(value: string | null): Buffer {
  if (value === null) return integers(Code.character, -1);
  return Buffer.concat([integers(Code.character | Flag.utf8, Buffer.byteLength(value)), Buffer.from(value)]);
}

function* numbers({ type, length, at }: RNumbers): Generator<Buffer> {
  for (let from = 0; from < length; from += ELEMENTS_PER_CHUNK) {
    const count = Math.min(ELEMENTS_PER_CHUNK, length - from);
    const bytes = Buffer.alloc(count * (type === 'double' ? 8 : 4));
    for (let j = 0; j < count; j++) {
      const value = at(from + j);
      if (type !== 'double') bytes.writeInt32BE(Number.isNaN(value) ? NA_INTEGER : value, 4 * j);
      else if (Number.isNaN(value)) bytes.writeBigUInt64BE(NA_DOUBLE, 8 * j);
      else bytes.writeDoubleBE(value, 8 * j);
    }
    yield bytes;
  }
}

function* cells(first: number, values: RValue[], tags: (string | undefined)[]): Generator<Buffer> {
  for (const [at, value] of values.entries()) {
    const tag = tags[at];
    yield integers((at === 0 ? first : Code.pairlist) | (tag ? Flag.tag : 0));
    if (tag) yield* item({ type: 'symbol', name: tag });
    yield* item(value);
  }
  yield integers(Code.null);
}

function* item(value: RValue): Generator<Buffer> {
  const { attributes } = value;
  const flags = (attributes?.size ? Flag.attributes : 0) | (attributes?.has('class') ? Flag.object : 0);
  switch (value.type) {
    case 'null':
    case 'opaque':
      return yield integers(Code.null);
    case 'symbol':
      return yield Buffer.concat([integers(Code.symbol), text(value.name)]);
    case 'pairlist':
    case 'call':
      return yield* cells(Code[value.type], value.values, value.tags);
    case 'strings':
      yield Buffer.concat([integers(Code.strings | flags, value.values.length), ...value.values.map(text)]);
      break;
    case 'list':
      yield integers(Code.list | flags, value.values.length);
      for (const each of value.values) yield* item(each);
      break;
    default:
      yield integers(Code[value.type] | flags, value.length);
      yield* numbers(value);
  }
  if (attributes?.size) yield* cells(Code.pairlist, [...attributes.values()], [...attributes.keys()]);
}

/** How every file that we write begins, once unpacked. R's own files name another version of R here. */
export const rdsHeader = (): Buffer => Buffer.concat([Buffer.from('X\n'), integers(2, WRITTEN_BY, READABLE_FROM)]);

export function serialise(value: RValue): Promise<Buffer> {
  function* file(): Generator<Buffer> {
    yield rdsHeader();
    yield* item(value);
  }
  return pipeline(file, createGzip({ level: 3 }), buffer);
}
