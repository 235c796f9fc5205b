// Bytes and text, with only what every JavaScript platform has.

const encoder = new TextEncoder();
// A byte-order mark is kept as a character, so that no bytes are dropped unseen.
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
/** A function takes only so many arguments at once. */
const CHARACTERS_AT_ONCE = 8192;

export const utf8Bytes = (text: string): Uint8Array => encoder.encode(text);

export const textOf = (bytes: Uint8Array): string => decoder.decode(bytes);

/** The text if every byte is ASCII, and otherwise `undefined`. Decoding is much faster than a loop over the bytes. */
export function asciiText(bytes: Uint8Array): string | undefined {
  const text = textOf(bytes);
  // Any other byte is either part of a character of several bytes, or is decoded as the replacement character.
  return text.length === bytes.length && !text.includes('\ufffd') ? text : undefined;
}

/** One byte for each character. */
export const latin1Bytes = (text: string): Uint8Array => Uint8Array.from(text, (character) => character.charCodeAt(0));

/** One character for each byte. TextDecoder cannot do this, because browsers take "latin1" to mean Windows-1252. */
export function latin1Text(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += CHARACTERS_AT_ONCE)
    text += String.fromCharCode(...bytes.subarray(at, at + CHARACTERS_AT_ONCE));
  return text;
}

/** A view of an array's memory, not a copy. */
export const bytesOf = (array: ArrayBufferView): Uint8Array =>
  new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export const equalBytes = (a: Uint8Array, b: Uint8Array): boolean =>
  a.length === b.length && a.every((byte, at) => byte === b[at]);

export const hexOf = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');

export const base64Of = (bytes: Uint8Array): string => btoa(latin1Text(bytes));
