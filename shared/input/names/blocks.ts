// Sorts a table's names into blocks of combinations, one per parent, and says what the other names are.

import { firstDuplicate, groupBy, range } from '../../base/collections.ts';
import { InputError } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import { option, words } from '../../base/phrase.ts';
import { fold } from '../../base/text.ts';
import { quote, quoteList } from '../../base/words.ts';
import { degreeOf } from '../subsets.ts';
import { type ColumnName, gateKey, isUnion, splitName } from './column-name.ts';
import { areLineage, type Family, inferFamilies } from './infer-markers.ts';
import { combinationParser } from './parse-combination.ts';

export interface Block {
  /** The parent's gate path; empty if the names do not say. */
  parent: string;
  markers: string[];
  /** The position of each combination's column, keyed by its mask. Mask 0 is the all-negative combination. */
  positions: Map<number, number>;
  /** The position of the column that holds the parent's own count. */
  parentPosition?: number;
  /** The markers of other panels under the same parent, any of which the user may have meant. */
  rivals: string[][];
  /** Markers that the names have and the user did not list, and that therefore became part of the parent. */
  unlisted: string[];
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

/** A block that may yet be set aside. `twice` holds the positions of two columns that name one combination. */
type Candidate = Block & { twice?: number[] };

function blocksOf(markers: string[], names: ColumnName[], unassigned: number[], source: string): Candidate[] {
  checkMarkers(markers, source);
  const parse = combinationParser(markers);
  const complete = unassigned
    .map((at) => ({ at, ...parse(names[at].gate) }))
    .filter(({ mentioned }) => degreeOf(mentioned) === markers.length);
  return [...groupBy(complete, ({ parent }) => gateKey(parent)).values()].map((group) => {
    const block: Candidate = { parent: group[0].parent, markers, positions: new Map(), rivals: [], unlisted: [] };
    for (const { at, positive } of group) {
      const earlier = block.positions.get(positive);
      if (earlier !== undefined) block.twice ??= [earlier, at];
      block.positions.set(positive, at);
    }
    return block;
  });
}

const beyond = (markers: string[], others: string[]): string[] =>
  markers.filter((marker) => !others.map(fold).includes(fold(marker)));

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

/** Whether an overlapping block is a panel in its own right, and not marginals of `kept` or a few stray gates. */
function isRival({ markers, positions, parent }: Block, kept: Block): boolean {
  const isBeside = gateKey(parent) === gateKey(kept.parent);
  const isEqualBelow = gateKey(parent).startsWith(`${gateKey(kept.parent)}/`) && markers.length === kept.markers.length;
  return (
    (isBeside || isEqualBelow) &&
    markers.length > 1 &&
    positions.size > 2 &&
    !areLineage(markers) &&
    beyond(markers, kept.markers).length > 0
  );
}

/** A slip in a parent's name makes a small block of exactly the combinations that a larger one lacks. */
function refuseStrays(blocks: Block[], raw: readonly string[], source: string): void {
  for (const stray of blocks) {
    const masks = [...stray.positions.keys()];
    const owner = blocks.find(
      ({ markers, positions }) =>
        markers === stray.markers && positions.size > 2 * masks.length && masks.every((mask) => !positions.has(mask)),
    );
    if (owner)
      throw new InputError(
        `${source}: ${quoteList([...stray.positions.values()].map((at) => raw[at]))} has a combination that the parent ${quote(owner.parent)} lacks, under the parent ${quote(stray.parent)}. Correct or remove it.`,
        { code: 'invalid_data' },
      );
  }
}

/** The positions of the names that could be the parent's own gate, by the strictest comparison that finds any. */
function ownGates({ parent, positions }: Block, names: ColumnName[], unassigned: number[]): number[] {
  const withoutPlus = (gate: string): string => gateKey(gate).replace(/\+$/, '');
  const comparisons = [
    (gate: string) => gateKey(gate) === gateKey(parent),
    (gate: string) => withoutPlus(gate) === withoutPlus(parent),
    // flowWorkspace shortens each path as far as it stays unique. That match is trusted only for want of another total.
    (gate: string) => !positions.has(0) && gateKey(gate).endsWith(`/${gateKey(parent)}`),
  ];
  const matches = comparisons.map((isSame) => unassigned.filter((at) => isSame(names[at].gate)));
  return parent === '' ? [] : (matches.find((found) => found.length > 0) ?? []);
}

/** Compares the user's markers with those that the names show, in case they were meant to drop some. */
function checkChosen(chosen: string[], families: Family[], blocks: Block[], names: ColumnName[], source: string): void {
  const larger = families.filter(
    ({ markers }) => markers.length > chosen.length && beyond(chosen, markers).length === 0,
  );
  if (blocks.length === 0 && larger.length > 0)
    throw new InputError(
      words`${source}: its combinations are of ${quoteList(larger[0].markers)}, and ${option('markers')} must list them all. To fit fewer, use ${option('filter_specific_markers', beyond(larger[0].markers, chosen))}.`,
      { code: 'invalid_option' },
    );
  for (const block of blocks) {
    const [first] = block.positions.values();
    const family = larger.find(({ members }) => members.includes(names[first].gate));
    block.unlisted = beyond(family?.markers ?? [], chosen);
  }
}

export function findBlocks(raw: readonly string[], source: string, chosenMarkers?: string[]): Blocks {
  const names = raw.map((name) => splitName(name.length > LONGEST_NAME ? '' : name));
  let unassigned = range(names.length).filter((at) => names[at].statistic !== 'other' && !isUnion(names[at].gate));
  const families = inferFamilies(unassigned.map((at) => names[at].gate));
  const panels = chosenMarkers ? [{ markers: chosenMarkers, doubt: undefined }] : families;
  const blocks: Block[] = [];
  for (const { markers, doubt } of panels.slice(0, MOST_PANELS)) {
    if (blocks.length > 0 && firstDuplicate(markers.map(fold)) !== undefined) continue;
    const candidates = blocksOf(markers, names, unassigned, source);
    const found = candidates.filter((block) => !overlaps(block, blocks, names));
    for (const kept of blocks) if (candidates.some((block) => isRival(block, kept))) kept.rivals.push(markers);
    const twice = found.find((block) => block.twice)?.twice;
    if (twice)
      throw new InputError(
        `${source}: ${quoteList(twice.map((at) => raw[at]))} are the same combination. Remove one.`,
        {
          code: 'invalid_data',
        },
      );
    if (doubt && found.length > 0) throw new InputError(words`${source}: ${doubt}`, { code: 'ambiguous' });
    const used = new Set(found.flatMap(({ positions }) => [...positions.values()]));
    unassigned = unassigned.filter((at) => !used.has(at));
    blocks.push(...found);
  }
  if (chosenMarkers) checkChosen(chosenMarkers, families, blocks, names, source);
  if (blocks.every(({ unlisted }) => unlisted.length === 0)) refuseStrays(blocks, raw, source);
  for (const block of blocks) {
    const all = ownGates(block, names, unassigned);
    // Beside "CD4 | Count", a column called "CD4 count" is a clinical figure.
    const matches = all.length > 1 ? all.filter((at) => !/^cd[48] counts?$/i.test(raw[at])) : all;
    if (matches.length > 1)
      throw new InputError(`${source}: ${quoteList(matches.map((at) => raw[at]))} are the same parent. Remove one.`, {
        code: 'invalid_data',
      });
    block.parentPosition = matches[0];
  }
  const inPanels = new Set(families.flatMap(({ members }) => (members.length > 2 ? members : [])));
  const used = new Set(blocks.flatMap(({ positions, parentPosition }) => [...positions.values(), parentPosition]));
  const setAside = new Map<number, string>();
  for (const at of range(names.length).filter((position) => !used.has(position))) {
    const reason = whySetAside(names[at], blocks);
    if (reason !== undefined) setAside.set(at, reason);
    else if (blocks.length > 0 && inPanels.has(names[at].gate)) setAside.set(at, 'another panel');
    if ((reason === undefined || reason === 'another gate') && !(chosenMarkers && inPanels.has(names[at].gate)))
      for (const block of blocks) refuseNearMiss(names[at].gate, raw[at], block, source);
  }
  return { blocks, setAside };
}
