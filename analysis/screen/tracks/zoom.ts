// The summaries in ever wider bins that a genome browser draws when it shows a long stretch.
import { sum } from '../../../shared/numeric/arrays.ts';
import type { Span } from './trees.ts';

export interface Interval extends Span {
  value: number;
}

export interface Summary extends Span {
  bases: number;
  least: number;
  most: number;
  total: number;
  squares: number;
}

export interface ZoomLevel {
  binSize: number;
  bins: Summary[];
}

const [MOST_LEVELS, WIDEST_BIN] = [10, 2 ** 30];
const [REGIONS_PER_FIRST_BIN, GROWTH] = [10, 4];

export function addTo(bin: Summary, part: Summary): Summary {
  bin.end = part.end;
  bin.bases += part.bases;
  bin.least = Math.min(bin.least, part.least);
  bin.most = Math.max(bin.most, part.most);
  bin.total += part.total;
  bin.squares += part.squares;
  return bin;
}

function collect(bins: Summary[], part: Summary, binSize: number): void {
  const last = bins.at(-1);
  if (last?.chromId === part.chromId && Math.floor(last.start / binSize) === Math.floor(part.start / binSize))
    addTo(last, part);
  else bins.push({ ...part });
}

/** An interval that crosses the edge of a bin is shared between the bins. */
function firstBins(intervals: Interval[], binSize: number): Summary[] {
  const bins: Summary[] = [];
  for (const { chromId, start: from, end: to, value } of intervals)
    for (let start = from; start < to; ) {
      const end = Math.min(to, (Math.floor(start / binSize) + 1) * binSize);
      const bases = end - start;
      const total = bases * value;
      collect(bins, { chromId, start, end, bases, least: value, most: value, total, squares: total * value }, binSize);
      start = end;
    }
  return bins;
}

/** There is always a first level. A wider one is kept if it has at most half the bins of the last. */
export function zoomLevels(intervals: Interval[]): ZoomLevel[] {
  const meanWidth = sum(intervals.map(({ start, end }) => end - start)) / intervals.length;
  const first = Math.min(WIDEST_BIN, Math.ceil(REGIONS_PER_FIRST_BIN * meanWidth));
  const levels = [{ binSize: first, bins: firstBins(intervals, first) }];
  for (let binSize = first * GROWTH; binSize <= WIDEST_BIN && levels.length < MOST_LEVELS; binSize *= GROWTH) {
    const finer = levels[levels.length - 1].bins;
    const bins: Summary[] = [];
    for (const part of finer) collect(bins, part, binSize);
    if (2 * bins.length <= finer.length) levels.push({ binSize, bins });
  }
  return levels;
}
