// Writes the gates as a workspace of FlowJo 9 for the Mac.
import { range } from '../../shared/base/collections.ts';
import { DYES, detectorsOf, type Gate, LYMPHOCYTES, matrixOf, SCATTER, type Spillover, verticesOf } from './panel.ts';
import { groupList, keywordList, type Listed, tag, xmlFile } from './xml.ts';

const MATRIX_NAME = 'Panel';
const SHAPES = { polygon: 'Polygon', rectangle: 'PolyRect', range: 'Range' };

function population(gate: Gate, sample: Listed, isCompensated: boolean): string {
  const [xAxisName, yAxisName] = gate.axes.map(({ channel }) =>
    isCompensated && DYES.includes(channel) ? `<${channel}>` : channel,
  );
  const outline = tag('Polygon', {}, ...verticesOf(gate).map(([x, y]) => tag('Vertex', { x, y })));
  const shape = tag(SHAPES[gate.shape], { name: gate.name, xAxisName, ...(yAxisName && { yAxisName }) }, outline);
  return tag(
    'Population',
    { name: gate.name, count: sample.counts[gate.path] },
    tag('PolygonGate', {}, shape),
    ...gate.children.map((child) => population(child, sample, isCompensated)),
  );
}

function compensation(spillover: Spillover): string[] {
  const detectors = detectorsOf(spillover);
  const rows = matrixOf(spillover).map((row, dye) =>
    tag('Channel', { name: DYES[dye] }, ...row.map((value, n) => tag('ChannelValue', { name: detectors[n], value }))),
  );
  const pairs = range(4096).map((index) => `${index},${(150 * Math.sinh((index - 1300) / 400)).toFixed(3)}`);
  return [
    tag(
      'CompensationMatrices',
      {},
      tag('CompensationMatrix', { name: MATRIX_NAME, prefix: '<', suffix: '>' }, ...rows),
    ),
    tag('CalibrationTables', {}, ...DYES.map((dye) => tag('Table', { name: `${MATRIX_NAME} <${dye}>` }, pairs.join()))),
  ];
}

export function flowJo9(samples: Listed[], spillover: Spillover): string {
  const isCompensated = spillover !== 'none';
  const elements = samples.map((sample) => {
    const { id: sampleID, name, events: count } = sample;
    return tag(
      'Sample',
      { sampleID, eventCount: count, ...(isCompensated && { compensationID: 1 }) },
      keywordList(sample.keywords),
      ...[...SCATTER, ...detectorsOf(spillover)].map((channel) => tag('Parameter', { name: channel })),
      tag('SampleNode', { sampleID, name, count }, population(LYMPHOCYTES, sample, isCompensated)),
    );
  });
  const parts = [
    groupList(samples),
    tag('SampleList', {}, ...elements),
    ...(isCompensated ? compensation(spillover) : []),
  ];
  return xmlFile(tag('Workspace', { version: '2.0', flowJoVersion: '9.9' }, ...parts));
}
