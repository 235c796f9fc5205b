// The shapes of FlowJo 10, on one sample's axes.
import { LIMITS } from '../../base/limits.ts';
import { quote } from '../../base/words.ts';
import { isTime } from '../fcs-events.ts';
import type { GridAxis, Interval, Matrix, Point, Shape, Source, Transform } from '../gating.ts';
import { attempt, Refusal, refuse } from '../refusal.ts';
import { cornerCells, isAtOrBelowAxis } from '../transforms.ts';
import {
  child,
  childValues,
  descendants,
  optionalNumber,
  requiredChild,
  requiredText,
  type XmlElement,
} from './element.ts';
import { namedMatrix } from './flowjo-samples.ts';
import { readTransform } from './transform-elements.ts';
import { checkedCorners, pairOf } from './tree.ts';

const DEFAULT_CELLS = 256;

function readMatrix(element: XmlElement): Matrix {
  const matrix = namedMatrix(descendants(element, 'spillover'), 'coefficient', 'parameter');
  const method = element.attributes.get('weightOptAlgorithmType') || 'OLS';
  if (matrix.dyes.length !== matrix.detectors.length && method !== 'OLS')
    refuse(`it is unmixed by ${quote(method)}, and only OLS is known`);
  return matrix;
}

export class SampleAxes {
  /** The sample's matrix, once a gate has needed it. */
  readonly matrices: Matrix[] = [];
  readonly #matrix: Matrix | Refusal | undefined;
  /** The dye behind each compensated axis. */
  readonly #dyes = new Map<string, string>();
  readonly #scales = new Map<string | undefined, XmlElement>();

  constructor(sample: XmlElement) {
    for (const scale of child(sample, 'Transformations')?.children ?? [])
      this.#scales.set(child(scale, 'parameter')?.attributes.get('name'), scale);
    const spillover = child(sample, 'spilloverMatrix');
    if (!spillover) return;
    this.#matrix = attempt(() => readMatrix(spillover));
    const [prefix, suffix] = ['prefix', 'suffix'].map((key) => spillover.attributes.get(key) ?? '');
    for (const { attributes } of descendants(spillover, 'spillover')) {
      const dye = attributes.get('parameter') ?? '';
      this.#dyes.set(prefix + dye + suffix, dye);
    }
  }

  source(name: string): Source {
    const dye = this.#dyes.get(name);
    if (dye !== undefined && this.#matrix) {
      if (this.#matrix instanceof Refusal) throw this.#matrix;
      this.matrices[0] = this.#matrix;
      return { name: dye, matrix: 0 };
    }
    if (!isTime(name)) return { name };
    const scale = this.#scales.get(name);
    return { name, timeGain: (scale && optionalNumber(scale, 'gain')) || 1 };
  }

  transform(name: string): Transform | undefined {
    const scale = this.#scales.get(name);
    return scale && readTransform(scale);
  }
}

const axisName = (dimension: XmlElement): string => requiredText(requiredChild(dimension, 'fcs-dimension'), 'name');

/** FlowJo piles the events that are off an axis on its end, so a bound that reaches the end is open. */
function intervalOf(dimension: XmlElement, axes: SampleAxes): Interval {
  const name = axisName(dimension);
  const [min, max] = [optionalNumber(dimension, 'min'), optionalNumber(dimension, 'max')];
  const transform = axes.transform(name);
  const hasMin = min !== undefined && !(transform && isAtOrBelowAxis(transform, min));
  const hasMax = max !== undefined && !(transform?.kind === 'linear' && max >= transform.max);
  return { axis: { source: axes.source(name) }, ...(hasMin && { min }), ...(hasMax && { max }) };
}

function gridAxes(shape: XmlElement, axes: SampleAxes): [GridAxis, GridAxis] {
  const both = descendants(shape, 'dimension')
    .map(axisName)
    .map((name) => ({
      source: axes.source(name),
      transform: axes.transform(name) ?? refuse(`the workspace gives no scale for its axis ${quote(name)}`),
    }));
  return pairOf(both, 'axes');
}

const pointsOf = (element: XmlElement): Point[] =>
  descendants(element, 'vertex').map((vertex) => pairOf(childValues(vertex, 'coordinate'), 'coordinates'));

function polygon(shape: XmlElement, sampleAxes: SampleAxes): Shape {
  const cells = optionalNumber(shape, 'gateResolution') ?? DEFAULT_CELLS;
  if (!(Number.isInteger(cells) && cells >= 2 && cells <= LIMITS.gridCells))
    refuse(`its gateResolution is ${cells}, and must be a whole number from 2 to ${LIMITS.gridCells}`);
  const axes = gridAxes(shape, sampleAxes);
  const [across, up] = axes.map(({ transform }) => cornerCells(transform, cells));
  const vertices = checkedCorners(pointsOf(shape).map(([x, y]) => [across(x), up(y)]));
  return { kind: 'grid-polygon', axes, cells, vertices };
}

function ellipse(shape: XmlElement, axes: SampleAxes): Shape {
  const foci = pairOf(pointsOf(requiredChild(shape, 'foci')), 'foci');
  const edge = pointsOf(requiredChild(shape, 'edge'));
  if (edge.length !== 4) refuse('its ellipse does not have 4 points on its edge');
  const distance = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
  const span = Math.max(distance(edge[0], edge[1]), distance(edge[2], edge[3]));
  return { kind: 'grid-ellipse', axes: gridAxes(shape, axes), cells: DEFAULT_CELLS, foci, span };
}

export function readShape(shape: XmlElement, axes: SampleAxes): Shape {
  if (shape.name === 'PolygonGate') return polygon(shape, axes);
  if (shape.name === 'EllipsoidGate') return ellipse(shape, axes);
  if (shape.name !== 'RectangleGate') refuse(`gates of the kind ${quote(shape.name)} are not supported`);
  const intervals = descendants(shape, 'dimension').map((dimension) => intervalOf(dimension, axes));
  if (intervals.length === 0) refuse('its rectangle has no axes');
  return { kind: 'rectangle', intervals, includesMax: true };
}
