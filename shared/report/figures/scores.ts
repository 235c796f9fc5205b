// FS and PFS by group, with the cut-off for calls and the p-value of the comparison. A job's fits form a table.
import { groupBy, unique } from '../../base/collections.ts';
import type { CsvCell } from '../../base/csv.ts';
import { maximum } from '../../numeric/arrays.ts';
import type { FitData } from '../data.ts';
import { facetsOf } from '../facets.ts';
import { pInWords, shortP } from '../marks.ts';
import { type Arrangement, arrange, type View } from '../view.ts';
import { type Canvas, colourOf, compose, emptyFigure, type Figure, key, type Placed } from './figure.ts';
import { NOTHING_SHOWN } from './heatmaps.ts';
import { type Band, drawBands, groupKey } from './strips.ts';

const SCORES = ['FS', 'PFS'] as const;
type Score = (typeof SCORES)[number];
const TITLES = { FS: 'Functionality score (FS)', PFS: 'Polyfunctionality score (PFS)' };
/** Intervals that are closer than this many pixels merge into a block. */
const INTERVAL_SPACING = 2.5;
const NARROWEST_PANEL = 320;
const PANEL_GAP = 20;

/** One strip for each shown group, which is empty if the fit has nobody in it. Each point adds a row to `table`. */
function stripsOf(
  fits: FitData[],
  f: number,
  score: Score,
  { rows, groups }: Arrangement,
  table: CsvCell[][],
  hasIntervals: boolean,
): Band['strips'] {
  const { name, scores, marks } = fits[f];
  return [...groupBy(rows, ({ group }) => group)].map(([group, own]) => ({
    colour: colourOf(groups.indexOf(group)),
    points: own
      .filter(({ at }) => at[f] >= 0 && (marks?.subset?.chosen?.[at[f]] ?? true))
      .map(({ name: individual, at }) => {
        const [value, lower, upper] = [scores[score], scores[`${score}_lower`], scores[`${score}_upper`]].map(
          (values) => values[at[f]],
        );
        const row = table.push([individual, group, ...(fits.length > 1 ? [name] : []), score, value, lower, upper]) - 1;
        return { value, row, ...(hasIntervals && { lower, upper }) };
      }),
  }));
}

const cutoffOf = ({ marks }: FitData, score: Score): number | undefined =>
  marks?.calls?.score === score ? marks.calls.cutoff : undefined;

function noteOf({ marks }: FitData, score: Score): string | undefined {
  if (!marks?.comparison) return undefined;
  const { p, acrossFits } = marks.comparison;
  return `${pInWords(p[score])}${acrossFits ? ` (Holm ${shortP(acrossFits[score])})` : ''}`;
}

function legendOf(fits: FitData[], hasIntervals: boolean): { text: string }[] {
  const cutoff = fits[0].marks?.calls?.cutoff.toPrecision(3);
  return [
    hasIntervals
      ? 'Points are individuals, with 95% credible intervals.'
      : 'Points are individuals, too many for their intervals to be drawn.',
    'Boxes show the median and quartiles.',
    fits.some(({ marks }) => marks?.calls) &&
      `The dashed line is the cut-off for a responder${fits.length > 1 ? '' : `, ${cutoff}`}.`,
    fits.map(({ marks }) => marks?.comparison?.legend).find(Boolean),
    fits[0].marks?.subset?.chosen && `Only where ${fits[0].marks.subset.expression}.`,
    fits.length > 1 && 'Scores from separate fits are not on one scale: compare groups only within a fit.',
  ].flatMap((text) => (text ? { text } : []));
}

function panelsOf(
  fits: FitData[],
  score: Score,
  groups: string[],
  strips: (f: number) => Band['strips'],
): { title: string; bands: Band[] }[] {
  if (fits.length === 1) {
    const bands = strips(0).map((strip, at) => ({
      label: `${groups[at]} (${strip.points.length})`,
      strips: [strip],
      cutoff: cutoffOf(fits[0], score),
    }));
    return [{ title: [TITLES[score], noteOf(fits[0], score)].filter(Boolean).join(': '), bands }];
  }
  const { rows, columns, places } = facetsOf(fits);
  const blank = fits.some(({ marks }) => marks?.comparison) ? '' : undefined;
  return columns.map((title, column) => ({
    title: title ? `${score}, ${title}` : TITLES[score],
    bands: rows.map((label, row): Band => {
      const f = places.findIndex((place) => place.row === row && place.column === column);
      if (f < 0) return { label, note: blank, strips: groups.map(() => ({ colour: '', points: [] })) };
      return { label, note: noteOf(fits[f], score) ?? blank, cutoff: cutoffOf(fits[f], score), strips: strips(f) };
    }),
  }));
}

export function scoresFigure(canvas: Canvas, fits: FitData[], view: View): Figure {
  const arrangement = arrange(fits, view);
  if (arrangement.rows.length === 0) return emptyFigure(canvas, NOTHING_SHOWN);
  const many = fits.length > 1;
  const groups = unique(arrangement.rows.map(({ group }) => group));
  const most = maximum(
    [...groupBy(arrangement.rows, ({ group }) => group).values()].flatMap((own) =>
      fits.map((_, f) => own.filter(({ at }) => at[f] >= 0).length),
    ),
  );
  const stripHeight = many ? 30 : Math.max(56, Math.min(130, 3 * most + 8));
  const hasIntervals = (stripHeight - 8) / most >= INTERVAL_SPACING;
  const rows: CsvCell[][] = [];
  const byScore = SCORES.map((score) =>
    panelsOf(fits, score, groups, (f) => stripsOf(fits, f, score, arrangement, rows, hasIntervals)),
  );
  const count = byScore[0].length;
  const across = Math.max(
    1,
    Math.min(Math.max(2, count), Math.floor((canvas.width + PANEL_GAP) / (NARROWEST_PANEL + PANEL_GAP))),
  );
  const width = Math.floor((canvas.width + PANEL_GAP) / across) - PANEL_GAP;
  // With several panels for each score, PFS starts on a new line.
  const perScore = count === 1 ? 1 : Math.ceil(count / across) * across;
  const [legend, top] = key(canvas, [...groupKey(arrangement, view), ...legendOf(fits, hasIntervals)]);
  let bottom = 0;
  const parts = byScore.flatMap((panels, s) => {
    const ends = panels.flatMap(({ bands }) =>
      bands.flatMap(({ strips, cutoff = 0 }) => [
        cutoff,
        ...strips.flatMap(({ points }) => points.map(({ upper = 0, value }) => Math.max(upper, value))),
      ]),
    );
    return panels.map(({ title, bands }, at): Placed => {
      const [drawing, height] = drawBands({ ...canvas, width }, title, bands, stripHeight, {
        domain: [0, maximum(ends) || 1],
        nice: true,
      });
      const slot = s * perScore + at;
      const y = top + 8 + Math.floor(slot / across) * (height + 12);
      bottom = y + height + 2;
      return [drawing, (slot % across) * (width + PANEL_GAP), y];
    });
  });
  const svg = compose(canvas, 'Scores by group. The arrow keys move between points.', canvas.width, bottom, [
    [legend, 0, 0],
    ...parts,
  ]);
  return { svg, header: ['individual', 'group', ...(many ? ['fit'] : []), 'score', 'value', 'lower', 'upper'], rows };
}
