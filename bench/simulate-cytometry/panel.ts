// The simulated panel and its gates. Events lie far from every edge, so no grid or rounding can move one across.

export const RANGE = 65_536;
export const SCATTER = ['FSC-A', 'SSC-A'];
/** Each stain and the detector that it is read in. */
export const STAINS = { CD4: 'FITC-A', CD8: 'PerCP-A', IFNg: 'APC-A', IL2: 'PE-A', TNFa: 'PE-Cy7-A' };
export const DYES = Object.values(STAINS);
export const CYTOKINES = ['IFNg', 'IL2', 'TNFa'];
export const PARENTS = ['CD4+', 'CD8+'];

export type Interval = [low: number, high: number];

/** The true signal of each kind of event. */
export const LEVELS = {
  dim: [100, 400],
  bright: [8000, 20_000],
  lymphocyteSize: [16_000, 28_000],
  lymphocyteGranularity: [6000, 14_000],
  debrisSize: [1000, 6000],
  debrisGranularity: [1000, 30_000],
} satisfies Record<string, Interval>;

export interface Gate {
  name: string;
  /** The names from the root, joined by `/`. */
  path: string;
  /** A range has one axis, and no upper bound where the format allows that. */
  shape: 'polygon' | 'rectangle' | 'range';
  axes: { channel: string; bounds: Interval }[];
  children: Gate[];
}

const positive = (channel: string): Gate['axes'][number] => ({ channel, bounds: [1800, 60_000] });
const negative = (channel: string): Gate['axes'][number] => ({ channel, bounds: [-3000, 1800] });

function tCells(name: string, shape: Gate['shape'], own: string, other: string): Gate {
  const path = `Lymphocytes/${name}`;
  const child = (cytokine: string, childShape: Gate['shape'], axes: Gate['axes']): Gate => ({
    name: `${cytokine}+`,
    path: `${path}/${cytokine}+`,
    shape: childShape,
    axes,
    children: [],
  });
  const children = [
    child('IFNg', 'range', [positive(STAINS.IFNg)]),
    child('IL2', 'rectangle', [positive(STAINS.IL2), positive(own)]),
    child('TNFa', 'polygon', [positive(STAINS.TNFa), positive(own)]),
  ];
  return { name, path, shape, axes: [positive(own), negative(other)], children };
}

export const LYMPHOCYTES: Gate = {
  name: 'Lymphocytes',
  path: 'Lymphocytes',
  shape: 'polygon',
  axes: [
    { channel: 'FSC-A', bounds: [10_000, 40_000] },
    { channel: 'SSC-A', bounds: [2000, 22_000] },
  ],
  children: [tCells('CD4+', 'polygon', STAINS.CD4, STAINS.CD8), tCells('CD8+', 'rectangle', STAINS.CD8, STAINS.CD4)],
};

const withDescendants = (gate: Gate): Gate[] => [gate, ...gate.children.flatMap(withDescendants)];

export const GATES = withDescendants(LYMPHOCYTES);

/** A gate's outline. A polygon is its box with the upper right corner cut off, where no event lies. */
export function verticesOf({ shape, axes }: Gate): number[][] {
  const [[left, right], [bottom, top]] = [axes[0].bounds, axes[1]?.bounds ?? [0, 0]];
  const cut = shape === 'polygon' ? 0.1 : 0;
  const corner = [[right, top - cut * (top - bottom)], ...(cut ? [[right - cut * (right - left), top]] : [])];
  return [[left, bottom], [right, bottom], ...corner, [left, top]];
}

/** A spectral matrix has more detectors than dyes. */
export type Spillover = 'none' | 'square' | 'spectral';

export const detectorsOf = (spillover: Spillover): string[] => (spillover === 'spectral' ? [...DYES, 'BV421-A'] : DYES);

/** A row per dye. It is not symmetric, and spills enough that gating without it miscounts. */
export const matrixOf = (spillover: Spillover): number[][] =>
  DYES.map((_, dye) =>
    detectorsOf(spillover).map((_, detector) => {
      if (detector === dye) return 1;
      if (spillover === 'none') return 0;
      return detector === dye + 1 ? 0.3 : 0.02;
    }),
  );
