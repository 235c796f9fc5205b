// Infers the markers from the whole set of column names. One name cannot tell the hyphen of IL-2 from a
// minus sign, but across a table signs vary and hyphens do not.

import { groupBy, range, unique } from '../../base/collections.ts';
import { option, type Phrase, words } from '../../base/phrase.ts';
import { fold } from '../../base/text.ts';
import { quote } from '../../base/words.ts';
import { gateKey, isUnion, LINEAGE, splitPath } from './column-name.ts';

/** A set of columns that look like combinations of the same markers. */
export interface Family {
  markers: string[];
  members: string[];
  /** If the markers are only a guess, this says why. */
  doubt?: Phrase;
}

const trimMarker = (text: string): string => text.replace(/^[\s/_,.&:;]+|\s+$/g, '');

/** Finds the markers in names such as IFNg&!IL2, or openCyto's /cd3/cd4/!cd4:TNFa&cd4:IFNg. */
function booleanFamilies(names: string[], gates: ReadonlySet<string>): Family[] {
  const split = names.map((name) => ({ name, parts: name.split(/&+/).map((part) => part.trim()) }));
  const later = new Set(split.flatMap(({ parts }) => parts.slice(1)).map((part) => part.replace(/^!\s*/, '')));
  const negatedFirst = split.flatMap(({ parts }) =>
    parts[0].includes('!') ? [parts[0].slice(parts[0].indexOf('!') + 1).trim()] : [],
  );
  const known = unique([...negatedFirst, ...later]).sort((a, b) => b.length - a.length);
  const families = split.map(({ name, parts }) => {
    const head = parts[0].replace(/!\s*/, '');
    const first = known.find((marker) => head === marker || head.endsWith(`/${marker}`)) ?? splitPath(head, gates)[1];
    let markers = [first, ...parts.slice(1).map((part) => part.replace(/^!\s*/, ''))];
    // openCyto qualifies each marker with its parent, and may end it with a plus.
    const qualifier = /^.*:|^.*\+\/|^cd[48]\//i.exec(markers[markers.length - 1])?.[0] ?? '';
    if (qualifier)
      markers = markers.map((marker) => (marker.startsWith(qualifier) ? marker.slice(qualifier.length) : marker));
    if (markers.every((marker) => marker.endsWith('+'))) markers = markers.map((marker) => marker.slice(0, -1));
    return { markers, members: [name] };
  });
  return families.filter(({ markers }) => !markers.includes(''));
}

/** Matches what follows the hyphen in a marker's name: IL-2, MIP-1b, TNF-α, IFN-gamma, GM-CSF. */
const AFTER_HYPHEN = /^(\d|[α-ω]|(alpha|beta|gamma|csf|dr|[a-z])($|[^a-z\d]))/i;

