// The TEXT segment of an FCS file.
import { latin1Text } from '../base/bytes.ts';

function decode(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return latin1Text(bytes);
  }
}

/** Splits at single delimiters. A doubled one stands for itself. */
function escapedFields(text: string, delimiter: string): string[] {
  const fields: string[] = [];
  let field = '';
  let from = 0;
  for (let at = text.indexOf(delimiter); at >= 0; at = text.indexOf(delimiter, from)) {
    field += text.slice(from, at);
    from = at + 1;
    if (text[from] === delimiter) field += text[from++];
    else {
      fields.push(field);
      field = '';
    }
  }
  fields.push(field + text.slice(from));
  return fields;
}

/** What follows the last delimiter is padding, unless the writer left that delimiter out. */
const withoutPadding = (fields: string[]): string[] =>
  fields[fields.length - 1].replaceAll('\0', '').trim() === '' ? fields.slice(0, -1) : fields;

export function parseKeywords(bytes: Uint8Array): Record<string, string> {
  const whole = decode(bytes);
  const [delimiter, text] = [whole.slice(0, 1), whole.slice(1)];
  if (text === '') return {};
  let fields = withoutPadding(escapedFields(text, delimiter));
  const hasEmptyValues =
    fields.length % 2 === 1 || fields.some((field, at) => at % 2 === 0 && field.includes(delimiter));
  if (hasEmptyValues) fields = withoutPadding(text.split(delimiter));
  const pairs = new Map<string, string>();
  for (let at = 0; at < fields.length; at += 2)
    pairs.set(fields[at].trim().toUpperCase(), fields[at + 1]?.trim() ?? '');
  return Object.fromEntries(pairs);
}
