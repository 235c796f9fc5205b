// Parses a combination's name, written with signs or with & and !, once the markers are known.
import { splitName } from './column-name.ts';

export interface Combination {
  /** The text before the markers: the parent's path, or nothing. */
  parent: string;
  /** Bit masks over the markers: those that the name mentions, and those that it has positive. */
  mentioned: number;
  positive: number;
}

const SEPARATOR = /[\s/_,.;&]/;

/** Returns a parser that reads markers backwards from the end of a name, and takes what is left as the parent. */
export function combinationParser(markers: readonly string[]): (gate: string) => Combination {
  const lower = (text: string): string =>
    text.replace(/\p{Lu}/gu, (letter) => (letter.toLowerCase().length === 1 ? letter.toLowerCase() : letter));
  const longestFirst = markers
    .map((marker, bit) => ({ text: lower(splitName(marker).gate), bit }))
    .sort((a, b) => b.text.length - a.text.length);

  const parse = (gate: string, signed: boolean): Combination => {
    const text = lower(gate);
    const skipBack = (from: number, pattern: RegExp): number => {
      let at = from;
      while (at > 0 && pattern.test(text[at - 1])) at--;
      return at;
    };
    const found = { mentioned: 0, positive: 0 };
    let qualifier = '';
    let end = text.length;
    for (;;) {
      let at = found.mentioned === 0 ? end : skipBack(end, signed ? SEPARATOR : /[\s&]/);
      const sign = text[at - 1];
      if (signed ? sign !== '+' && sign !== '-' : found.mentioned !== 0 && !text.slice(at, end).includes('&')) break;
      if (signed || sign === '+') at = skipBack(at - 1, /\s/);
      const marker = longestFirst.find((each) => !(found.mentioned & (1 << each.bit)) && text.endsWith(each.text, at));
      if (!marker) break;
      let start = at - marker.text.length;
      if (!signed) {
        if (found.mentioned === 0)
          qualifier =
            /[^&!/]*:$|(?<=[&!])(?:[^&!]*\+|cd[48])\/$/.exec(text.slice(Math.max(0, start - 100), start))?.[0] ?? '';
        if (text.endsWith(qualifier, start)) start -= qualifier.length;
        start = skipBack(start, /\s/);
        if (start > 0 && !/[&!/]/.test(text[start - 1])) break;
      }
      const negative = signed ? sign === '-' : text[start - 1] === '!';
      found.mentioned |= 1 << marker.bit;
      if (!negative) found.positive |= 1 << marker.bit;
      end = !signed && negative ? start - 1 : start;
    }
    return { ...found, parent: (gate.slice(0, end) || qualifier).replace(/[\s/:_]+$/, '') };
  };
  return (gate) => {
    const [signed, boolean] = [parse(gate, true), parse(gate, false)];
    return gate.includes('!') || (boolean.mentioned & ~signed.mentioned) !== 0 ? boolean : signed;
  };
}