function signedFamily(names: string[], gates: ReadonlySet<string>): Family | undefined {
  const [name] = names;
  let ends = range(name.length).filter((at) => /[+-]/.test(name[at]) && names.some((other) => other[at] !== name[at]));
  const complete = unique(names).length >= 2 ** ends.length - 1;
  // Whatever comes before CD4+/ or CD8-/ is the path, even if its signs vary.
  const pathLength = /^.*cd[348][ab]?[+-]\//i.exec(name)?.[0].length ?? 0;
  ends = ends.filter((end) => end >= pathLength);
  if (ends.length === 0) return undefined;
  // Signs can vary between parents too, as in CD4+CD8-/… and CD4-CD8+/….
  const lastSlash = ends.findLastIndex((end, j) => /[+-]\s?\//.test(name.slice(end, ends[j + 1] ?? end)));
  if (ends.length - lastSlash > 2) ends = ends.slice(lastSlash + 1);
  while (ends.length > 1 && name[ends[0] + 1] === '/' && LINEAGE.test(splitPath(name.slice(0, ends[0]), gates)[1]))
    ends.shift();

  const start = ends[0] - splitPath(name.slice(0, ends[0]), gates)[1].length;
  const markers: string[] = [];
  let doubt: Phrase | undefined;
  for (let at = start, from = start; at < name.length; at++) {
    if (!/[+-]/.test(name[at])) continue;
    const before = trimMarker(name.slice(from, at));
    const isSign = ends.includes(at) || name[at] === '+' || /^($|[\s/&_])/.test(name.slice(at + 1, at + 2));
    if (isSign) {
      if (ends.includes(at) || markers.length > 0 || !LINEAGE.test(before)) markers.push(before);
      from = at + 1;
    } else if (!complete && (/^\d+$/.test(before) || !AFTER_HYPHEN.test(name.slice(at + 1)))) {
      doubt = words`in ${quote(name)}, the "-" after ${quote(before)} could be a hyphen or a marker that is never positive. List the markers with the ${option('markers')} option.`;
    }
  }
  // In a name such as CD4G+T+2-, nothing separates the parent from the first marker.
  if (start === 0 && markers.length > 0) {
    const fused = [...gates]
      .filter((gate) => LINEAGE.test(gate) && fold(markers[0]).startsWith(gate))
      .sort((a, b) => b.length - a.length)[0];
    const separated = /^(.*[._ ])?cd[48]([._ ]T([._ ]?cells?)?)?[._ ](?=.*[a-z])/i.exec(markers[0])?.[0];
    const parent = separated ?? fused ?? /^cd[48](?![ab]$)/i.exec(markers[0])?.[0] ?? '';
    const rest = markers[0].slice(parent.length);
    if (rest !== '' && !/^\d+[a-z]{0,2}$/i.test(rest)) markers[0] = trimMarker(rest);
  }
  return markers.includes('') ? undefined : { markers, members: names, doubt };
}

/** Finds the markers in names such as IFNg+IL-2-TNF+, with or without spaces or slashes between the markers. */
function signedFamilies(names: string[], gates: ReadonlySet<string>): Family[] {
  const tidy = (name: string): string => name.replace(/ (?=[+-])/g, '').replace(/([+-]) ?\/ ?/g, '$1/');
  const skeletons = groupBy(names, (name) => tidy(name).toLowerCase().replace(/[+-]/g, '±'));
  return [...skeletons.values()].flatMap((group) => {
    const family = signedFamily(group.map(tidy), gates);
    return family ? [{ ...family, members: group }] : [];
  });
}

/** Whether the markers only divide cells into populations, as the quadrants of CD4 and CD8 do. */
export const areLineage = (markers: readonly string[]): boolean => markers.every((marker) => LINEAGE.test(marker));

function rank({ markers }: Family): number {
  if (markers.length === 1) return 2;
  return areLineage(markers) ? 1 : 0;
}

/** Families with the same markers are merged, whatever their order. Larger ones come first, but functions before lineages. */
export function inferFamilies(names: string[]): Family[] {
  const gates = new Set(names.map(gateKey));
  const candidates = names.filter((name) => !isUnion(name));
  const isBoolean = (name: string): boolean => name.includes('!') || (name.includes('&') && !/-\s?(&|$)/.test(name));
  const booleans = booleanFamilies(candidates.filter(isBoolean), gates);
  const signed = signedFamilies(
    candidates.filter((name) => !isBoolean(name) && /[+-]$/.test(name)),
    gates,
  );
  const merged = groupBy([...booleans, ...signed], ({ markers }) => markers.map(fold).sort().join('\n'));
  return (
    [...merged.values()]
      .map((same) => ({ ...same[0], members: same.flatMap(({ members }) => members) }))
      // A single name such as "Q&A" is taken to be metadata, unless no other name looks like a combination.
      .filter(({ members }, _, all) => members.length > 1 || all.length === 1 || members[0].includes('!'))
      .sort((a, b) => rank(a) - rank(b) || b.markers.length - a.markers.length || b.members.length - a.members.length)
  );
}
