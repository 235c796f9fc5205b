// What both kinds of FlowJo workspace say of samples and groups.
import { firstDuplicate, unique } from '../../base/collections.ts';
import { quote } from '../../base/words.ts';
import { checkedMatrix } from '../compensation.ts';
import type { Matrix } from '../gating.ts';
import { damaged, refuse } from '../refusal.ts';
import type { GateTree, Workspace, WorkspaceSample } from '../types.ts';
import { child, descendants, requiredNumber, requiredText, type XmlElement } from './element.ts';

export type SampleFacts = Omit<WorkspaceSample, keyof GateTree | 'groups'>;
/** The ids of each group's samples. */
export type Groups = Map<string, Set<string>>;

/** FlowJo writes -1 for a count that it has not worked out. */
export const storedCount = (text = ''): number | undefined =>
  /^\d{1,15}$/.test(text.trim()) ? Number(text) : undefined;

function percentDecoded(uri: string): string {
  try {
    return decodeURIComponent(uri);
  } catch {
    return uri;
  }
}

/** Folders are dropped, so that a workspace cannot lead outside those that the user gave. */
const baseName = (path: string): string => path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);

export function sampleFacts(sample: XmlElement, position: number): SampleFacts {
  const [data, node] = [child(sample, 'DataSet'), child(sample, 'SampleNode')];
  const pairs = descendants(sample, 'Keywords', 'Keyword')
    .map(({ attributes }) => [attributes.get('name') ?? '', attributes.get('value')?.trim() ?? ''])
    .filter(([key]) => key !== '');
  const keyword = (wanted: string): string | undefined => pairs.find(([key]) => key.toUpperCase() === wanted)?.[1];
  const id = [data, node, sample].map((each) => each?.attributes.get('sampleID')).find(Boolean) ?? `#${position + 1}`;
  const name = node?.attributes.get('name');
  const fileNames = unique(
    [percentDecoded(data?.attributes.get('uri') ?? ''), name ?? '', keyword('$FIL') ?? ''].map(baseName),
  ).filter((each) => !['', '.', '..'].includes(each) && !each.includes('\0'));
  const events = storedCount(keyword('$TOT'));
  const keywords = Object.fromEntries(pairs);
  return { id, name: name || (fileNames[0] ?? id), fileNames, ...(events !== undefined && { events }), keywords };
}

export function addGroup(groups: Groups, node: XmlElement): void {
  const name = node.attributes.get('name') ?? child(node, 'Group')?.attributes.get('name');
  if (!name) return;
  const ids = groups.get(name) ?? new Set();
  for (const { attributes } of descendants(node, 'Group', 'SampleRefs', 'SampleRef'))
    ids.add(attributes.get('sampleID') ?? '');
  groups.set(name, ids);
}

export function workspaceOf(
  file: string,
  format: Workspace['format'],
  samples: (SampleFacts & GateTree)[],
  groups: Groups,
): Workspace {
  const twice = firstDuplicate(samples.map(({ id }) => id));
  if (twice !== undefined) throw damaged(file, `two samples have the id ${quote(twice)}`);
  const names = [...groups.keys()];
  const groupsOf = (id: string): string[] => names.filter((name) => groups.get(name)?.has(id));
  return {
    format,
    samples: samples.map((sample) => ({ ...sample, groups: groupsOf(sample.id) })),
    groups: names,
    notices: [],
  };
}

/** A matrix whose rows, and the entries in them, are each named by the attribute `key`. */
export function namedMatrix(rows: XmlElement[], entryName: string, key: string): Matrix {
  const entries = rows.map((row) => descendants(row, entryName));
  const detectors = (entries[0] ?? []).map((entry) => requiredText(entry, key));
  const numbers = entries.map((row) => {
    if (row.length !== detectors.length) refuse('the rows of its spillover matrix differ in length');
    const values = new Map(row.map((entry) => [requiredText(entry, key), requiredNumber(entry, 'value')]));
    return detectors.map((detector) => values.get(detector) ?? Number.NaN);
  });
  return checkedMatrix({ dyes: rows.map((row) => requiredText(row, key)), detectors, rows: numbers });
}
