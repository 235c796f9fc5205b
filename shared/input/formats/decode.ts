// From bytes to text, whichever way the text was saved.

import { isAscii } from 'node:buffer';
import { InputError } from '../../base/errors.ts';
import { type Notice, note } from '../../base/notices.ts';
import { option, words } from '../../base/phrase.ts';
import { quote } from '../../base/words.ts';
import { peekBytes, startsWith } from '../file.ts';

interface Decoder {
  write(bytes: Uint8Array): string;
  end(): string;
}

function strictDecoder(encoding: string, name: string): Decoder {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (bytes?: Uint8Array): string => {
    try {
      return decoder.decode(bytes, { stream: bytes !== undefined });
    } catch {
      throw new InputError(
        `${name}: it starts as ${encoding} but does not go on so. It is damaged or mixes encodings; save it again as UTF-8.`,
      );
    }
  };
  return { write: decode, end: decode };
}

// Node 20's own decoder takes Windows-1252 for Latin-1.
async function namedDecoder(encoding: string, name: string): Promise<Decoder> {
  if (/^utf-?8$/i.test(encoding)) return strictDecoder('utf-8', name);
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw new InputError(
      `encoding: ${quote(encoding)} is unknown. Try windows-1252, macintosh, windows-1250 or shift_jis.`,
    );
  }
  const decoder = iconv.getDecoder(encoding);
  return { write: (bytes) => decoder.write(Buffer.from(bytes)), end: () => decoder.end() ?? '' };
}

/** The Unicode encoding that a byte-order mark, or a pattern of zero bytes, gives away. */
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

/** Characters outside ASCII, in the places where Western European text has them. */
const PLAUSIBLE =
  /(?<![à-ÿ]{2})[à-öø-ÿßœš](?![A-Z][a-z])|(?<![a-zà-ÿ])[À-ÖØ-ÝŒŠ](?=\p{L})|(?<=\p{Lu})[À-ÖØ-Ý]|µ|(?<=[\d ])[°±²³×]|(?<!\p{L})[‘“«€£]|[”»®™](?!\p{L})|(?<=\p{L})’(?=s\b)|(?<=[ \d])[–—\u00a0]/gu;

/** Nothing marks a legacy code page, so the two usual ones are told apart by which gives sensible words. */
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
  // Ties go to Windows unless the lines end as on the Macs that wrote Mac Roman.
  // Western words never have four such letters in a row; other scripts do.
  if (best.oddities <= foreign / 4 && !/[^\0-\x7f]{4}/.test(best.text))
    return tied && /\r(?!\n)./.test(mac.text) ? mac.encoding : best.encoding;
  const at = bytes.findIndex((byte) => byte > 0x7f);
  const around = ({ text }: { text: string }): string => quote(text.slice(Math.max(0, at - 10), at + 10));
  throw new InputError(
    `${name}: the text is not UTF-8, and its code page is unclear (${around(windows)} on Windows, ${around(mac)} on a Mac). ` +
      'Save it as "CSV UTF-8", or name the code page, as in --encoding windows-1250.',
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

/** A lone byte at the end of a chunk could still begin a UTF-8 character, so the choice waits for this many. */
const LONGEST_CHARACTER = 4;

export async function* decodeText(
  stream: AsyncIterable<Uint8Array>,
  name: string,
  chosen: string | undefined,
  tell: (notice: Notice) => void,
): AsyncGenerator<string> {
  const [head, bytes] = await peekBytes(stream);
  const declared = markedEncoding(head) ?? chosen;
  let decoder: Decoder | undefined;
  if (declared?.startsWith('utf-16')) decoder = strictDecoder(declared, name);
  else if (declared) decoder = await namedDecoder(declared, name);
  const choose = async (sample: Uint8Array): Promise<Decoder> => {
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
    const sample = Buffer.concat([held, chunk]);
    held = new Uint8Array();
    if (isAscii(sample)) yield sample.toString('latin1');
    else if (isAscii(sample.subarray(0, -LONGEST_CHARACTER))) held = sample;
    else {
      decoder = await choose(sample);
      yield decoder.write(sample);
    }
  }
  if (held.length > 0) decoder = await choose(Buffer.concat([held, Buffer.from('\n')]));
  if (decoder) yield decoder.write(held) + decoder.end();
}
