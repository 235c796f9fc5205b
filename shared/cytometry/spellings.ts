// Gates that were named by hand, on different days, are spelled in different ways. This gives each one spelling.
import { groupBy, unique } from '../base/collections.ts';
import { type Notice, note } from '../base/notices.ts';
import { fold } from '../base/text.ts';
import { quote, quoteList } from '../base/words.ts';
import type { GateNode } from './gating.ts';
import type { GateTree, Population } from './types.ts';

const GREEK: Record<string, string> = { α: 'a', β: 'b', γ: 'g' };
/** Any other hyphen may be a minus sign. */
const CYTOKINE_HYPHEN = /(?<=il|mip)[-_](?=\d)|(?<=ifn|tnf)[-_](?=[abg](?![a-z]))|(?<=gm)[-_](?=csf)/g;

/** Ignores case, spaces, Greek letters, the hyphen in a cytokine's name and a closing plus. */
export const spellingKey = (name: string): string =>
  fold(name)
    .replace(/\s/g, '')
    .replace(/[αβγ]/g, (letter) => GREEK[letter])
    .replace(CYTOKINE_HYPHEN, '')
    .replace(/(?<![+-])\+$/, '');

type Keyed = Population & { key: string };

function keyed({ populations }: GateTree): Keyed[] {
  const keys = new Map<string | undefined, string>();
  return populations.map((population) => {
    const key = `${keys.get(population.parent) ?? ''}\n${spellingKey(population.name)}`;
    keys.set(population.path, key);
    return { ...population, key };
  });
}

/** The spellings of each gate that has several, commonest first. Two gates of one sample are never the same gate. */
function spellingsIn(trees: Keyed[][]): Map<string, string[]> {
  const doubled = unique(
    trees.flatMap((tree) => [...groupBy(tree, ({ key }) => key)].flatMap(([key, alike]) => (alike[1] ? key : []))),
  );
  const spellings = new Map<string, string[]>();
  for (const [key, alike] of groupBy(trees.flat(), ({ key }) => key)) {
    const names = [...groupBy(alike, ({ name }) => name)].sort(([, a], [, b]) => b.length - a.length);
    if (names.length > 1 && !doubled.some((each) => `${key}\n`.startsWith(`${each}\n`)))
      spellings.set(
        key,
        names.map(([name]) => name),
      );
  }
  return spellings;
}

function respelled({ gating }: GateTree, own: Keyed[], spellings: Map<string, string[]>): Partial<GateTree> {
  const paths = new Map<string, string>();
  const moved = (path: string): string => paths.get(path) ?? path;
  const parentOf = ({ parent }: { parent?: string }): { parent?: string } =>
    parent === undefined ? {} : { parent: moved(parent) };
  const populations = own.map(({ key, ...population }) => {
    const name = spellings.get(key)?.[0] ?? population.name;
    const path = population.parent === undefined ? name : `${moved(population.parent)}/${name}`;
    if (path === population.path) return population;
    paths.set(population.path, path);
    return { ...population, ...parentOf(population), name, path, writtenPath: population.path };
  });
  // A name may hold a slash, so a new path could be one that is taken.
  if (paths.size === 0 || unique(populations.map(({ path }) => path)).length < own.length) return {};
  const nodes = gating.nodes.map(
    ({ path, gate, ...node }): GateNode => ({
      path: moved(path),
      ...parentOf(node),
      gate:
        'operands' in gate
          ? { ...gate, operands: gate.operands.map((operand) => ({ ...operand, path: moved(operand.path) })) }
          : gate,
    }),
  );
  return { populations, gating: { ...gating, nodes } };
}

export function withOneSpelling<Tree extends GateTree>(
  source: string,
  trees: Tree[],
): { trees: Tree[]; notices: Notice[] } {
  const all = trees.map(keyed);
  const spellings = spellingsIn(all);
  if (spellings.size === 0) return { trees, notices: [] };
  const changes = unique([...spellings.values()].map(([name, ...others]) => `${quoteList(others)} as ${quote(name)}`));
  return {
    trees: trees.map((tree, at) => ({ ...tree, ...respelled(tree, all[at], spellings) })),
    notices: [note('gate_spellings', `${source}: some samples spell a gate differently. Read ${changes.join('; ')}.`)],
  };
}
