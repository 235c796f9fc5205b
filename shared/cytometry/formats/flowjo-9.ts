// A workspace of FlowJo 9 for the Mac, saved as XML. Its matrices and tables follow its samples.
import { quote } from '../../base/words.ts';
import type { Axis, CalibrationTable, Gate, Interval, Matrix, Shape } from '../gating.ts';
import { refuse } from '../refusal.ts';
import { scaleOf } from '../transforms.ts';
import type { GateTree, Workspace } from '../types.ts';
import { child, descendants, finiteNumber, flag, requiredNumber, requiredText, type XmlElement } from './element.ts';
import { addGroup, type Groups, namedMatrix, sampleFacts, storedCount, workspaceOf } from './flowjo-samples.ts';
import { checkedCorners, positionIn, TreeBuilder } from './tree.ts';
import type { XmlReader } from './xml.ts';

const PARTS = [
  'SampleList/Sample',
  'Groups/GroupNode',
  'CompensationMatrices/CompensationMatrix',
  'CalibrationTables/Table',
];

/** The matrices and tables that the samples share. Each is read when a gate first needs it. */
interface Shared {
  matrices: XmlElement[];
  tables: XmlElement[];
  readMatrix(element: XmlElement): Matrix;
  readTable(element: XmlElement): CalibrationTable;
}

function remembered<T>(read: (element: XmlElement) => T): (element: XmlElement) => T {
  const known = new Map<XmlElement, T>();
  return (element) => {
    const result = known.get(element) ?? read(element);
    known.set(element, result);
    return result;
  };
}

function readTable({ text }: XmlElement): CalibrationTable {
  const numbers = text.split(',').map((field) => finiteNumber(field, 'calibration entry'));
  const [indices, values] = [0, 1].map((side) => numbers.filter((_, at) => at % 2 === side));
  const isRising = numbers.every((number, at) => at < 2 || number >= numbers[at - 2]);
  if (values.length < 2 || indices.length !== values.length || !isRising) refuse('its calibration table is damaged');
  return { indices, values };
}

class SampleAxes {
  readonly matrices: Matrix[] = [];
  readonly tables: CalibrationTable[] = [];
  readonly #sample: XmlElement;
  readonly #shared: Shared;

  constructor(sample: XmlElement, shared: Shared) {
    this.#sample = sample;
    this.#shared = shared;
  }

  axis(written: string): Axis {
    const { matrices, tables, readMatrix, readTable } = this.#shared;
    const dye = /^<(.*)>$/.exec(written)?.[1];
    const name = dye ?? written;
    const spillover: XmlElement | undefined = matrices[Number(this.#sample.attributes.get('compensationID')) - 1];
    const matrix = dye !== undefined && spillover ? readMatrix(spillover) : undefined;
    if (dye !== undefined && !matrix?.dyes.includes(dye))
      refuse(`the sample has no matrix for its axis ${quote(written)}`);
    const source = { name, ...(matrix && { matrix: positionIn(this.matrices, matrix) }) };
    const tableName = spillover && `${spillover.attributes.get('name')} ${written}`;
    const parameter = descendants(this.#sample, 'Parameter').find(({ attributes }) => attributes.get('name') === name);
    const number = Number(parameter?.attributes.get('calibrationIndex'));
    const table =
      tables.find(({ attributes }) => tableName && attributes.get('name') === tableName) ?? tables[number - 1];
    if (!table)
      return number > 0 ? refuse(`the calibration table of its axis ${quote(written)} is missing`) : { source };
    return { source, transform: { kind: 'table', table: positionIn(this.tables, readTable(table)) } };
  }
}

function readShape(shape: XmlElement, axes: SampleAxes): Shape {
  const vertices = descendants(shape, 'Polygon', 'Vertex');
  if (vertices.length < 2) refuse(`its ${shape.name} has too few corners`);
  const sides = (shape.name === 'Range' ? ['x'] : ['x', 'y']).map((side) => {
    const axis = axes.axis(requiredText(shape, `${side}AxisName`));
    const values = vertices.map((vertex) => requiredNumber(vertex, side));
    return { axis, positions: axis.transform ? values.map(scaleOf(axis.transform, axes.tables)) : values };
  });
  if (shape.name === 'Polygon') {
    const [across, up] = sides;
    const corners = checkedCorners(across.positions.map((x, at) => [x, up.positions[at]]));
    return { kind: 'polygon', axes: [across.axis, up.axis], vertices: corners };
  }
  const intervals = sides.map(({ axis, positions }): Interval => {
    const sorted = positions.toSorted((a, b) => a - b);
    return { axis, min: sorted[0], max: sorted[sorted.length - 1] };
  });
  return { kind: 'rectangle', intervals, includesMax: true };
}

function readGate(population: XmlElement, axes: SampleAxes): Gate {
  const gate = population.children.find(({ name }) => name.endsWith('Gate')) ?? refuse('it has no gate');
  const shape =
    gate.name === 'PolygonGate' ? (gate.children.find(({ name }) => name !== 'ParameterNames') ?? gate) : gate;
  if (!['Polygon', 'PolyRect', 'Range'].includes(shape.name))
    refuse(`FlowJo 9 gates of the kind ${quote(shape.name)} are not supported`);
  return { ...readShape(shape, axes), ...((flag(shape, 'negated') || flag(gate, 'negated')) && { isNegated: true }) };
}

function readTree(file: string, sample: XmlElement, shared: Shared): GateTree {
  const axes = new SampleAxes(sample, shared);
  const tree = new TreeBuilder(file);
  function addChildren(above: XmlElement, parent?: string): void {
    for (const node of descendants(above, 'Population')) {
      const name = node.attributes.get('name') ?? '';
      const kind = child(node, 'BooleanGate') ? 'boolean' : 'gate';
      const count = storedCount(node.attributes.get('count'));
      const path = tree.add({ name, parent, kind, storedCount: count }, () => readGate(node, axes));
      addChildren(node, path);
    }
  }
  for (const node of descendants(sample, 'SampleNode')) addChildren(node);
  return tree.finish(axes.matrices, axes.tables);
}

export function flowJo9Reader(file: string): XmlReader<Workspace> {
  const samples: { facts: ReturnType<typeof sampleFacts>; element: XmlElement }[] = [];
  const groups: Groups = new Map();
  const shared: Shared = {
    matrices: [],
    tables: [],
    readMatrix: remembered((element) => namedMatrix(descendants(element, 'Channel'), 'ChannelValue', 'name')),
    readTable: remembered(readTable),
  };
  return {
    wants: (names) => names.length === 2 && PARTS.includes(names.join('/')),
    take(part) {
      if (part.name === 'GroupNode') addGroup(groups, part);
      else if (part.name === 'Table') shared.tables.push(part);
      else if (part.name === 'CompensationMatrix') shared.matrices.push(part);
      else {
        const children = part.children.filter(({ name }) => name === 'Parameter' || name === 'SampleNode');
        samples.push({ facts: sampleFacts(part, samples.length), element: { ...part, children } });
      }
    },
    finish() {
      const gated = samples.map(({ facts, element }) => ({ ...facts, ...readTree(file, element, shared) }));
      return workspaceOf(file, 'flowjo-9', gated, groups);
    },
  };
}
