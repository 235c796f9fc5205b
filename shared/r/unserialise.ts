// Reads R's binary (XDR) serialisation, versions 2 and 3. No maintained package on npm does.

import { asciiText, equalBytes, latin1Text, textOf, utf8Bytes } from '../base/bytes.ts';
import { range } from '../base/collections.ts';
import { InputError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { spellNumber } from '../base/text.ts';
import { type Attributes, Code, Flag, isNumbers, NA_INTEGER, NULL, type RValue } from './values.ts';

const OPAQUE: RValue = { type: 'opaque' };
const CONSTANTS: number[] = [
  Code.baseEnvironment,
  Code.emptyEnvironment,
  Code.baseNamespace,
  Code.missingArgument,
  Code.unbound,
  Code.globalEnvironment,
];
const CELLS: number[] = [Code.pairlist, Code.call, Code.closure, Code.promise, Code.dots];
const CODE_CELLS: number[] = [Code.pairlist, Code.call, Code.attributedPairlist, Code.attributedCall, Code.definedCell];
/** How many strings one other object counts as towards the limit, since a string takes far less memory. */
const OBJECT_COST = 5;

/** Decoding replaces invalid bytes, so only valid UTF-8 encodes back to the same bytes. */
const isUtf8 = (bytes: Uint8Array): boolean => equalBytes(utf8Bytes(textOf(bytes)), bytes);

class Reader {
  private readonly bytes: Uint8Array;
  private readonly view: DataView;
  private readonly source: string;
  private readonly references: RValue[] = [];
  private position: number;
  private budget: number = LIMITS.cells;
  private nativeIsLatin1 = false;

  constructor(bytes: Uint8Array, start: number, source: string) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.position = start;
    this.source = source;
  }

  whole(): RValue {
    const [version] = [this.integer(), this.integer(), this.integer()];
    if (version !== 2 && version !== 3) throw this.damaged(`serialisation version ${version} is unknown`);
    if (version === 3) this.nativeIsLatin1 = /1252|8859|latin/i.test(latin1Text(this.take(this.integer())));
    return this.item(0);
  }

  private damaged(problem: string): InputError {
    return new InputError(
      `${this.source}: this R file is damaged or cut short (${problem}). Save it again with saveRDS.`,
      { code: 'damaged_file' },
    );
  }

  /** Moves past `count` bytes, and returns the position of the first of them. */
  private advance(count: number): number {
    if (!(count >= 0 && count <= this.bytes.length - this.position)) throw this.damaged('it ends too soon');
    this.position += count;
    return this.position - count;
  }

  private take(count: number): Uint8Array {
    return this.bytes.subarray(this.advance(count), this.position);
  }

  private integer(): number {
    return this.view.getInt32(this.advance(4));
  }

  /** Takes the next `count` bytes as a view of their own, so that a read beyond a vector's end throws. */
  private takeView(count: number): DataView {
    return new DataView(this.bytes.buffer, this.bytes.byteOffset + this.advance(count), count);
  }

  /** Counts objects against the limit, so that a small file cannot fill the memory. */
  private spend(cost: number): void {
    this.budget -= cost;
    if (this.budget < 0)
      throw new InputError(
        `${this.source}: it holds more R objects than the limit. Save only the container or table.`,
        { code: 'too_large' },
      );
  }

  /** Reads a vector's length, and checks that the file has that many bytes left before anything is allocated. */
  private length(bytesEach: number): number {
    const short = this.integer();
    const length = short === -1 ? this.integer() * 2 ** 32 + (this.integer() >>> 0) : short;
    if (length < 0 || length * bytesEach > this.bytes.length - this.position) throw this.damaged('it ends too soon');
    return length;
  }

  private text(): string | null {
    const flags = this.integer();
    if ((flags & 255) !== Code.character) throw this.damaged('text was expected');
    const length = this.integer();
    if (length === -1) return null;
    const bytes = this.take(length);
    const ascii = asciiText(bytes);
    if (ascii !== undefined) return ascii;
    const isLatin1 = flags & Flag.latin1 || (!(flags & Flag.utf8) && (this.nativeIsLatin1 || !isUtf8(bytes)));
    return isLatin1 ? latin1Text(bytes) : textOf(bytes);
  }

  private strings(): RValue {
    const length = this.length(8);
    this.spend(length);
    return { type: 'strings', values: range(length).map(() => this.text()) };
  }

  private remember(value: RValue): RValue {
    this.references.push(value);
    return value;
  }

  private skip(count: number, depth: number): RValue {
    for (let done = 0; done < count; done++) this.item(depth);
    return OPAQUE;
  }

  private attributes(depth: number): Attributes {
    const list = this.item(depth);
    return new Map(list.type === 'pairlist' ? list.values.map((value, at) => [list.tags[at] ?? '', value]) : []);
  }

  private descend(depth: number): number {
    this.spend(OBJECT_COST);
    if (depth >= LIMITS.nesting)
      throw new InputError(`${this.source}: its objects nest deeper than the limit of ${LIMITS.nesting}.`, {
        code: 'too_large',
      });
    return depth + 1;
  }

  private item(outer: number, flags: number = this.integer()): RValue {
    const depth = this.descend(outer);
    const code = flags & 255;
    if (code === Code.null) return NULL;
    if (CONSTANTS.includes(code)) return OPAQUE;
    if (CELLS.includes(code)) return this.cells(flags, depth);
    switch (code) {
      case Code.reference: {
        const found = this.references[(flags >> 8 || this.integer()) - 1];
        if (!found) throw this.damaged('a reference leads nowhere');
        return found;
      }
      case Code.symbol:
        return this.remember({ type: 'symbol', name: this.text() ?? 'NA' });
      case Code.persistent:
      case Code.package:
      case Code.namespace:
        this.integer();
        this.strings();
        return this.remember(OPAQUE);
      case Code.environment:
        this.integer();
        this.remember(OPAQUE);
        return this.skip(4, depth);
      case Code.altrep:
        return this.compact(depth);
      default: {
        const value = this.body(code, depth);
        return flags & Flag.attributes ? { ...value, attributes: this.attributes(depth) } : value;
      }
    }
  }

  /** Reads the cells of a pairlist in a loop, because recursion would overflow the stack on a long one. */
  private cells(first: number, depth: number): RValue {
    const [values, tags]: [RValue[], (string | undefined)[]] = [[], []];
    let flags = first;
    do {
      if (flags & Flag.attributes) this.item(depth);
      const tag = flags & Flag.tag ? this.item(depth) : undefined;
      tags.push(tag?.type === 'symbol' ? tag.name : undefined);
      values.push(this.item(depth));
      flags = this.integer();
    } while ((flags & 255) === Code.pairlist);
    const rest = this.item(depth, flags);
    if (rest !== NULL) values.push(rest);
    return (first & 255) === Code.pairlist ? { type: 'pairlist', values, tags } : OPAQUE;
  }

  private body(code: number, depth: number): RValue {
    switch (code) {
      case Code.logical:
      case Code.integer: {
        const data = this.takeView(4 * this.length(4));
        const at = (index: number): number => {
          const value = data.getInt32(4 * index);
          return value === NA_INTEGER ? Number.NaN : value;
        };
        return { type: code === Code.logical ? 'logical' : 'integer', length: data.byteLength / 4, at };
      }
      case Code.double: {
        const data = this.takeView(8 * this.length(8));
        return { type: 'double', length: data.byteLength / 8, at: (index) => data.getFloat64(8 * index) };
      }
      case Code.strings:
        return this.strings();
      case Code.list:
      case Code.expressions: {
        const values: RValue[] = [];
        for (let left = this.length(4); left > 0; left--) values.push(this.item(depth));
        return { type: 'list', values };
      }
      case Code.complex:
      case Code.raw:
      case Code.special:
      case Code.builtin:
        this.advance(this.length(1) * (code === Code.complex ? 16 : 1));
        return OPAQUE;
      case Code.pointer:
      case Code.weakReference:
        this.remember(OPAQUE);
        return this.skip(code === Code.pointer ? 2 : 0, depth);
      case Code.bytecode:
        this.integer();
        return this.bytecode(depth);
      case Code.s4:
        return OPAQUE;
      default:
        throw this.damaged(`type ${code} is unknown`);
    }
  }

  private bytecode(outer: number): RValue {
    const depth = this.descend(outer);
    this.item(depth);
    for (let left = this.length(4); left > 0; left--) {
      const code = this.integer();
      if (code === Code.bytecode) this.bytecode(depth);
      else this.compiledCall(code, depth);
    }
    return OPAQUE;
  }

  private compiledCall(first: number, outer: number): void {
    const depth = this.descend(outer);
    let code = first;
    for (; CODE_CELLS.includes(code); code = this.integer()) {
      if (code === Code.definedCell) [, code] = [this.integer(), this.integer()];
      this.skip(code === Code.attributedPairlist || code === Code.attributedCall ? 2 : 1, depth);
      this.compiledCall(this.integer(), depth);
    }
    if (code === Code.repeatedCell) this.integer();
    else this.item(depth);
  }

  /** Reads an ALTREP object, the compact form in which version 3 stores 1:n, sorted vectors and as.character(x). */
  private compact(depth: number): RValue {
    const [info, state] = [this.item(depth), this.item(depth)];
    const attributes = this.attributes(depth);
    const kind = info.type === 'pairlist' && info.values[0].type === 'symbol' ? info.values[0].name : '';
    const inner = 'values' in state && state.type !== 'strings' ? state.values[0] : undefined;
    if (kind.startsWith('compact_') && isNumbers(state) && state.length === 3) {
      const [length, start, step] = range(3).map(state.at);
      if (!Number.isInteger(length) || length < 0) throw this.damaged('a sequence has no length');
      this.spend(Math.min(length, LIMITS.rows));
      return length > LIMITS.rows
        ? OPAQUE
        : { type: 'double', length, at: (index) => start + step * index, attributes };
    }
    if (kind === 'deferred_string' && isNumbers(inner)) {
      this.spend(inner.length);
      return {
        type: 'strings',
        values: range(inner.length).map((at) => (Number.isNaN(inner.at(at)) ? null : spellNumber(inner.at(at)))),
        attributes,
      };
    }
    return kind.startsWith('wrap_') && inner ? { ...inner, attributes } : OPAQUE;
  }
}

/** Returns the objects of an .rda file by name. The single object of an .rds file has the name "". */
export function unserialise(bytes: Uint8Array, source: string): Map<string, RValue> {
  const isWorkspace = latin1Text(bytes.subarray(0, 2)) === 'RD';
  const start = isWorkspace ? 5 : 0;
  if (latin1Text(bytes.subarray(start, start + 2)) !== 'X\n')
    throw new InputError(`${source}: only R's default binary format can be read. Save it again without ascii = TRUE.`, {
      code: 'unreadable_file',
    });
  const value = new Reader(bytes, start + 2, source).whole();
  if (!isWorkspace) return new Map([['', value]]);
  return new Map(value.type === 'pairlist' ? value.values.map((each, at) => [value.tags[at] ?? '', each]) : []);
}
