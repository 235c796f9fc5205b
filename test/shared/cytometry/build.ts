// Tiny files for the cytometry tests, and a way to gate them.
import { encodeHead } from '../../../bench/simulate-cytometry/fcs.ts';
import { fcsDimension, NAMESPACES, prefixed, tag, vertex } from '../../../bench/simulate-cytometry/xml.ts';
import { gateFile } from '../../../shared/cytometry/gate-file.ts';
import { readWorkspace } from '../../../shared/cytometry/workspace.ts';
import { inMemory } from '../../support/reading.ts';

export const bytesOf = ({ head, data }) => Buffer.concat([head, data]);

export const workspaceOf = (text) => readWorkspace(inMemory(text, 'study.wsp'));

/** The gates of the first sample, or of every file. */
export async function treeOf(text) {
  const { samples, everyFile } = await workspaceOf(text);
  return everyFile ?? samples[0];
}

export const gate = async (text, fcs, requests = [], populations = 'all') =>
  gateFile(inMemory(fcs, 'sample.fcs'), (await treeOf(text)).gating, requests, populations);

/** A file that arrives `size` bytes at a time. */
export const inPieces = (bytes, size) => ({
  name: 'pieces',
  size: bytes.length,
  async *open() {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  },
});

/** An FCS file of doubles, with the channels X and Y unless `keywords` renames them. */
export function fcsOf(points, keywords = {}) {
  const data = new Uint8Array(Float64Array.from(points.flat()).buffer);
  const layout = { $BYTEORD: '1,2,3,4', $DATATYPE: 'D', $MODE: 'L', $PAR: '2', $TOT: `${points.length}` };
  const channels = { $P1N: 'X', $P1B: '64', $P1R: '256', $P2N: 'Y', $P2B: '64', $P2R: '256' };
  return bytesOf({ head: encodeHead('3.1', { ...layout, ...channels, ...keywords }, data.length), data });
}

/** The points that lie in the gate at `path`. Point n is written 2ⁿ times, so one count tells which they are. */
export async function pointsInside(text, points, { path = 'G', keywords = {} } = {}) {
  const events = points.flatMap((point, n) => Array(2 ** n).fill(point));
  const { counts } = await gate(text, fcsOf(events, keywords), [{ parent: path, markers: [] }]);
  return points.filter((_, n) => counts[path] & (1 << n));
}

export const axis = (name, kind = 'linear', settings = { minRange: 0, maxRange: 256 }, more = {}) =>
  tag(
    `transforms:${kind}`,
    { ...prefixed('transforms', settings), ...more },
    tag('data-type:parameter', { 'data-type:name': name }),
  );

export const dimension = (name, settings = {}) =>
  tag('gating:dimension', prefixed('gating', settings), fcsDimension(name));

export const rectangle = (bounds, { name = 'X', ...more } = {}) =>
  tag('gating:RectangleGate', more, dimension(name, bounds));

export const polygon = (points, more = {}) =>
  tag('gating:PolygonGate', more, dimension('X'), dimension('Y'), ...points.map(vertex));

export const population = (name, shape, ...children) =>
  tag('Population', { name }, tag('Gate', {}, shape), tag('Subpopulations', {}, ...children));

export const booleanNode = (kind, name, ...paths) =>
  tag(kind, { name }, tag('Dependents', {}, ...paths.map((path) => tag('Dependent', { name: path }))));

/** A FlowJo 10 workspace of one sample. */
export const wsp = (populations, axes = axis('X') + axis('Y'), keywords = '') =>
  `<?xml version="1.0" encoding="UTF-8"?>
<Workspace version="20.0" flowJoVersion="10.8.1"><SampleList><Sample><DataSet uri="file:/sample.fcs" sampleID="1"/>
<Transformations>${axes}</Transformations><Keywords>${keywords}</Keywords>
<SampleNode name="sample.fcs" sampleID="1"><Subpopulations>${populations}</Subpopulations></SampleNode>
</Sample></SampleList></Workspace>`;

export const gatingMlOf = (...elements) => tag('gating:Gating-ML', NAMESPACES, ...elements);
