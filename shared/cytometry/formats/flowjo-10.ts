// A FlowJo 10 workspace. Each sample has its own gates, axes and matrix, and those of its groups are never used.
import { quote } from '../../base/words.ts';
import type { BooleanGate, Gate } from '../gating.ts';
import { refuse } from '../refusal.ts';
import type { GateTree, Workspace } from '../types.ts';
import { child, descendants, flag, requiredChild, requiredText, type XmlElement } from './element.ts';
import { readShape, SampleAxes } from './flowjo-10-shapes.ts';
import { addGroup, type Groups, type SampleFacts, sampleFacts, storedCount, workspaceOf } from './flowjo-samples.ts';
import { TreeBuilder } from './tree.ts';
import type { XmlReader } from './xml.ts';

const BOOLEANS = new Map<string, BooleanGate['kind']>([
  ['AndNode', 'and'],
  ['OrNode', 'or'],
  ['NotNode', 'not'],
]);

function readGate(node: XmlElement, axes: SampleAxes): Gate {
  const kind = BOOLEANS.get(node.name);
  if (kind) {
    const operands = descendants(node, 'Dependents', 'Dependent').map((each) => ({ path: requiredText(each, 'name') }));
    return operands.length > 0 ? { kind, operands } : refuse(`its ${node.name} names no populations`);
  }
  if (node.name !== 'Population') refuse(`populations of the kind ${quote(node.name)} are not supported`);
  const shape = requiredChild(node, 'Gate').children[0] ?? refuse('its Gate is empty');
  return { ...readShape(shape, axes), ...(!flag(shape, 'eventsInside', true) && { isNegated: true }) };
}

/** Statistics and the like lie among the populations. A node of an unknown kind is kept, to be refused by name. */
const isPopulation = (node: XmlElement): boolean =>
  node.name === 'Population' ||
  BOOLEANS.has(node.name) ||
  (node.name !== 'Statistic' && (node.attributes.has('count') || child(node, 'Subpopulations') !== undefined));

function readTree(file: string, sample: XmlElement): GateTree {
  const axes = new SampleAxes(sample);
  const tree = new TreeBuilder(file);
  function addChildren(above: XmlElement, parent?: string): void {
    for (const node of descendants(above, 'Subpopulations').flatMap(({ children }) => children.filter(isPopulation))) {
      const name = node.attributes.get('name') ?? '';
      const kind = BOOLEANS.has(node.name) ? 'boolean' : 'gate';
      const count = storedCount(node.attributes.get('count'));
      const path = tree.add({ name, parent, kind, storedCount: count }, () => readGate(node, axes));
      addChildren(node, path);
    }
  }
  for (const node of descendants(sample, 'SampleNode')) addChildren(node);
  return tree.finish(axes.matrices);
}

export function flowJo10Reader(file: string): XmlReader<Workspace> {
  const samples: (SampleFacts & GateTree)[] = [];
  const groups: Groups = new Map();
  return {
    wants: (names) => names.length === 2 && ['SampleList/Sample', 'Groups/GroupNode'].includes(names.join('/')),
    take(part) {
      if (part.name === 'GroupNode') addGroup(groups, part);
      // Without the copy, each string would keep alive the whole stretch of the file that it was cut from.
      else samples.push(structuredClone({ ...sampleFacts(part, samples.length), ...readTree(file, part) }));
    },
    finish: () => workspaceOf(file, 'flowjo-10', samples, groups),
  };
}
