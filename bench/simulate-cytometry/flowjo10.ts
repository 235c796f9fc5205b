// Writes the gates as a FlowJo 10 workspace.
import {
  DYES,
  detectorsOf,
  type Gate,
  LYMPHOCYTES,
  matrixOf,
  RANGE,
  SCATTER,
  type Spillover,
  verticesOf,
} from './panel.ts';
import {
  fcsDimension,
  groupList,
  keywordList,
  type Listed,
  NAMESPACES,
  prefixed,
  tag,
  vertex,
  xmlFile,
} from './xml.ts';

const AXES = {
  biex: { length: 256, maxRange: 262_144, neg: 0, width: -100, pos: 4.42 },
  logicle: { length: 256, T: 262_144, A: 0, W: 1, M: 4.5 },
  fasinh: { length: 256, maxRange: 262_144, T: 262_144, A: 1, M: 4 },
  log: { offset: 1, decades: 5 },
  linear: { minRange: 0, maxRange: RANGE },
};

export interface WorkspaceForm {
  spillover: Spillover;
  /** The transform of the fluorescence axes. */
  axis: keyof typeof AXES;
  scatterGate: 'polygon' | 'ellipse';
}

const axisName = (channel: string, { spillover }: WorkspaceForm): string =>
  spillover !== 'none' && DYES.includes(channel) ? `Comp-${channel}` : channel;

const parameter = (name: string): string => tag('data-type:parameter', { 'data-type:name': name });

function matrixElement(spillover: Spillover): string {
  const detectors = detectorsOf(spillover);
  const rows = matrixOf(spillover).map((row, dye) => {
    const coefficients = row.map((value, detector) =>
      tag('transforms:coefficient', { 'data-type:parameter': detectors[detector], 'transforms:value': value }),
    );
    return tag('transforms:spillover', { 'data-type:parameter': DYES[dye] }, ...coefficients);
  });
  const spectral = spillover === 'spectral' && { spectral: 1, weightOptAlgorithmType: 'OLS' };
  const attributes = { prefix: 'Comp-', suffix: '', name: 'Acquisition-defined', ...spectral };
  const parameters = tag('data-type:parameters', {}, ...detectors.map(parameter));
  return tag('transforms:spilloverMatrix', attributes, parameters, ...rows);
}

/** An ellipse around the lymphocytes, in cells of a grid of 256. Its half-axes are 50 and 30. */
const ELLIPSE = [
  tag('gating:foci', {}, vertex([46, 39]), vertex([126, 39])),
  tag('gating:edge', {}, vertex([36, 39]), vertex([136, 39]), vertex([86, 9]), vertex([86, 69])),
];

function shapeElement(gate: Gate, form: WorkspaceForm): string {
  const dimensions = gate.axes.map(({ channel, bounds: [min, max] }) => {
    const bounds =
      gate.shape === 'polygon' ? {} : prefixed('gating', { min, ...(gate.shape === 'rectangle' && { max }) });
    return tag('gating:dimension', bounds, fcsDimension(axisName(channel, form)));
  });
  if (gate.shape !== 'polygon') return tag('gating:RectangleGate', { eventsInside: 1 }, ...dimensions);
  if (gate === LYMPHOCYTES && form.scatterGate === 'ellipse')
    return tag('gating:EllipsoidGate', { eventsInside: 1 }, ...dimensions, ...ELLIPSE);
  return tag('gating:PolygonGate', { eventsInside: 1, quadId: -1 }, ...dimensions, ...verticesOf(gate).map(vertex));
}

function subpopulations(gates: Gate[], sample: Listed, form: WorkspaceForm): string {
  const populations = gates.map((gate) =>
    tag(
      'Population',
      { name: gate.name, count: sample.counts[gate.path] },
      tag('Gate', {}, shapeElement(gate, form)),
      subpopulations(gate.children, sample, form),
    ),
  );
  return gates.length === 0 ? '' : tag('Subpopulations', {}, ...populations);
}

function sampleElement(sample: Listed, form: WorkspaceForm): string {
  const transforms = [...SCATTER, ...DYES].map((channel) => {
    const axis = SCATTER.includes(channel) ? 'linear' : form.axis;
    return tag(`transforms:${axis}`, prefixed('transforms', AXES[axis]), parameter(axisName(channel, form)));
  });
  const { id: sampleID, name, events: count } = sample;
  return tag(
    'Sample',
    {},
    tag('DataSet', { uri: `file:/D:/Flow%20data/${encodeURIComponent(name)}`, sampleID }),
    form.spillover === 'none' ? '' : matrixElement(form.spillover),
    tag('Transformations', {}, ...transforms),
    keywordList(sample.keywords),
    tag('SampleNode', { name, count, sampleID }, subpopulations([LYMPHOCYTES], sample, form)),
  );
}

export function flowJo10(samples: Listed[], form: WorkspaceForm): string {
  const list = tag('SampleList', {}, ...samples.map((sample) => sampleElement(sample, form)));
  return xmlFile(
    tag('Workspace', { version: '20.0', flowJoVersion: '10.8.1', ...NAMESPACES }, groupList(samples), list),
  );
}
