// Reads the screened rows as regions of a genome. Coordinates are BED's: from 0, and without the end.
import { InputError } from '../../../shared/base/errors.ts';
import { quote } from '../../../shared/base/words.ts';
import type { Screen } from '../screen.ts';

export interface Region {
  chrom: string;
  start: number;
  end: number;
  /** The region's place in the screen's arrays, counted from 0. */
  row: number;
}

export interface CalledRegion extends Region {
  class: number;
  q: number;
}

/** A bigWig stores coordinates in 32 bits. */
const LAST_COORDINATE = 2 ** 32 - 1;
/** R writes 100000 as 1e+05. */
const COORDINATE = /^(\d+(\.0)?|\d(\.\d+)?e\+?\d+)$/i;
/** Genome browsers split lines at any space, and take these beginnings for comments or settings. */
const UNWRITABLE_NAME = /[^!-~]|^(#|track$|browser$|$)/;

function column(labels: Screen['labels'], name: string): string[] {
  const found = Object.keys(labels).filter((label) => label.toLowerCase() === name);
  if (found.length === 1) return labels[found[0]];
  throw new InputError(
    `Regions need one column each called chrom, start and end. The table has ${found.length || 'none'} called ${quote(name)}.`,
    { code: found.length === 0 ? 'unknown_name' : 'ambiguous' },
  );
}

/** Every row's region, in order of chromosome name and then of position. */
export function regionsOf({ labels }: Pick<Screen, 'labels'>): Region[] {
  const [chroms, starts, ends] = ['chrom', 'start', 'end'].map((name) => column(labels, name));
  const refuse = (row: number, why: string): never => {
    throw new InputError(`The region ${quote(`${chroms[row]}:${starts[row]}-${ends[row]}`)}: ${why}.`, {
      code: 'invalid_data',
    });
  };
  const coordinate = (cell: string, row: number): number =>
    COORDINATE.test(cell) && Number.isInteger(Number(cell)) && Number(cell) <= LAST_COORDINATE
      ? Number(cell)
      : refuse(row, `start and end must be whole numbers from 0 to ${LAST_COORDINATE}, with no separators`);
  const regions = chroms.map((chrom, row) => {
    if (UNWRITABLE_NAME.test(chrom))
      refuse(row, 'a chromosome needs a name in ASCII without spaces, and not "track", "browser" or "#…"');
    const [start, end] = [coordinate(starts[row], row), coordinate(ends[row], row)];
    if (end <= start) refuse(row, 'end must be above start, because a region stops before its end');
    return { chrom, start, end, row };
  });
  return regions.sort((a, b) =>
    a.chrom === b.chrom ? a.start - b.start || a.end - b.end : a.chrom < b.chrom ? -1 : 1,
  );
}

export function refuseOverlaps(sorted: Region[]): void {
  const at = sorted.findIndex(
    ({ chrom, start }, i) => i > 0 && chrom === sorted[i - 1].chrom && start < sorted[i - 1].end,
  );
  if (at < 0) return;
  const [first, second] = [sorted[at - 1], sorted[at]].map(({ chrom, start, end }) =>
    quote(`${chrom}:${start}-${end}`),
  );
  throw new InputError(
    `The regions ${first} and ${second} overlap, and a bedGraph or bigWig holds one value for each base. BED allows overlaps.`,
    { code: 'invalid_data' },
  );
}

export const calledRegions = (screen: Screen): CalledRegion[] =>
  regionsOf(screen).flatMap((region) => {
    const [called, q] = [screen.classesFdr[region.row], screen.q[region.row]];
    return called === null || q === null ? [] : { ...region, class: called, q };
  });
