// The contents of a screen's files for genome browsers.
import { utf8Bytes } from '../../../shared/base/bytes.ts';
import { range } from '../../../shared/base/collections.ts';
import { colourOf } from '../../../shared/report/figures/figure.ts';
import type { Screen } from '../screen.ts';
import { bigWig } from './big-wig.ts';
import { calledRegions, refuseOverlaps, regionsOf } from './regions.ts';
import { inGroups } from './trees.ts';

export type TrackFormat = 'bed' | 'bedGraph' | 'bigWig';

const LINES_PER_PART = 5000;

/** The text is in parts, because a large table would exceed the longest possible string. */
const textParts = <T>(header: string, items: T[], line: (item: T) => string): Uint8Array[] => [
  utf8Bytes(`${header}\n`),
  ...inGroups(items, LINES_PER_PART).map((group) => utf8Bytes(`${group.map(line).join('\n')}\n`)),
];

const rgbOf = (hex: string): string =>
  range(3)
    .map((at) => Number.parseInt(hex.slice(1 + 2 * at, 3 + 2 * at), 16))
    .join(',');

const bed = (screen: Screen): Uint8Array[] =>
  textParts(
    `track name="calls" description="compass-ics screen: calls at q <= ${screen.fdr}" itemRgb="On"`,
    calledRegions(screen),
    ({ chrom, start, end, q, class: called }) =>
      [
        chrom,
        start,
        end,
        `class_${called}`,
        Math.round(1000 * (1 - q)),
        '.',
        start,
        end,
        rgbOf(colourOf(called - 1)),
      ].join('\t'),
  );

export function trackOf(screen: Screen, format: TrackFormat): Uint8Array[] {
  if (format === 'bed') return bed(screen);
  const regions = regionsOf(screen);
  refuseOverlaps(regions);
  // Six digits survive a bigWig's single precision, so both formats hold the same values.
  const values = screen.enrichment.map((value, row) => Number((value ?? screen.enrichmentRaw[row]).toPrecision(6)));
  if (format === 'bigWig') return bigWig(regions, values);
  const measure = screen.enrichment[0] === null ? 'enrichmentRaw' : 'enrichment';
  return textParts(
    `track type=bedGraph name="${measure}" description="compass-ics screen: ${measure}"`,
    regions,
    ({ chrom, start, end, row }) => `${chrom}\t${start}\t${end}\t${values[row]}`,
  );
}
