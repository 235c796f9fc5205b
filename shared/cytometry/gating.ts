// A sample's gates as plain data, in one form for every kind of workspace.

/** Maps a channel's values to positions along an axis. */
export type Transform =
  | { kind: 'linear'; min: number; max: number }
  | { kind: 'log'; offset: number; decades: number }
  | { kind: 'fasinh'; T: number; M: number; A: number }
  | { kind: 'logicle' | 'hyperlog'; T: number; W: number; M: number; A: number }
  | { kind: 'biex'; width: number; pos: number; neg: number; maxRange: number }
  /** One of the gating's `tables`. */
  | { kind: 'table'; table: number };

/** A spillover matrix, with a row for each dye and a column for each detector. */
export interface Matrix {
  dyes: string[];
  detectors: string[];
  rows: number[][];
  /** True if `rows` is the inverse, which has a row for each detector. */
  isInverted?: boolean;
}

/** A channel of the file, or a dye if `matrix` is given: one of the gating's `matrices`, or the file's own. */
export interface Source {
  name: string;
  matrix?: number | 'file';
  /** FlowJo 10 multiplies Time by this, or by `$TIMESTEP` if this is 1. */
  timeGain?: number;
}

export interface Ratio {
  over: [Source, Source];
  A: number;
  B: number;
  C: number;
  /** The ratio is held to these. */
  boundMin?: number;
  boundMax?: number;
}

export interface Axis {
  source: Source | Ratio;
  transform?: Transform;
  /** Transformed values are held to these. */
  boundMin?: number;
  boundMax?: number;
}

/** A missing bound is open. */
export interface Interval {
  axis: Axis;
  min?: number;
  max?: number;
}

export type Point = [x: number, y: number];
export type GridAxis = Axis & { transform: Transform };

/** Coordinates are transformed, except on FlowJo's grid, where they are cells. */
export type Shape =
  | { kind: 'rectangle'; intervals: Interval[]; includesMax: boolean }
  | { kind: 'polygon'; axes: [Axis, Axis]; vertices: Point[] }
  | { kind: 'ellipsoid'; axes: Axis[]; mean: number[]; covariance: number[][]; distanceSquare: number }
  | { kind: 'grid-polygon'; axes: [GridAxis, GridAxis]; cells: number; vertices: Point[] }
  | { kind: 'grid-ellipse'; axes: [GridAxis, GridAxis]; cells: number; foci: [Point, Point]; span: number };

export interface BooleanGate {
  kind: 'and' | 'or' | 'not';
  operands: { path: string; isNegated?: boolean }[];
}

export type Gate =
  | (Shape & { isNegated?: boolean })
  | BooleanGate
  /** `reason` follows "cannot be gated, because". */
  | { kind: 'refused'; reason: string };

export interface GateNode {
  path: string;
  parent?: string;
  gate: Gate;
}

/** FlowJo 9's calibration of an axis: the value at each index, rising. */
export interface CalibrationTable {
  indices: number[];
  values: number[];
}

/** All that is needed to gate a file. */
export interface Gating {
  nodes: GateNode[];
  matrices: Matrix[];
  tables: CalibrationTable[];
}
