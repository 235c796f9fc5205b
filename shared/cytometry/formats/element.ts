// A part of an XML file, with no namespace prefixes.
import { plainNumber } from '../../base/text.ts';
import { quote } from '../../base/words.ts';
import { refuse } from '../refusal.ts';

export interface XmlElement {
  name: string;
  attributes: Map<string, string>;
  children: XmlElement[];
  text: string;
}

/** Every element that is reached by going down through these names. */
export const descendants = (element: XmlElement, ...names: string[]): XmlElement[] =>
  names.reduce(
    (found, name) => found.flatMap(({ children }) => children.filter((each) => each.name === name)),
    [element],
  );

export const child = (element: XmlElement, name: string): XmlElement | undefined =>
  element.children.find((each) => each.name === name);

export const requiredChild = (element: XmlElement, name: string): XmlElement =>
  child(element, name) ?? refuse(`its ${element.name} has no ${name}`);

export const requiredText = (element: XmlElement, key: string): string =>
  element.attributes.get(key) ?? refuse(`its ${element.name} has no ${key}`);

export function finiteNumber(text: string, what: string): number {
  const value = plainNumber(text.trim());
  return Number.isFinite(value) ? value : refuse(`its ${what} is ${quote(text)}, which is not a number`);
}

export const requiredNumber = (element: XmlElement, key: string): number =>
  finiteNumber(requiredText(element, key), `${element.name} ${key}`);

export const optionalNumber = (element: XmlElement, key: string): number | undefined =>
  element.attributes.has(key) ? requiredNumber(element, key) : undefined;

export function flag(element: XmlElement, key: string, byDefault = false): boolean {
  const text = element.attributes.get(key)?.trim() ?? String(byDefault);
  if (!['0', '1', 'false', 'true'].includes(text))
    refuse(`its ${key} is ${quote(text)}, which is neither true nor false`);
  return text === '1' || text === 'true';
}

/** The `value` of each child that has this name. */
export const childValues = (element: XmlElement, name: string): number[] =>
  descendants(element, name).map((each) => requiredNumber(each, 'value'));
