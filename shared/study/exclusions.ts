// Says in plain words who and what a fit left out.
import { groupBy } from '../base/collections.ts';
import { plural, quote, withCommas } from '../base/words.ts';
import type { Exclusion } from './study.ts';

const PEOPLE_WITH_CELLS = /^colSums\(x(>=?)(\d{1,9})L?\)(>=?)(\d{1,9})L?$/;
const CELLS_IN_ALL = /^colSums\(x\)(>=?)(\d{1,9})L?$/;

const leastPassing = (operator: string, bound: string): number => Number(bound) + (operator === '>' ? 1 : 0);

/** What a filter asks of a subset, and how a subset fails it. `undefined` unless its form is one that we know. */
export function filterInWords(filter: string): { kept: string; dropped: string } | undefined {
  const body = filter.replace(/\s/g, '').replace(/^function\(x\)/, '');
  const each = PEOPLE_WITH_CELLS.exec(body);
  if (each) {
    const people = leastPassing(each[3], each[4]);
    const cells = `${each[1] === '>' ? 'more than' : 'at least'} ${plural(Number(each[2]), 'such cell')} after stimulation`;
    return {
      kept: `at least ${plural(people, 'individual')} had ${cells}`,
      dropped: `${people === 1 ? 'nobody' : `fewer than ${withCommas(people)} individuals`} had ${cells}`,
    };
  }
  const all = CELLS_IN_ALL.exec(body);
  if (!all) return undefined;
  const cells = plural(leastPassing(all[1], all[2]), 'such cell');
  return {
    kept: `the stimulated samples together had at least ${cells}`,
    dropped: `the stimulated samples together had fewer than ${cells}`,
  };
}

export const whyFiltered = (filter: string): string =>
  filterInWords(filter)?.dropped ?? `ruled out by the filter ${quote(filter)}`;

/** One sentence for each reason. `listed` writes the names of the samples, individuals or markers that share it. */
export function exclusionsInWords(excluded: Exclusion[], listed: (names: string[]) => string): string[] {
  return [...groupBy(excluded, ({ kind, reason }) => `${kind}: ${reason}`).values()].map((group) => {
    const { kind, name, reason } = group[0];
    if (kind === 'subsets') return `${name} ${name.startsWith('1 ') ? 'was' : 'were'} not tested: ${reason}.`;
    return `Left out ${kind}${group.length > 1 ? 's' : ''} ${listed(group.map((each) => each.name))}: ${reason}.`;
  });
}
