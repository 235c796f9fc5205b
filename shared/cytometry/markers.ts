// Chooses the parents of a gate tree, and the gates under each that are its markers.
import { groupBy } from '../base/collections.ts';
import { InputError, unknownName, unlessBadInput } from '../base/errors.ts';
import { type Notice, note } from '../base/notices.ts';
import { option, words } from '../base/phrase.ts';
import { findName, fold } from '../base/text.ts';
import { plural, quote, quoteList } from '../base/words.ts';
import type { ReadOptions } from '../input/container.ts';
import { type Block, checkMarkers, findBlocks } from '../input/names/blocks.ts';
import { isParent, LINEAGE } from '../input/names/column-name.ts';
import { spellingKey } from './spellings.ts';
import type { GateTree, Population } from './types.ts';

export interface Panel {
  parent: string;
  markers: string[];
  /** The paths of the markers' gates, or of the gates that are already combinations. */
  gates: string[];
  /** Only if the gates are combinations: the mask of each. */
  masks?: number[];
  notices: Notice[];
}

/** Each population's children, by its path. Those at the top are under the empty path. */
type Family = Map<string, Population[]>;

const FUNCTIONAL =
  /ifn|tnf|(^|[^a-z])il[ _-]?\d|cd107|cd154|cd40l|cd137|gzm|grz|granzyme|perforin|mip-?1|gm-?csf|^(154|107a?)\+?$/i;

const markerName = (name: string): string => name.replace(/\s*[+⁺]$/, '').trim() || name;

/** Every population that any sample has, once, with parents before their children. */
export const allPopulations = (trees: readonly GateTree[]): Population[] =>
  [
    ...groupBy(
      trees.flatMap(({ populations }) => populations),
      ({ path }) => path,
    ).values(),
  ].map(([first]) => first);

function findParent(paths: string[], wanted: string, source: string): string {
  const tests = [
    (path: string) => path === wanted.replace(/^\//, ''),
    (path: string) => path.endsWith(`/${wanted}`),
    (path: string) => isParent(path, wanted),
  ];
  const found = tests.map((test) => paths.filter(test)).find(({ length }) => length > 0);
  if (!found) throw unknownName(words`${source}: ${option('parent')}`, 'population', wanted, paths);
  if (found.length === 1) return found[0];
  throw new InputError(
    words`${source}: ${option('parent', wanted)} could be ${quoteList(found)}. Give more of its path.`,
    { code: 'ambiguous' },
  );
}

function setAside(parent: string, children: Population[], used: Population[]): Notice[] {
  const rest = children.filter((child) => !used.includes(child));
  return [...groupBy(rest, ({ kind }) => kind)].map(([kind, group]) =>
    note(
      'gates_set_aside',
      `Set aside ${plural(group.length, kind === 'boolean' ? 'Boolean gate' : 'other gate')} under ${quote(parent)}: ${quoteList(
        group.map(({ name }) => name),
        4,
      )}.`,
    ),
  );
}

const ofMarkers = (parent: string, children: Population[], used: Population[]): Panel => ({
  parent,
  markers: used.map(({ name }) => markerName(name)),
  gates: used.map(({ path }) => path),
  notices: setAside(parent, children, used),
});

function ofCombinations(parent: string, children: Population[], among: Population[], block: Block): Panel {
  const used = [...block.positions.values()].map((at) => among[at]);
  return { ...ofMarkers(parent, children, used), markers: block.markers, masks: [...block.positions.keys()] };
}

function combinationsIn(among: Population[], source: string, markers?: string[]): Block | undefined {
  const names = among.map(({ name }) => name);
  const block = findBlocks(names, source, markers).blocks.find(
    (each) => each.markers.length > 1 && each.positions.size > 1,
  );
  if (!block?.rivals.length) return block;
  throw new InputError(
    words`${source}: the gates ${quoteList(names, 4)} combine several sets of markers. Choose one with ${option('markers')}.`,
    { code: 'ambiguous' },
  );
}

function chosenPanel(parent: string, children: Population[], markers: string[], source: string): Panel {
  const names = children.map(({ name }) => name);
  const found = markers.map(
    (marker) =>
      children[names.indexOf(marker)] ??
      children[findName(names.map(markerName), markerName(marker))] ??
      children[findName(names.map(spellingKey), spellingKey(marker))],
  );
  if (found.every(Boolean)) return ofMarkers(parent, children, found);
  const block = combinationsIn(children, source, markers.map(markerName));
  if (block) return ofCombinations(parent, children, children, block);
  const lacking = markers[found.findIndex((child) => !child)];
  throw unknownName(words`${source}: ${option('markers')}`, `gate under ${quote(parent)} called`, lacking, names);
}

function panelOf(parent: string, family: Family, markers: string[] | undefined, source: string): Panel {
  const children = family.get(parent) ?? [];
  if (markers) return chosenPanel(parent, children, markers, source);
  const gates = children.filter(({ kind }) => kind === 'gate');
  const block = combinationsIn(gates, source);
  const combined = new Set(block?.positions.values());
  const names = new Set(gates.map(({ name }) => fold(markerName(name))));
  const isOpposite = (name: string): boolean => name.endsWith('-') && names.has(fold(name.slice(0, -1)));
  const single = gates.filter(({ name }, at) => !combined.has(at) && !isOpposite(name));
  const hasOwnGates = block?.markers.every((marker) => names.has(fold(marker)));
  if (block && !hasOwnGates) return ofCombinations(parent, children, gates, block);
  if (single.length > 0) return ofMarkers(parent, children, single);
  throw new InputError(
    words`${source}: ${quote(parent)} has no gates under it to take as markers. Choose another ${option('parent')}.`,
    { code: 'invalid_option' },
  );
}

/** The parents whose markers are named like cytokines. Failing that, those with several gates at the end of the tree. */
export function likelyPanels(populations: Population[], source: string, markers?: string[]): Panel[] {
  const family: Family = groupBy(populations, ({ parent = '' }) => parent);
  const panels = [...family.keys()].flatMap((parent) => {
    try {
      return parent === '' ? [] : panelOf(parent, family, markers, source);
    } catch (error) {
      return unlessBadInput(error) ?? [];
    }
  });
  if (markers) return panels;
  const functional = panels.filter((panel) => panel.markers.filter((name) => FUNCTIONAL.test(name)).length > 1);
  if (functional.length > 0)
    return functional.filter(({ parent }) => !functional.some(({ gates }) => gates.includes(parent)));
  return panels.filter(
    ({ markers: names, gates }) =>
      names.length > 1 && !names.some((name) => LINEAGE.test(name)) && !gates.some((path) => family.has(path)),
  );
}

export function choosePanels(populations: Population[], { parent, markers }: ReadOptions, source: string): Panel[] {
  const paths = populations.map(({ path }) => path);
  const family: Family = groupBy(populations, (each) => each.parent ?? '');
  const panels =
    parent === undefined
      ? likelyPanels(populations, source, markers)
      : [panelOf(findParent(paths, parent, source), family, markers, source)];
  if (panels.length === 0)
    throw new InputError(
      words`${source}: no population has ${markers ? 'all of those markers' : 'gates like cytokines'} under it. Choose one with ${option('parent')}. Found: ${quoteList([...family.keys()].filter(Boolean))}.`,
      { code: 'missing_option' },
    );
  for (const panel of panels) checkMarkers(panel.markers, source);
  return panels;
}
