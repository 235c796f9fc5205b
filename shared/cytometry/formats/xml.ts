// Streams an XML file, and holds only one part of it at a time.
import { Parser } from 'saxen';
import { latin1Text } from '../../base/bytes.ts';
import { LIMITS } from '../../base/limits.ts';
import { type InputFile, limited, peekBytes, startsWith } from '../../input/file.ts';
import { damaged, overLimit, unsupported } from '../refusal.ts';
import type { XmlElement } from './element.ts';

export interface XmlReader<Result> {
  /** Whether an element is a part, given the names from below the root down to it. */
  wants(names: readonly string[]): boolean;
  take(part: XmlElement): void;
  finish(): Result;
}

const BYTES_AT_ONCE = 2 ** 18;
/** These hold only drawing settings and comments. */
const IGNORED = new Set(['Graph', 'custom_info']);
const ESCAPES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Only XML's own escapes are decoded. Any other entity stays as it is written. */
const unescaped = (text: string): string =>
  text.replace(/&(?:(amp|lt|gt|quot|apos)|#(\d{1,7}|x[\da-fA-F]{1,6}));/g, (whole, name?: string, code?: string) => {
    if (name) return ESCAPES[name];
    const point = Number(`0${code}`);
    return point <= 0x10ffff ? String.fromCodePoint(point) : whole;
  });

export function decoderFor(head: Uint8Array): TextDecoder {
  if (startsWith(head, [0xff, 0xfe])) return new TextDecoder('utf-16le');
  if (startsWith(head, [0xfe, 0xff])) return new TextDecoder('utf-16be');
  const declared = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(latin1Text(head.subarray(0, 200)))?.[1] ?? 'utf-8';
  try {
    // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
    return new TextDecoder(/^utf/i.test(declared) ? 'utf-8' : declared);
  } catch {
    return new TextDecoder();
  }
}

async function* textsOf(file: InputFile): AsyncGenerator<string> {
  if (file.size > LIMITS.workspaceBytes) throw overLimit(file.name, LIMITS.workspaceBytes, 'bytes');
  const [head, chunks] = await peekBytes(limited(file.open(), LIMITS.workspaceBytes, file.name));
  const decoder = decoderFor(head);
  for await (const chunk of chunks)
    for (let at = 0; at < chunk.length; at += BYTES_AT_ONCE)
      yield decoder.decode(chunk.subarray(at, at + BYTES_AT_ONCE), { stream: true });
}

function elementOf(name: string, written: Record<string, string>): XmlElement {
  const attributes = new Map<string, string>();
  for (const key in written)
    attributes.set(key.startsWith('xmlns') ? key : withoutPrefix(key), unescaped(written[key]));
  return { name, attributes, children: [], text: '' };
}

/** Gathers the parser's tags into the parts that a reader wants. */
class PartBuilder<Result> {
  reader: XmlReader<Result> | undefined;
  tags = 0;
  readonly #file: string;
  readonly #readerFor: (root: XmlElement) => XmlReader<Result>;
  readonly #names: string[] = [];
  /** The open elements of the current part. One that is ignored is `undefined`. */
  readonly #open: (XmlElement | undefined)[] = [];
  #elements = 0;

  constructor(file: string, readerFor: (root: XmlElement) => XmlReader<Result>) {
    this.#file = file;
    this.#readerFor = readerFor;
  }

  open(name: string, attributes: () => Record<string, string>): void {
    this.tags++;
    if (!this.reader) {
      this.reader = this.#readerFor(elementOf(name, attributes()));
      return;
    }
    if (this.#names.push(name) > LIMITS.xmlNesting) throw overLimit(this.#file, LIMITS.xmlNesting, 'levels of nesting');
    if (this.#open.length > 0) {
      const parent = this.#open.at(-1);
      const element = parent && !IGNORED.has(name) ? elementOf(name, attributes()) : undefined;
      if (element) parent?.children.push(element);
      this.#open.push(element);
      if (++this.#elements > LIMITS.xmlElements)
        throw overLimit(this.#file, LIMITS.xmlElements, 'elements in one part');
    } else if (this.reader.wants(this.#names)) {
      this.#open.push(elementOf(name, attributes()));
      this.#elements = 0;
    }
  }

  close(): void {
    this.#names.pop();
    const element = this.#open.pop();
    if (element && this.#open.length === 0) this.reader?.take(element);
  }

  addText(text: string): void {
    const element = this.#open.at(-1);
    if (element?.children.length === 0) element.text += text;
  }
}

export async function readXml<Result>(
  file: InputFile,
  readerFor: (root: XmlElement) => XmlReader<Result>,
): Promise<Result> {
  const builder = new PartBuilder(file.name, readerFor);
  const fail = ({ message }: Error): never => {
    throw damaged(file.name, `its XML is damaged or cut short (${message.slice(0, 100)})`);
  };
  const parser = new Parser()
    .on('openTag', (name, attributes) => builder.open(withoutPrefix(name), attributes))
    .on('closeTag', () => builder.close())
    .on('text', (text) => builder.addText(text))
    .on('cdata', (text) => builder.addText(text))
    .on('attention', (text) => {
      if (text.includes('<!ENTITY')) throw unsupported(file.name, 'it declares an XML entity, which is never expanded');
    })
    .on('error', fail)
    // The parser would drop a damaged attribute, and a dropped bound would change a count.
    .on('warn', fail);
  let held = '';
  let sinceTag = 0;
  for await (const text of textsOf(file)) {
    // The parser mistakes a ">" for a tag's end if its input stops within the quotes, so it is given whole tags.
    const cut = text.lastIndexOf('<');
    const tagsBefore = builder.tags;
    if (cut >= 0) parser.write(held + text.slice(0, cut));
    held = cut >= 0 ? text.slice(cut) : held + text;
    sinceTag = builder.tags > tagsBefore ? 0 : sinceTag + text.length;
    if (sinceTag > LIMITS.xmlCharacters)
      throw overLimit(file.name, LIMITS.xmlCharacters, 'characters in one tag or text');
  }
  parser.write(held).end();
  return builder.reader ? builder.reader.finish() : fail(new Error('it has no elements'));
}
