// Works out a text file's encoding, and decodes it.

import { asciiText, concatBytes, utf8Bytes } from '../../base/bytes.ts';
import { InputError } from '../../base/errors.ts';
import { type Notice, note } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import type { StreamDecoder } from '../../base/platform.ts';
import { quote } from '../../base/words.ts';
import { peekBytes, startsWith } from '../file.ts';
import { namedDecoder, strictDecoder } from './encodings.ts';

/** The Unicode encoding that the file's byte-order mark or its pattern of zero bytes shows, if any. */
function markedEncoding(head: Uint8Array): string | undefined {
  if (startsWith(head, [0xef, 0xbb, 0xbf])) return 'utf-8';
  if (startsWith(head, [0xff, 0xfe, 0, 0])) return 'utf-32le';
  if (startsWith(head, [0, 0, 0xfe, 0xff])) return 'utf-32be';
  if (startsWith(head, [0xff, 0xfe])) return 'utf-16le';
  if (startsWith(head, [0xfe, 0xff])) return 'utf-16be';
  const zeros = (parity: number): number =>
    head.filter((byte, at) => byte === 0 && at % 2 === parity).length / head.length;
  if (zeros(1) > 0.3 && zeros(0) < 0.05) return 'utf-16le';
  return zeros(0) > 0.3 && zeros(1) < 0.05 ? 'utf-16be' : undefined;
}

/** Matches non-ASCII characters in the positions where Western European text usually has them. */
const PLAUSIBLE =
  /(?<![à-ÿ]{2})[à-öø-ÿßœš](?![A-Z][a-z])|(?<![a-zà-ÿ])[À-ÖØ-ÝŒŠ](?=\p{L})|(?<=\p{Lu})[À-ÖØ-Ý]|µ|(?<=[\d ])[°±²³×]|(?<!\p{L})[‘“«€£]|[”»®™](?!\p{L})|(?<=\p{L})’(?=s\b)|(?<=[ \d])[–—\u00a0]/gu;

/** A file does not name its code page, so this picks Windows-1252 or Mac Roman by which gives more plausible words. */
async function guessCodePage(bytes: Uint8Array, name: string): Promise<string> {
  const readings = await Promise.all(
    ['windows-1252', 'macintosh'].map(async (encoding) => {
      const text = (await namedDecoder(encoding, name)).write(bytes);
      return { encoding, text, oddities: text.replace(PLAUSIBLE, '').replace(/[\0-\x7f]/g, '').length };
    }),
  );
  const [windows, mac] = readings;
  const foreign = bytes.filter((byte) => byte > 0x7f).length;
  const best = mac.oddities < windows.oddities ? mac : windows;
  const tied = mac.oddities === windows.oddities && mac.text !== windows.text;
  // A tie goes to Windows, unless the lines end in a bare carriage return, as they did on old Macs.
  // Four non-ASCII letters in a row suggest another script, such as Cyrillic, so neither reading is accepted.
  if (best.oddities <= foreign / 4 && !/[^\0-\x7f]{4}/.test(best.text))
    return tied && /\r(?!\n)./.test(mac.text) ? mac.encoding : best.encoding;
  const at = bytes.findIndex((byte) => byte > 0x7f);
  const around = ({ text }: { text: string }): string => quote(text.slice(Math.max(0, at - 10), at + 10));
  throw new InputError(
    words`${name}: the text is not UTF-8, and its code page is unclear (${around(windows)} on Windows, ${around(mac)} on a Mac). Save it as "CSV UTF-8", or name the code page, as in ${option('encoding', 'windows-1250')}.`,
    { code: 'ambiguous' },
  );
}

function looksLikeUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes, { stream: true });
    return true;
  } catch {
    return false;
  }
}

/** The longest UTF-8 character, in bytes. Non-ASCII bytes this close to a chunk's end may be an unfinished character. */
const LONGEST_CHARACTER = 4;

/** Decodes a file chunk by chunk. Unless the encoding is declared, it is guessed at the first non-ASCII bytes. */
export async function* decodeText(
  stream: AsyncIterable<Uint8Array>,
  name: string,
  chosen: string | undefined,
  tell: (notice: Notice) => void,
): AsyncGenerator<string> {
  const [head, bytes] = await peekBytes(stream);
  const declared = markedEncoding(head) ?? chosen;
  let decoder: StreamDecoder | undefined;
  if (declared?.startsWith('utf-16')) decoder = strictDecoder(declared, name);
  else if (declared) decoder = await namedDecoder(declared, name);
  const choose = async (sample: Uint8Array): Promise<StreamDecoder> => {
    if (looksLikeUtf8(sample)) return strictDecoder('utf-8', name);
    const encoding = await guessCodePage(sample, name);
    tell(
      note(
        'encoding_guessed',
        words`${name} is not UTF-8, and was read as ${encoding}. If its accented letters look wrong, set ${option('encoding')}.`,
      ),
    );
    return namedDecoder(encoding, name);
  };
  let held: Uint8Array = new Uint8Array();
  for await (const chunk of bytes) {
    if (decoder) {
      yield decoder.write(chunk);
      continue;
    }
    const sample = held.length > 0 ? concatBytes([held, chunk]) : chunk;
    held = new Uint8Array();
    const ascii = asciiText(sample);
    if (ascii !== undefined) yield ascii;
    else if (asciiText(sample.subarray(0, -LONGEST_CHARACTER)) !== undefined) held = sample;
    else {
      decoder = await choose(sample);
      yield decoder.write(sample);
    }
  }
  if (held.length > 0) decoder = await choose(concatBytes([held, utf8Bytes('\n')]));
  if (decoder) yield decoder.write(held) + decoder.end();
}
