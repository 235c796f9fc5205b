// The axes and shapes of Gating-ML 2.0.
import { LIMITS } from '../../base/limits.ts';
import { quote } from '../../base/words.ts';
import { checkedMatrix } from '../compensation.ts';
import type { Axis, Interval, Matrix, Ratio, Shape, Source } from '../gating.ts';
import { refuse } from '../refusal.ts';
import {
  child,
  childValues,
  descendants,
  finiteNumber,
  flag,
  optionalNumber,
  requiredChild,
  requiredNumber,
  requiredText,
  type XmlElement,
} from './element.ts';
import { readTransform } from './transform-elements.ts';
import { checkedCorners, pairOf, positionIn } from './tree.ts';

const dimensionNames = (element: XmlElement): string[] =>
  descendants(element, 'fcs-dimension').map((dimension) => requiredText(dimension, 'name'));

const readMatrix = (element: XmlElement): Matrix =>
  checkedMatrix({
    dyes: dimensionNames(requiredChild(element, 'fluorochromes')),
    detectors: dimensionNames(requiredChild(element, 'detectors')),
    rows: descendants(element, 'spectrum').map((row) => childValues(row, 'coefficient')),
    isInverted: flag(element, 'matrix-inverted-already'),
  });

/** The transformations and matrices that gates refer to by id. */
export class Definitions {
  /** Those that a gate has needed. */
  readonly matrices: Matrix[] = [];
  readonly #elements = new Map<string, XmlElement | 'twice'>();
  readonly #readMatrices = new Map<string, Matrix>();

  add(element: XmlElement): void {
    const key = `${element.name} ${element.attributes.get('id')}`;
    this.#elements.set(key, this.#elements.has(key) ? 'twice' : element);
  }

  axis(dimension: XmlElement): Axis {
    const compensation = dimension.attributes.get('compensation-ref') ?? 'uncompensated';
    const ratio = child(dimension, 'new-dimension');
    const source = ratio
      ? this.#ratio(requiredText(ratio, 'transformation-ref'), compensation)
      : this.#source(requiredText(requiredChild(dimension, 'fcs-dimension'), 'name'), compensation);
    const id = dimension.attributes.get('transformation-ref');
    if (id === undefined) return { source };
    const scale = this.#find('transformation', id);
    const transform = readTransform(scale.children[0] ?? refuse(`its transformation ${quote(id)} is empty`));
    return { source, transform, ...boundsOf(scale) };
  }

  #find(name: string, id: string): XmlElement {
    const element = this.#elements.get(`${name} ${id}`) ?? refuse(`its ${name} ${quote(id)} is not there`);
    return element === 'twice' ? refuse(`its ${name} ${quote(id)} is defined twice`) : element;
  }

  #source(name: string, compensation: string): Source {
    if (compensation === 'uncompensated') return { name };
    if (compensation === 'FCS') return { name, matrix: 'file' };
    const matrix = this.#readMatrices.get(compensation) ?? readMatrix(this.#find('spectrumMatrix', compensation));
    this.#readMatrices.set(compensation, matrix);
    if (!matrix.dyes.includes(name)) refuse(`its matrix ${quote(compensation)} has no fluorochrome ${quote(name)}`);
    return { name, matrix: positionIn(this.matrices, matrix) };
  }

  #ratio(id: string, compensation: string): Ratio {
    const transformation = this.#find('transformation', id);
    const ratio = requiredChild(transformation, 'fratio');
    const sources = dimensionNames(ratio).map((name) => this.#source(name, compensation));
    const [A, B, C] = ['A', 'B', 'C'].map((key) => requiredNumber(ratio, key));
    return { over: pairOf(sources, 'channels in a ratio'), A, B, C, ...boundsOf(transformation) };
  }
}

function boundsOf(transformation: XmlElement): Pick<Axis, 'boundMin' | 'boundMax'> {
  const [boundMin, boundMax] = ['boundMin', 'boundMax'].map((key) => optionalNumber(transformation, key));
  return { ...(boundMin !== undefined && { boundMin }), ...(boundMax !== undefined && { boundMax }) };
}

const interval = (axis: Axis, min?: number, max?: number): Interval => ({
  axis,
  ...(min !== undefined && { min }),
  ...(max !== undefined && { max }),
});

function rectangle(intervals: Interval[]): Shape {
  return intervals.length > 0 ? { kind: 'rectangle', intervals, includesMax: false } : refuse('it has no axes');
}

export function readQuadrant(quadrant: XmlElement, gate: XmlElement, definitions: Definitions): Shape {
  const dividers = descendants(gate, 'divider');
  const intervals = descendants(quadrant, 'position').map((position) => {
    const id = requiredText(position, 'divider_ref');
    const divider =
      dividers.find((each) => each.attributes.get('id') === id) ?? refuse(`its divider ${quote(id)} is not there`);
    const cuts = descendants(divider, 'value').map(({ text }) => finiteNumber(text, 'divider'));
    if (cuts.length === 0) refuse(`its divider ${quote(id)} has no value`);
    cuts.sort((a, b) => a - b);
    const location = requiredNumber(position, 'location');
    return interval(
      definitions.axis(divider),
      cuts.findLast((cut) => cut <= location),
      cuts.find((cut) => cut > location),
    );
  });
  return rectangle(intervals);
}

function ellipsoid(gate: XmlElement, axes: Axis[]): Shape {
  const mean = childValues(requiredChild(gate, 'mean'), 'coordinate');
  const covariance = descendants(gate, 'covarianceMatrix', 'row').map((row) => childValues(row, 'entry'));
  if (axes.length > LIMITS.detectors) refuse(`its ellipsoid has over ${LIMITS.detectors} axes`);
  if (axes.length === 0 || [mean, covariance, ...covariance].some(({ length }) => length !== axes.length))
    refuse('its mean and covariance do not match its axes');
  const distanceSquare = requiredNumber(requiredChild(gate, 'distanceSquare'), 'value');
  return { kind: 'ellipsoid', axes, mean, covariance, distanceSquare };
}

export function readShape(gate: XmlElement, definitions: Definitions): Shape {
  if (!['RectangleGate', 'PolygonGate', 'EllipsoidGate'].includes(gate.name))
    refuse(`gates of the kind ${quote(gate.name)} are not supported`);
  const dimensions = descendants(gate, 'dimension');
  const axes = dimensions.map((dimension) => definitions.axis(dimension));
  if (gate.name === 'EllipsoidGate') return ellipsoid(gate, axes);
  if (gate.name === 'RectangleGate')
    return rectangle(
      dimensions.map((each, at) => interval(axes[at], optionalNumber(each, 'min'), optionalNumber(each, 'max'))),
    );
  const corners = descendants(gate, 'vertex').map((vertex) => pairOf(childValues(vertex, 'coordinate'), 'coordinates'));
  return { kind: 'polygon', axes: pairOf(axes, 'axes'), vertices: checkedCorners(corners) };
}
