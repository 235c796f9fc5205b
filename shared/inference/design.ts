// Decides who takes part in a comparison, and refuses one that no permutation can test.
import { groupBy, range } from '../base/collections.ts';
import { InputError } from '../base/errors.ts';
import { type Notice, note } from '../base/notices.ts';
import { option, type Words, words } from '../base/phrase.ts';
import { plural, quote, quoteList } from '../base/words.ts';
import type { Grouping } from './grouping.ts';

/** Every array has an entry for each individual of one fit. */
export interface DesignInput {
  individuals: readonly string[];
  groups: Grouping;
  /** Labels are permuted only among individuals of the same block. */
  blocks?: readonly (string | null)[];
  /** Who is to be compared. By default, everyone. */
  included?: readonly boolean[];
  /** The person behind each individual, and the column that says so, if a person may have several rows. */
  people?: { column: string; labels: readonly (string | null)[] };
}

export interface Design {
  levels: string[];
  sizes: number[];
  /** The individuals who take part, block by block, and by group within a block. The other fields follow this order. */
  rows: number[];
  /** Positions in `levels`. */
  labels: number[];
  blocks: [from: number, to: number][];
  /** There are two groups, and each block holds one member of each. */
  paired: boolean;
}

const refusal = (text: Words): InputError => new InputError(text, { code: 'invalid_option' });

function refuseRepeatedPeople({ people, blocks, groups }: DesignInput, rows: number[]): void {
  if (!people) return;
  const known = rows.filter((i) => people.labels[i] !== null);
  const repeated = [...groupBy(known, (i) => people.labels[i] ?? '')].filter(([, own]) => own.length > 1);
  if (repeated.length === 0) return;
  const isOnePerson = (own: number[]): boolean => own.every((i) => people.labels[i] === people.labels[own[0]]);
  if (blocks && [...groupBy(known, (i) => blocks[i]).values()].every(isOnePerson)) return;
  const pairing = repeated.some(([, own]) => own.some((i) => groups.labels[i] !== groups.labels[own[0]]))
    ? words`To compare each person with themselves, use ${option('within', people.column)}.`
    : words`Nobody is in two groups, so ${option('within')} cannot pair them.`;
  throw refusal(
    words`The same person has several rows (${quote(people.column)} ${quoteList(
      repeated.map(([name]) => name),
      3,
    )}), and a test would count them as different people. ${pairing} To compare different people, keep one row of each, such as one visit, with ${option('subset')}.`,
  );
}

function checkedLevels({ groups, individuals }: DesignInput, rows: number[]): string[] {
  const members = groupBy(rows, (i) => groups.labels[i]);
  const levels = groups.levels.filter((level) => members.has(level));
  if (levels.length < 2)
    throw refusal(
      words`A comparison needs at least two groups, but ${option('group')} gives ${levels.length === 0 ? 'none' : `only one group, ${quote(levels[0])},`} among these individuals. Groups can be compared only inside one fit.`,
    );
  const alone = levels.filter((level) => members.get(level)?.length === 1);
  if (alone.length === 0) return levels;
  const who = individuals[members.get(alone[0])?.[0] ?? 0];
  const others = alone.length > 1 ? `, and so it is with ${plural(alone.length - 1, 'other group')}` : '';
  throw refusal(
    words`The group ${quote(alone[0])} has only one individual, ${quote(who)}${others}. Each group needs at least two. Choose another ${option('group')}, or leave that group out with ${option('subset')}.`,
  );
}

export function designOf(input: DesignInput, tell: (notice: Notice) => void): Design {
  const { individuals, groups, blocks, included } = input;
  let rows = range(individuals.length).filter((i) => included?.[i] ?? true);
  const keep = (isKept: (i: number) => boolean, code: string, reason: Words): void => {
    const lost = rows.filter((i) => !isKept(i)).map((i) => individuals[i]);
    if (lost.length > 0) tell(note(code, words`Left out ${quoteList(lost, 40)}: ${reason}.`));
    rows = rows.filter(isKept);
  };
  keep((i) => groups.labels[i] !== null, 'missing_group', 'the group is missing');
  keep((i) => blocks?.[i] !== null, 'missing_block', words`the value for ${option('within')} is missing`);
  checkedLevels(input, rows);
  refuseRepeatedPeople(input, rows);
  const mixed = [...groupBy(rows, (i) => blocks?.[i]).values()].filter((own) =>
    own.some((i) => groups.labels[i] !== groups.labels[own[0]]),
  );
  if (mixed.length === 0)
    throw refusal(
      words`No value of ${option('within')} occurs in more than one group, so there is nothing to compare inside it. To compare different people, drop it, and keep one row of each with ${option('subset')}.`,
    );
  const complete = new Set(mixed.flat());
  keep((i) => complete.has(i), 'incomplete_block', 'the pair or block is incomplete, with nobody from another group');
  const levels = checkedLevels(input, rows);
  const labelOf = (i: number): number => levels.indexOf(groups.labels[i] ?? '');
  const ordered = mixed.flatMap((own) => own.sort((a, b) => labelOf(a) - labelOf(b)));
  const labels = ordered.map(labelOf);
  let end = 0;
  return {
    levels,
    sizes: levels.map((_, g) => labels.filter((label) => label === g).length),
    rows: ordered,
    labels,
    blocks: mixed.map(({ length }) => {
      end += length;
      return [end - length, end];
    }),
    paired: levels.length === 2 && mixed.every(({ length }) => length === 2),
  };
}
