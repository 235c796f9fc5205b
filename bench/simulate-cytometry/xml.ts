// What the three XML writers share.
import type { Keywords } from './fcs.ts';

/** A sample, as a workspace records it. */
export interface Listed {
  id: number;
  name: string;
  keywords: Keywords;
  groups: string[];
  events: number;
  /** The true count of each gate, by its path. */
  counts: Record<string, number>;
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

export function tag(name: string, attributes: Record<string, string | number>, ...children: string[]): string {
  const spelled = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${`${value}`.replace(/[&<>"]/g, (character) => ENTITIES[character])}"`,
  );
  const opening = `<${name}${spelled.join('')}`;
  return children.length === 0 ? `${opening}/>` : `${opening}>${children.join('')}</${name}>`;
}

export const xmlFile = (root: string): string =>
  `<?xml version="1.0" encoding="UTF-8"?>\n${root.replace(/<(Sample|Population|GroupNode) /g, '\n$&')}\n`;

const ISAC = 'http://www.isac-net.org/std/Gating-ML/v2.0';

export const NAMESPACES = {
  'xmlns:gating': `${ISAC}/gating`,
  'xmlns:transforms': `${ISAC}/transformations`,
  'xmlns:data-type': `${ISAC}/datatypes`,
};

export const prefixed = (
  prefix: string,
  attributes: Record<string, string | number>,
): Record<string, string | number> =>
  Object.fromEntries(Object.entries(attributes).map(([key, value]) => [`${prefix}:${key}`, value]));

export const fcsDimension = (name: string): string => tag('data-type:fcs-dimension', { 'data-type:name': name });

export const vertex = (point: number[]): string =>
  tag('gating:vertex', {}, ...point.map((value) => tag('gating:coordinate', { 'data-type:value': value })));

export const keywordList = (keywords: Keywords): string =>
  tag('Keywords', {}, ...Object.entries(keywords).map(([name, value]) => tag('Keyword', { name, value })));

export function groupList(samples: Listed[]): string {
  const nodes = [...new Set(samples.flatMap(({ groups }) => groups))].map((name) => {
    const members = samples.filter(({ groups }) => groups.includes(name));
    const references = tag('SampleRefs', {}, ...members.map(({ id }) => tag('SampleRef', { sampleID: id })));
    return tag('GroupNode', { name }, tag('Group', { name }, references));
  });
  return tag('Groups', {}, ...nodes);
}
