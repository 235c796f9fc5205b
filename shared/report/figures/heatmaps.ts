import type { CsvCell } from '../../base/csv.ts';
import { maximum } from '../../numeric/arrays.ts';
import type { FitData } from '../data.ts';
import { facetsOf } from '../facets.ts';
import { type Arrangement, arrange, type Column, type Row, type View } from '../view.ts';
import { type Canvas, emptyFigure, type Figure } from './figure.ts';
import { type ColourScale, drawGrid, type GridCell, type Panel } from './grid.ts';

export const NOTHING_SHOWN = 'No individual or subset passes the current filters.';
const UNTESTED = 'not tested';

type Measure = 'mean_gamma' | 'diff' | 'logd';

/** A colour scale that is symmetric about 0, and ends at a round number that covers every value. */
function diverging(label: string, values: number[], isWide: boolean): ColourScale {
  const largest = maximum(values.map(Math.abs)) || 1;
  const unit = 10 ** Math.floor(Math.log10(largest));
  const limit = Number((Math.ceil(largest / unit) * unit).toPrecision(1));
  // Proportions span orders of magnitude, and on a linear scale one subset would hide the rest.
  const constant = Math.min(limit / 200, 0.005);
  const spread = isWide ? { type: 'symlog' as const, constant } : {};
  const inner = Number((isWide ? Math.sqrt(limit * constant) : limit / 2).toPrecision(isWide ? 1 : 2));
  return {
    label,
    scheme: 'rdbu',
    reverse: true,
    domain: [-limit, limit],
    ticks: [-limit, -inner, 0, inner, limit],
    ...spread,
  };
}

function scaleFor(measure: Measure, values: number[]): ColourScale {
  if (measure === 'mean_gamma')
    return {
      label: 'Probability of a response',
      scheme: 'purples',
      range: [0.08, 1],
      domain: [0, 1],
      ticks: [0, 0.25, 0.5, 0.75, 1],
    };
  return measure === 'diff'
    ? diverging('Stimulated less control (% of cells)', values, true)
    : diverging('Stimulated over control (log₂)', values, false);
}

/** Makes one panel's cells, and appends a row to `table` for each of them. */
function cellsOf(
  { rows, columns }: Arrangement,
  table: CsvCell[][],
  describe: (row: Row, column: Column) => [value: number | null, cells: CsvCell[]],
): GridCell[] {
  return rows.flatMap((row, r) =>
    columns.map((column, c) => {
      const [value, cells] = describe(row, column);
      return { r, c, value, row: table.push([row.name, row.group, column.name, ...cells]) - 1 };
    }),
  );
}

const valueAt = (fits: FitData[], f: number, measure: Measure, row: Row, column: Column): number | null =>
  row.at[f] < 0 || column.at[f] < 0 ? null : fits[f][measure][row.at[f]][column.at[f]];

function findingsOf(
  { marks = {} }: FitData,
  f: number,
  { rows, columns }: Arrangement,
): Pick<Panel, 'calls' | 'differing'> {
  const { calls, comparison } = marks;
  return {
    calls:
      calls &&
      rows.map(({ at }) => (at[f] < 0 ? undefined : { call: calls.calls[at[f]], borderline: calls.borderline[at[f]] })),
    differing: columns.flatMap(({ at }, c) => (comparison?.probabilities.includes(at[f]) ? c : [])),
  };
}

/** Draws a heatmap of one measure, with a panel for each fit. */
export function heatmap(canvas: Canvas, fits: FitData[], view: View, measure: Measure): Figure {
  const arrangement = arrange(fits, view);
  if (arrangement.rows.length * arrangement.columns.length === 0) return emptyFigure(canvas, NOTHING_SHOWN);
  const many = fits.length > 1;
  const extra = measure === 'mean_gamma' ? [] : [measure];
  const hasCalls = measure === 'mean_gamma' && fits.some(({ marks }) => marks?.calls);
  const header = [
    'individual',
    'group',
    'subset',
    ...(many ? ['fit'] : []),
    'mean_gamma',
    ...extra,
    'mean_gamma_se',
    'n_s',
    'counts_s',
    'proportion_s',
    'n_u',
    'counts_u',
    'proportion_u',
    ...(hasCalls ? ['call'] : []),
  ];
  const { places, columns } = facetsOf(fits);
  const rows: CsvCell[][] = [];
  const panels = fits.map((fit, f) => ({
    title: many ? places[f].title : undefined,
    place: columns.length > 1 ? places[f] : undefined,
    ...(measure === 'mean_gamma' && findingsOf(fit, f, arrangement)),
    cells: cellsOf(arrangement, rows, (row, column) => {
      const [i, k, value, name] = [
        row.at[f],
        column.at[f],
        valueAt(fits, f, measure, row, column),
        many ? [fit.name] : [],
      ];
      if (value === null)
        return [null, [...name, UNTESTED, ...header.slice(header.indexOf('mean_gamma') + 1).map(() => null)]];
      const side = (counts: number[][], totals: number[]): number[] => [
        counts[i][k],
        totals[i],
        counts[i][k] / totals[i],
      ];
      const cells = [
        ...name,
        fit.mean_gamma[i][k],
        ...extra.map(() => value),
        fit.se?.[i][k],
        ...side(fit.n_s, fit.counts_s),
        ...side(fit.n_u, fit.counts_u),
        ...(hasCalls ? [fit.marks?.calls?.calls[i]] : []),
      ];
      return [measure === 'diff' ? 100 * value : value, cells];
    }),
  }));
  const scale = scaleFor(
    measure,
    panels.flatMap(({ cells }) => cells.map(({ value }) => value ?? 0)),
  );
  return { svg: drawGrid(canvas, arrangement, view.group, panels, scale), header, rows };
}

/** Draws the first fit's response probabilities minus the second's. */
export function difference(canvas: Canvas, fits: FitData[], view: View): Figure {
  const arrangement = arrange(fits, view);
  if (arrangement.rows.length * arrangement.columns.length === 0) return emptyFigure(canvas, NOTHING_SHOWN);
  const rows: CsvCell[][] = [];
  const cells = cellsOf(arrangement, rows, (row, column) => {
    const [first, second] = [0, 1].map((f) => valueAt(fits, f, 'mean_gamma', row, column));
    const value = first === null || second === null ? null : first - second;
    return [value, [value ?? UNTESTED, first ?? UNTESTED, second ?? UNTESTED]];
  });
  const scale = diverging('Difference in the probability of a response', [1], false);
  const svg = drawGrid(
    canvas,
    arrangement,
    view.group,
    [{ title: `${fits[0].name} less ${fits[1].name}`, cells }],
    scale,
  );
  return { svg, header: ['individual', 'group', 'subset', 'difference', 'first', 'second'], rows };
}
