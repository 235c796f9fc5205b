// Sorts a table's names into blocks of combinations, one per parent, and says what the other names are.

import { firstDuplicate, groupBy, range } from '../../base/collections.ts';
import { InputError } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { option, words } from '../../base/phrase.ts';
import { fold } from '../../base/text.ts';
import { quote, quoteList } from '../../base/words.ts';
import { degreeOf } from '../subsets.ts';
import { type ColumnName, gateKey, isUnion, splitName } from './column-name.ts';
import { inferFamilies } from './infer-markers.ts';
import { combinationParser } from './parse-combination.ts';

export interface Block {
  /** The parent's gate path; empty if the names do not say. */
  parent: string;
  markers: string[];
  /** The position of each combination's column, keyed by its mask. Mask 0 is the all-negative combination. */
  positions: Map<number, number>;
  /** The position of the column that holds the parent's own count. */
  parentPosition?: number;
}

export interface Blocks {
  blocks: Block[];
  /** The reason why each gate-like column is not used, keyed by its position. */
  setAside: Map<number, string>;
}

/** Marker sets are tried from the largest down. Any beyond this many can only be marginals of the larger ones. */
const MOST_PANELS = 64;
const LONGEST_NAME = 4000;

export function checkMarkers(markers: readonly string[], source: string): void {
  if (markers.length > LIMITS.markers) {
    throw new InputError(
      words`${source}: it has ${markers.length} markers, and the limit is ${LIMITS.markers}. Choose some with the ${option('markers')} option.`,
      { code: 'too_large' },
    );
  }
  const twice = firstDuplicate(markers.map(fold));
  if (twice !== undefined)
    throw new InputError(`${source}: two markers are called ${quote(twice)}.`, { code: 'invalid_data' });
}

function blocksOf(
  markers: string[],
  names: ColumnName[],
  unassigned: number[],
  source: string,
  raw: readonly string[],
): Block[] {
  checkMarkers(markers, source);
  const parse = combinationParser(markers);
  const complete = unassigned
    .map((at) => ({ at, ...parse(names[at].gate) }))
    .filter(({ mentioned }) => degreeOf(mentioned) === markers.length);
  return [...groupBy(complete, ({ parent }) => gateKey(parent)).values()].map((group) => {
    const positions = new Map<number, number>();
    for (const { at, positive } of group) {
      const earlier = positions.get(positive);
      if (earlier !== undefined)
        throw new InputError(`${source}: ${quoteList([raw[earlier], raw[at]])} are the same combination. Remove one.`, {
          code: 'invalid_data',
        });
      positions.set(positive, at);
    }
    return { parent: group[0].parent, markers, positions };
  });
}

const isWithin = (gate: string, parent: string): boolean => gateKey(gate).startsWith(gateKey(parent));

/** Whether a block counts cells that a block with more markers also counts, as marginals and ancestor gates do. */
function overlaps(block: Block, larger: Block[], names: ColumnName[]): boolean {
  const gates = [...block.positions.values()].map((at) => gateKey(names[at].gate));
  return larger.some(
    (other) =>
      block.markers.length === 1 ||
      isWithin(block.parent, other.parent) ||
      gates.some((gate) => gateKey(other.parent).startsWith(gate)),
  );
}

function whySetAside({ gate, statistic }: ColumnName, blocks: Block[]): string | undefined {
  if (statistic === 'other') return 'not a count';
  for (const { markers, parent } of blocks) {
    const { mentioned, parent: rest } = combinationParser(markers)(gate);
    if (isUnion(gate) && markers.some((marker) => fold(gate).includes(fold(marker))))
      return 'a union, which overlaps the combinations';
    if (mentioned !== 0 && gateKey(rest) === gateKey(parent)) return 'a marginal, which overlaps the combinations';
  }
  const isGate =
    statistic === 'count' ||
    blocks.some(
      ({ parent }) => parent.includes('/') && gate.includes('/') && (isWithin(gate, parent) || isWithin(parent, gate)),
    );
  return isGate ? 'another gate' : undefined;
}

/** Refuses a name that looks like a misspelt combination, whose cells would otherwise silently join the null subset. */
function refuseNearMiss(gate: string, raw: string, { markers, parent, positions }: Block, source: string): void {
  if (markers.length < 3 || isUnion(gate) || !isWithin(gate, parent) || positions.size === 2 ** markers.length) return;
  const leaf = fold(gate).slice(parent.length);
  const terms = leaf.includes('&')
    ? leaf.split('&').length
    : (leaf.match(/[+-]/g)?.length ?? 0) - markers.join('').split('-').length + 1;
  if (terms >= markers.length && markers.filter((marker) => leaf.includes(fold(marker))).length >= markers.length - 1) {
    throw new InputError(
      `${source}: ${quote(raw)} looks like a combination, but not of the markers ${quoteList(markers)}. Correct or remove it.`,
      { code: 'invalid_data' },
    );
  }
}

export function findBlocks(raw: readonly string[], source: string, chosenMarkers?: string[]): Blocks {
  const names = raw.map((name) => splitName(name.length > LONGEST_NAME ? '' : name));
  let unassigned = range(names.length).filter((at) => names[at].statistic !== 'other' && !isUnion(names[at].gate));
  const panels = chosenMarkers
    ? [{ markers: chosenMarkers, doubt: undefined }]
    : inferFamilies(unassigned.map((at) => names[at].gate));
  const blocks: Block[] = [];
  for (const { markers, doubt } of panels.slice(0, MOST_PANELS)) {
    if (blocks.length > 0 && firstDuplicate(markers.map(fold)) !== undefined) continue;
    const found = blocksOf(markers, names, unassigned, source, raw).filter((block) => !overlaps(block, blocks, names));
    if (doubt && found.length > 0) throw new InputError(words`${source}: ${doubt}`, { code: 'ambiguous' });
    const used = new Set(found.flatMap(({ positions }) => [...positions.values()]));
    unassigned = unassigned.filter((at) => !used.has(at));
    blocks.push(...found);
  }
  for (const block of blocks) {
    const matches = unassigned.filter(
      (at) =>
        block.parent !== '' && gateKey(names[at].gate).replace(/\+$/, '') === gateKey(block.parent).replace(/\+$/, ''),
    );
    if (matches.length > 1)
      throw new InputError(`${source}: ${quoteList(matches.map((at) => raw[at]))} are the same parent. Remove one.`, {
        code: 'invalid_data',
      });
    block.parentPosition = matches[0];
  }
  const used = new Set(blocks.flatMap(({ positions, parentPosition }) => [...positions.values(), parentPosition]));
  const setAside = new Map<number, string>();
  for (const at of range(names.length).filter((position) => !used.has(position))) {
    const reason = whySetAside(names[at], blocks);
    if (reason !== undefined) setAside.set(at, reason);
    if (reason === undefined || reason === 'another gate')
      for (const block of blocks) refuseNearMiss(names[at].gate, raw[at], block, source);
  }
  return { blocks, setAside };
}
