// Decoders for text whose encoding is known by name.
import { concatBytes } from '../../base/bytes.ts';
import { InputError } from '../../base/errors.ts';
import { option, words } from '../../base/phrase.ts';
import { platform, type StreamDecoder } from '../../base/platform.ts';
import { quote } from '../../base/words.ts';

const BYTE_ORDER_MARK = 0xfeff;
const LAST_CODE_POINT = 0x10ffff;

const notInEncoding = (encoding: string, fileName: string): InputError =>
  new InputError(
    `${fileName}: it starts as ${encoding} but does not go on so. It is damaged or mixes encodings; save it again as UTF-8.`,
    { code: 'damaged_file' },
  );

/** A decoder that refuses bytes which are not valid in the encoding, where a lenient one would replace them. */
export function strictDecoder(encoding: string, fileName: string): StreamDecoder {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (bytes?: Uint8Array): string => {
    try {
      return decoder.decode(bytes, { stream: bytes !== undefined });
    } catch {
      throw notInEncoding(encoding, fileName);
    }
  };
  return { write: decode, end: decode };
}

/** TextDecoder does not know UTF-32. */
function utf32Decoder(encoding: string, fileName: string): StreamDecoder {
  const isLittleEndian = /le$/i.test(encoding);
  let pending: Uint8Array = new Uint8Array();
  let isAtStart = true;
  return {
    write(chunk) {
      const bytes = concatBytes([pending, chunk]);
      const view = new DataView(bytes.buffer);
      const end = bytes.length - (bytes.length % 4);
      let text = '';
      for (let at = 0; at < end; at += 4) {
        const codePoint = view.getUint32(at, isLittleEndian);
        if (codePoint > LAST_CODE_POINT) throw notInEncoding(encoding, fileName);
        if (!isAtStart || codePoint !== BYTE_ORDER_MARK) text += String.fromCodePoint(codePoint);
        isAtStart = false;
      }
      pending = bytes.subarray(end);
      return text;
    },
    end() {
      if (pending.length > 0) throw notInEncoding(encoding, fileName);
      return '';
    },
  };
}

/** A decoder that needs nothing from the platform, or `undefined` if the encoding is unknown. */
function builtInDecoder(encoding: string, fileName: string): StreamDecoder | undefined {
  if (/^utf-?32[lb]e$/i.test(encoding)) return utf32Decoder(encoding, fileName);
  try {
    return strictDecoder(encoding, fileName);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export async function namedDecoder(encoding: string, fileName: string): Promise<StreamDecoder> {
  if (/^utf-?8$/i.test(encoding)) return strictDecoder('utf-8', fileName);
  const decoder = platform.decoderFor ? await platform.decoderFor(encoding) : builtInDecoder(encoding, fileName);
  if (decoder) return decoder;
  throw new InputError(
    words`${option('encoding')}: ${quote(encoding)} is unknown. Try windows-1252, macintosh, windows-1250 or shift_jis.`,
    { code: 'invalid_option' },
  );
}
