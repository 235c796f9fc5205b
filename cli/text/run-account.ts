// Says what a run did with the fits that its folder already held.

import type { FitAction } from '../../node/output/reuse.ts';
import type { RunAccount } from '../../node/run/run-in-folder.ts';
import { groupBy } from '../../shared/base/collections.ts';
import { plural } from '../../shared/base/words.ts';

const MOST_LINES = 20;

const wereLost = (files: string[]): string =>
  `${files.join(', ')} ${files.length > 1 ? 'were' : 'was'} missing or damaged`;

function repairLine(what: string, action: FitAction): string[] {
  if (action.did === 'refitted') return [`Ran ${what} again, because ${wereLost(action.files)}.`];
  if (action.did === 'fitted' || action.files.length === 0) return [];
  return [`Mended ${what} from its stored result: ${wereLost(action.files)}.`];
}

export function describeAccount({ summary: { fits }, actions, mended }: RunAccount): string[] {
  const releases = [...actions.values()].flatMap((action) => (action.did === 'kept' ? action.release : []));
  const kept = [...groupBy(releases, (release) => release)].map(
    ([release, { length }]) =>
      `Kept ${fits.length > 1 ? plural(length, 'finished fit') : 'the finished fit'} that compass-ics ${release} made.`,
  );
  const repairs = fits.flatMap(({ name }, index) => {
    const action = actions.get(index);
    return action ? repairLine(fits.length > 1 ? name : 'the fit', action) : [];
  });
  const hasNewChoices = [...actions.values()].some((action) => action.did === 'kept' && action.hasNewChoices);
  const fitted = actions.size - releases.length;
  return [
    ...kept,
    ...(hasNewChoices ? ['Brought the calls, the comparison and the report into line with these options.'] : []),
    ...repairs.slice(0, MOST_LINES),
    ...(kept.length > 0 && mended.length > 0 ? [`Mended the job's own files: ${wereLost(mended)}.`] : []),
    ...(fits.length > 1 && fitted > 0 ? [`Fitted ${fitted} of ${plural(fits.length, 'fit')} in this run.`] : []),
  ];
}
