// From an FCS file and its gates to counts.
import { unique } from '../base/collections.ts';
import { InputError, unknownName } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { warning } from '../base/notices.ts';
import type { InputFile } from '../input/file.ts';
import { withBytes } from './byte-reader.ts';
import { withDependencies } from './dependencies.ts';
import { readLayout } from './fcs.ts';
import { BLOCK_EVENTS, readBlocks } from './fcs-events.ts';
import { createGater, type Members } from './gater.ts';
import type { Gating } from './gating.ts';
import { overLimit } from './refusal.ts';
import type { CombinationCounts, CountRequest, GatedFile } from './types.ts';

/** Combinations below this are counted in an array, which is faster than a map. */
const COMMON_COMBINATIONS = 2 ** 12;

interface Tally {
  addBlock(): void;
  result(): CombinationCounts;
}

function createTally(name: string, parent: Members, markers: readonly Members[]): Tally {
  const combinationOf = new Int32Array(BLOCK_EVENTS);
  const common = new Float64Array(Math.min(2 ** markers.length, COMMON_COMBINATIONS));
  const others = new Map<number, number>();
  return {
    addBlock() {
      combinationOf.fill(0);
      for (const [bit, { events }] of markers.entries())
        for (let at = 0; at < events.length; at++) combinationOf[events[at]] |= 1 << bit;
      const { events } = parent;
      for (let at = 0; at < events.length; at++) {
        const combination = combinationOf[events[at]];
        if (combination < common.length) common[combination]++;
        else others.set(combination, (others.get(combination) ?? 0) + 1);
      }
      if (others.size > LIMITS.rows) throw overLimit(name, LIMITS.rows, 'combinations of markers');
    },
    result: () => ({
      parentCount: parent.count,
      combinations: [...common.entries(), ...others].filter(([, count]) => count > 0).sort(([a], [b]) => a - b),
    }),
  };
}

function requestedPaths(name: string, { nodes }: Gating, requests: readonly CountRequest[]): string[] {
  if (requests.some(({ markers }) => markers.length > LIMITS.markers)) throw overLimit(name, LIMITS.markers, 'markers');
  const paths = unique(requests.flatMap(({ parent, markers }) => (parent === '' ? markers : [parent, ...markers])));
  const known = nodes.map(({ path }) => path);
  const unknown = paths.find((path) => !known.includes(path));
  if (unknown !== undefined) throw unknownName(name, 'population', unknown, known);
  return paths;
}

/** Streams the file once, in constant memory. */
export function gateFile(
  file: InputFile,
  gating: Gating,
  requests: readonly CountRequest[],
  populations: 'all' | 'needed',
): Promise<GatedFile> {
  return withBytes(file, async (reader) => {
    const requested = requestedPaths(file.name, gating, requests);
    const nodes = populations === 'all' ? gating.nodes : withDependencies(gating.nodes, requested);
    const layout = await readLayout(reader);
    const { members, refusals, gate } = createGater(layout, gating, nodes);
    const refused = requested.find((path) => refusals.has(path));
    if (refused !== undefined) throw new InputError(`${file.name}: ${refusals.get(refused)}`, { code: 'invalid_data' });
    const membersOf = (path: string): Members => members.get(path) as Members;
    const tallies = requests.map(({ parent, markers }) =>
      createTally(file.name, membersOf(parent), markers.map(membersOf)),
    );
    for await (const block of readBlocks(reader, layout)) {
      gate(block);
      for (const tally of tallies) tally.addBlock();
    }
    const gated = nodes.filter(({ path }) => members.has(path));
    return {
      events: layout.header.events,
      counts: Object.fromEntries(gated.map(({ path }) => [path, membersOf(path).count])),
      requests: tallies.map((tally) => tally.result()),
      notices: [
        ...layout.header.notices,
        ...unique(refusals.values()).map((refusal) => warning('population_not_gated', `${file.name}: ${refusal}`)),
      ],
    };
  });
}
