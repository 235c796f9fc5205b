// Compares our counts with those that the workspace stores. This guards every rule that no real file has confirmed.
import { type Notice, note, warning } from '../base/notices.ts';
import { plural, quote, withCommas } from '../base/words.ts';

export interface PopulationCount {
  file: string;
  population: string;
  count: number;
  stored?: number;
}

const MOST_SHOWN = 5;
const CODES = { agree: 'counts_checked', differ: 'counts_differ' } as const;

export const isCountCheck = ({ code }: Notice): boolean => code === CODES.agree || code === CODES.differ;

/** `scope` follows the word "counts", as in " for CD4". */
export function checkCounts(counts: PopulationCount[], source: string, scope = ''): Notice[] {
  const known = counts.flatMap(({ stored, ...rest }) => (stored === undefined ? [] : { ...rest, stored }));
  if (known.length === 0)
    return [note(CODES.agree, `${source} stores no counts${scope}, so ours could not be checked against it.`)];
  const gap = ({ count, stored }: (typeof known)[number]): number => Math.abs(count - stored) / Math.max(count, stored);
  const differing = known.filter(({ count, stored }) => count !== stored).sort((a, b) => gap(b) - gap(a));
  const agreement = note(
    CODES.agree,
    `${withCommas(known.length - differing.length)} of ${plural(known.length, 'count')}${scope} agree with those stored in ${source}.`,
  );
  if (differing.length === 0) return [agreement];
  const shown = differing
    .slice(0, MOST_SHOWN)
    .map(
      ({ file, population, count, stored }) =>
        `${quote(population)} in ${quote(file)} has ${withCommas(count)} here and ${withCommas(stored)} there`,
    );
  const more =
    differing.length > MOST_SHOWN ? `; and ${differing.length - MOST_SHOWN} more, which compass gate can list` : '';
  return [agreement, warning(CODES.differ, `Counts differ from those in ${source}: ${shown.join('; ')}${more}.`)];
}
