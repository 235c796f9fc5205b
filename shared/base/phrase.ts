// Text that mentions options. Each front end spells an option in its own way: as a flag, a key or a control.

/** An option by its name in job files and the library, with a value to give it. */
export interface OptionMention {
  option: string;
  value?: string | number | boolean | string[];
}

export type PhrasePart = string | OptionMention;

/** How a front end spells an option. */
export type Wording = (mention: OptionMention) => string;

/** The spelling for programs and job files, such as `by: "visit"`. */
export const asKey: Wording = ({ option, value }) =>
  value === undefined ? option : `${option}: ${JSON.stringify(value)}`;

export class Phrase {
  readonly parts: readonly PhrasePart[];

  constructor(parts: readonly PhrasePart[]) {
    this.parts = parts;
  }

  static of(text: Words): Phrase {
    return text instanceof Phrase ? text : new Phrase([text]);
  }

  /** The first option that it mentions. */
  get option(): string | undefined {
    return this.parts.find((part) => typeof part !== 'string')?.option;
  }

  toString(wording: Wording = asKey): string {
    return this.parts.map((part) => (typeof part === 'string' ? part : wording(part))).join('');
  }
}

/** Plain text, or text that mentions options. */
export type Words = string | Phrase;

/** Mentions an option inside `words`, as in words`Choose one with ${option('sheet')}.` */
export const option = (name: string, value?: OptionMention['value']): Phrase =>
  new Phrase([value === undefined ? { option: name } : { option: name, value }]);

/** A template tag that keeps the options in its values. Any other value becomes text, and is never taken for an option. */
export function words(texts: TemplateStringsArray, ...values: (Words | number | undefined)[]): Phrase {
  const parts: PhrasePart[] = [];
  const add = (part: PhrasePart): void => {
    const last = parts.at(-1);
    if (typeof part === 'string' && typeof last === 'string') parts[parts.length - 1] = last + part;
    else if (part !== '') parts.push(part);
  };
  texts.forEach((text, at) => {
    const value = values[at] ?? '';
    for (const part of [text, ...(value instanceof Phrase ? value.parts : [String(value)])]) add(part);
  });
  return new Phrase(parts);
}

export const joinWords = (texts: readonly Words[], separator: string): Phrase =>
  texts.reduce<Phrase>((all, text, at) => words`${all}${at > 0 ? separator : ''}${text}`, new Phrase([]));
