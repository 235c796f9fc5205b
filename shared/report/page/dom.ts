/** Strings become text nodes, so users' text is never parsed as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export type Choice = [value: string, label: string];

export const same = (values: string[]): Choice[] => values.map((value) => [value, value]);

export const optionsFor = (choices: Choice[]): HTMLOptionElement[] =>
  choices.map(([value, label]) => element('option', { value }, label));

export function select(name: string, choices: Choice[], chosen: string): HTMLSelectElement {
  return Object.assign(element('select', { name }, ...optionsFor(choices)), { value: chosen });
}

export const labelled = (text: string, control: HTMLElement): HTMLLabelElement => element('label', {}, text, control);
