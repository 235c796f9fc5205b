// Writes the gates as Gating-ML 2.0. A gate's id is its path with `_` for `/`, and without `+`, which an id cannot hold.
import { DYES, detectorsOf, GATES, type Gate, matrixOf, type Spillover, verticesOf } from './panel.ts';
import { fcsDimension, NAMESPACES, prefixed, tag, vertex, xmlFile } from './xml.ts';

export const gatingMlId = (path: string): string => path.replaceAll('/', '_').replaceAll('+', '');

const [T, M, A] = [262_144, 4, 1];

/** The `fasinh` transform. Gating-ML gives coordinates on the transformed scale. */
const scaled = (channel: string, x: number): number =>
  DYES.includes(channel) ? (Math.asinh((x * Math.sinh(M * Math.LN10)) / T) + A * Math.LN10) / ((M + A) * Math.LN10) : x;

const COMPENSATIONS = { none: 'uncompensated', square: 'FCS', spectral: 'Spectra' };

function dimension(channel: string, bounds: Record<string, number>, spillover: Spillover): string {
  if (!DYES.includes(channel))
    return tag(
      'gating:dimension',
      prefixed('gating', { ...bounds, 'compensation-ref': 'uncompensated' }),
      fcsDimension(channel),
    );
  const references = { 'compensation-ref': COMPENSATIONS[spillover], 'transformation-ref': 'Asinh' };
  const name = spillover === 'spectral' ? `Dye-${channel}` : channel;
  return tag('gating:dimension', prefixed('gating', { ...bounds, ...references }), fcsDimension(name));
}

function gateElement(gate: Gate, spillover: Spillover): string {
  const parent = GATES.find(({ children }) => children.includes(gate));
  const ids = prefixed('gating', { id: gatingMlId(gate.path), ...(parent && { parent_id: gatingMlId(parent.path) }) });
  const dimensions = gate.axes.map(({ channel, bounds }) => {
    const [min, max] = bounds.map((bound) => scaled(channel, bound));
    if (gate.shape === 'polygon') return dimension(channel, {}, spillover);
    return dimension(channel, { min, ...(gate.shape === 'rectangle' && { max }) }, spillover);
  });
  if (gate.shape !== 'polygon') return tag('gating:RectangleGate', ids, ...dimensions);
  const vertices = verticesOf(gate).map((point) => vertex(point.map((x, n) => scaled(gate.axes[n].channel, x))));
  return tag('gating:PolygonGate', ids, ...dimensions, ...vertices);
}

const spectrumMatrix = (): string =>
  tag(
    'transforms:spectrumMatrix',
    { 'transforms:id': COMPENSATIONS.spectral },
    tag('transforms:fluorochromes', {}, ...DYES.map((dye) => fcsDimension(`Dye-${dye}`))),
    tag('transforms:detectors', {}, ...detectorsOf('spectral').map(fcsDimension)),
    ...matrixOf('spectral').map((row) =>
      tag(
        'transforms:spectrum',
        {},
        ...row.map((value) => tag('transforms:coefficient', { 'transforms:value': value })),
      ),
    ),
  );

export function gatingMl(spillover: Spillover): string {
  const asinh = tag('transforms:fasinh', prefixed('transforms', { T, M, A }));
  return xmlFile(
    tag(
      'gating:Gating-ML',
      NAMESPACES,
      tag('transforms:transformation', { 'transforms:id': 'Asinh' }, asinh),
      spillover === 'spectral' ? spectrumMatrix() : '',
      ...GATES.map((gate) => gateElement(gate, spillover)),
    ),
  );
}
