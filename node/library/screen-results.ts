// What can be worked out from a finished screen.
import * as z from 'zod';
import { rawEnrichment } from '../../analysis/screen/enrichment.ts';
import { patternsOf } from '../../analysis/screen/patterns.ts';
import type { Screen } from '../../analysis/screen/screen.ts';
import { type CalledRegion, calledRegions } from '../../analysis/screen/tracks/regions.ts';
import type { TrackFormat } from '../../analysis/screen/tracks/tracks.ts';
import { concatBytes } from '../../shared/base/bytes.ts';
import { InputError } from '../../shared/base/errors.ts';
import { option, words } from '../../shared/base/phrase.ts';
import { validate } from '../../shared/base/validate.ts';

/** The regions that were called, in all classes or in one, sorted by chromosome and position. */
export function screenRanges(screen: Screen, options: { class?: number } = {}): CalledRegion[] {
  const { class: wanted } = validate(z.strictObject({ class: z.int().min(1).optional() }), options);
  return calledRegions(screen).filter((region) => wanted === undefined || region.class === wanted);
}

/** The bytes of a file for genome browsers: BED of the calls, or bedGraph or bigWig of the enrichment. */
export async function screenTrack(screen: Screen, options: { format: TrackFormat }): Promise<Uint8Array> {
  const { format } = validate(z.strictObject({ format: z.enum(['bed', 'bedGraph', 'bigWig']) }), options);
  const { trackOf } = await import('../../analysis/screen/tracks/tracks.ts');
  return concatBytes(trackOf(screen, format));
}

/** Each row's enrichment, on a scale that is 0 at one component and 1 at another. Components are counted from 1. */
export function screenEnrichment(
  screen: Screen,
  options: { from?: number; to?: number; standardized?: boolean } = {},
): number[] {
  const { theta, posteriors } = screen;
  const component = z.int().min(1).max(theta.length);
  const { from, to, standardized } = validate(
    z.strictObject({
      from: component.default(screen.background),
      to: component.default(theta.length),
      standardized: z.boolean().default(true),
    }),
    options,
  );
  if (standardized && from === to)
    throw new InputError(
      words`${option('from')} and ${option('to')} are both component ${from}, which gives no scale.`,
      {
        code: 'invalid_option',
      },
    );
  const { patterns, ofRow } = patternsOf(screen.counts, screen.totals);
  const inReference = patterns.map(() => 0);
  for (const [row, at] of ofRow.entries()) inReference[at] = posteriors[row][from - 1];
  const raw = rawEnrichment(patterns, inReference);
  const logit = (k: number): number => Math.log(theta[k - 1] / (1 - theta[k - 1]));
  const scale = standardized ? logit(to) - logit(from) : 1;
  return ofRow.map((at) => raw[at] / scale);
}
