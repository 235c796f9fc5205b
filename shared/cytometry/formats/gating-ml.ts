// A Gating-ML 2.0 file. A gate's name is its id, and gates may come in any order.
import { groupBy } from '../../base/collections.ts';
import { LIMITS } from '../../base/limits.ts';
import { quote } from '../../base/words.ts';
import type { BooleanGate, Gate } from '../gating.ts';
import { damaged, overLimit, refuse } from '../refusal.ts';
import type { GateTree, Workspace } from '../types.ts';
import { descendants, flag, requiredText, type XmlElement } from './element.ts';
import { Definitions, readQuadrant, readShape } from './gating-ml-shapes.ts';
import { TreeBuilder } from './tree.ts';
import type { XmlReader } from './xml.ts';

interface Entry {
  id: string;
  parentId: string | undefined;
  gate: XmlElement;
  quadrant?: XmlElement;
}

function readBoolean(gate: XmlElement, paths: Map<string, string>): BooleanGate {
  const operation = gate.children[0] ?? refuse('its BooleanGate is empty');
  const { name: kind } = operation;
  if (kind !== 'and' && kind !== 'or' && kind !== 'not') refuse(`the operation ${quote(kind)} is not supported`);
  const operands = descendants(operation, 'gateReference').map((reference) => {
    const id = requiredText(reference, 'ref');
    const path = paths.get(id) ?? refuse(`it refers to ${quote(id)}, which is not in the tree`);
    return { path, isNegated: flag(reference, 'use-as-complement') };
  });
  return operands.length > 0 ? { kind, operands } : refuse('its BooleanGate names no gates');
}

/** The path of every gate whose parents lead to the top, with parents before their children. */
function pathsOf(file: string, entries: Map<string, Entry>): Map<string, string> {
  const children = groupBy(entries.values(), ({ parentId }) => parentId);
  const paths = new Map<string, string>();
  function visit(parentId: string | undefined, prefix: string, depth: number): void {
    if (depth > LIMITS.xmlNesting) throw overLimit(file, LIMITS.xmlNesting, 'levels of nesting');
    for (const { id } of children.get(parentId) ?? []) {
      paths.set(id, prefix + id);
      visit(id, `${prefix}${id}/`, depth + 1);
    }
  }
  visit(undefined, '', 0);
  return paths;
}

function readTree(file: string, entries: Map<string, Entry>, definitions: Definitions): GateTree {
  const paths = pathsOf(file, entries);
  const tree = new TreeBuilder(file);
  function readGate({ id, parentId = '', gate, quadrant }: Entry): Gate {
    if (!paths.has(id)) refuse(`its parent ${quote(parentId)} is missing, or its parents form a cycle`);
    if (quadrant) return readQuadrant(quadrant, gate, definitions);
    return gate.name === 'BooleanGate' ? readBoolean(gate, paths) : readShape(gate, definitions);
  }
  for (const id of new Set([...paths.keys(), ...entries.keys()])) {
    const entry = entries.get(id) as Entry;
    const kind = entry.gate.name === 'BooleanGate' ? 'boolean' : 'gate';
    tree.add({ name: id, parent: paths.get(entry.parentId ?? ''), kind }, () => readGate(entry));
  }
  return tree.finish(definitions.matrices);
}

export function gatingMlReader(file: string): XmlReader<Workspace> {
  const definitions = new Definitions();
  const entries = new Map<string, Entry>();
  function add(gate: XmlElement, quadrant?: XmlElement): void {
    const id = (quadrant ?? gate).attributes.get('id');
    if (!id) throw damaged(file, `a ${(quadrant ?? gate).name} has no id`);
    if (entries.has(id)) throw damaged(file, `two gates have the id ${quote(id)}`);
    if (entries.size >= LIMITS.populations) throw overLimit(file, LIMITS.populations, 'gates');
    entries.set(id, { id, parentId: gate.attributes.get('parent_id') || undefined, gate, quadrant });
  }
  return {
    wants: (names) => names.length === 1 && names[0] !== 'custom_info',
    take(part) {
      if (part.name === 'transformation' || part.name === 'spectrumMatrix') definitions.add(part);
      else if (part.name === 'QuadrantGate') for (const quadrant of descendants(part, 'Quadrant')) add(part, quadrant);
      else if (part.attributes.has('id') || part.name.endsWith('Gate')) add(part);
    },
    finish: () => ({
      format: 'gating-ml',
      samples: [],
      groups: [],
      everyFile: readTree(file, entries, definitions),
      notices: [],
    }),
  };
}
