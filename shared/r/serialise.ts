// Writes an .rds file: serialisation version 2, which every R since 2002 reads, compressed with gzip.

import { bytesOf, concatBytes, utf8Bytes } from '../base/bytes.ts';
import { platform } from '../base/platform.ts';
import { Code, Flag, NA_INTEGER, type RNumbers, type RValue } from './values.ts';

const WRITTEN_BY = 0x040000;
const READABLE_FROM = 0x020300;
const ELEMENTS_PER_CHUNK = 1 << 16;
/** R's NA is a NaN with 1954 in its low word. */
const NA_DOUBLE = 0x7ff00000000007a2n;

function setInteger(view: DataView, index: number, value: number): void {
  // DataView would wrap such a value round, and so write a wrong number.
  if (value < NA_INTEGER || value >= 2 ** 31) throw new RangeError(`${value} does not fit in an R integer.`);
  view.setInt32(4 * index, value);
}

function integers(...values: number[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * values.length));
  for (const [at, value] of values.entries()) setInteger(view, at, value);
  return bytesOf(view);
}

function text(value: string | null): Uint8Array {
  if (value === null) return integers(Code.character, -1);
  const bytes = utf8Bytes(value);
  return concatBytes([integers(Code.character | Flag.utf8, bytes.length), bytes]);
}

function* numbers({ type, length, at }: RNumbers): Generator<Uint8Array> {
  for (let from = 0; from < length; from += ELEMENTS_PER_CHUNK) {
    const count = Math.min(ELEMENTS_PER_CHUNK, length - from);
    const view = new DataView(new ArrayBuffer(count * (type === 'double' ? 8 : 4)));
    for (let j = 0; j < count; j++) {
      const value = at(from + j);
      if (type !== 'double') setInteger(view, j, Number.isNaN(value) ? NA_INTEGER : value);
      else if (Number.isNaN(value)) view.setBigUint64(8 * j, NA_DOUBLE);
      else view.setFloat64(8 * j, value);
    }
    yield bytesOf(view);
  }
}

/** Writes a pairlist or a call, which R stores as a chain of cells. `first` is the type code of the first cell. */
function* cells(first: number, values: RValue[], tags: (string | undefined)[]): Generator<Uint8Array> {
  for (const [at, value] of values.entries()) {
    const tag = tags[at];
    yield integers((at === 0 ? first : Code.pairlist) | (tag ? Flag.tag : 0));
    if (tag) yield* item({ type: 'symbol', name: tag });
    yield* item(value);
  }
  yield integers(Code.null);
}

function* item(value: RValue): Generator<Uint8Array> {
  const { attributes } = value;
  const flags = (attributes?.size ? Flag.attributes : 0) | (attributes?.has('class') ? Flag.object : 0);
  switch (value.type) {
    case 'null':
    case 'opaque':
      return yield integers(Code.null);
    case 'symbol':
      return yield concatBytes([integers(Code.symbol), text(value.name)]);
    case 'pairlist':
    case 'call':
      return yield* cells(Code[value.type], value.values, value.tags);
    case 'strings':
      yield concatBytes([integers(Code.strings | flags, value.values.length), ...value.values.map(text)]);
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

/** The first unpacked bytes of every .rds file that this program writes. R's own files name another version of R. */
export const rdsHeader = (): Uint8Array => concatBytes([utf8Bytes('X\n'), integers(2, WRITTEN_BY, READABLE_FROM)]);

export function serialise(value: RValue): Promise<Uint8Array> {
  function* file(): Generator<Uint8Array> {
    yield rdsHeader();
    yield* item(value);
  }
  return platform.gzip(file());
}
