// New names for markers in a report or a figure. The stored result keeps its own.
import { unique } from '../base/collections.ts';
import { InputError, unknownName } from '../base/errors.ts';
import { option, words } from '../base/phrase.ts';
import { findName, fold } from '../base/text.ts';
import { quote, quoteList } from '../base/words.ts';
import type { FittedResult } from '../result/schema.ts';
import type { FitData } from './data.ts';
import { allMarkers } from './view.ts';

type Renaming = Record<string, string>;

/** Refuses a marker that no fit has. In a job, each fit may have only some of them. */
function checkRenaming(markers: string[], rename: Renaming = {}): void {
  const unknown = Object.keys(rename).find((from) => findName(markers, from) < 0);
  if (unknown !== undefined) throw unknownName(option('rename'), 'marker', unknown, markers);
}

function renamedMarkers(markers: string[], rename: Renaming = {}): string[] {
  const changes = Object.entries(rename).filter(([from]) => findName(markers, from) >= 0);
  if (changes.length === 0) return markers;
  const names = [...markers];
  for (const [from, to] of changes) names[findName(markers, from)] = to;
  const odd = names.find((name) => /[&!]/.test(name));
  if (odd !== undefined)
    throw new InputError(words`${option('rename')}: ${quote(odd)} has & or !, which the names of subsets need.`, {
      code: 'invalid_option',
    });
  if (unique(names.map(fold)).length < names.length)
    throw new InputError(words`${option('rename')} gives two markers the same name: ${quoteList(names)}.`, {
      code: 'invalid_option',
    });
  return names;
}

export function renamedFits(fits: FitData[], rename?: Renaming): FitData[] {
  checkRenaming(allMarkers(fits), rename);
  return fits.map((fit) => ({ ...fit, markers: renamedMarkers(fit.markers, rename) }));
}

export function renamedResult(result: FittedResult, rename?: Renaming): FittedResult {
  checkRenaming(result.markers, rename);
  const markers = renamedMarkers(result.markers, rename);
  if (markers === result.markers) return result;
  const subsets = result.data.categories.map((flags) =>
    markers.map((marker, at) => (flags[at] ? marker : `!${marker}`)).join('&'),
  );
  return { ...result, markers, subsets };
}
