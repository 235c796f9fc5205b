// Passes a block of events down a tree of gates.
import { Columns, type Events } from './columns.ts';
import { inDependencyOrder } from './dependencies.ts';
import type { FcsLayout } from './fcs.ts';
import { BLOCK_EVENTS, type Block } from './fcs-events.ts';
import type { BooleanGate, GateNode, Gating } from './gating.ts';
import { attempt, Refusal } from './refusal.ts';
import { type ShapeTest, shapeTest } from './shapes.ts';

const GRID_BYTES = 64 * 2 ** 20;

/** A population's part of the latest block. */
export interface Members {
  events: Events;
  /** 1 or 0 for each event of the block. */
  holds: Uint8Array;
  /** Its events in all blocks so far. */
  count: number;
}

export interface Gater {
  /** By path. The empty path stands for all events. */
  members: Map<string, Members>;
  /** Why each population that is not among the members cannot be gated. */
  refusals: Map<string, string>;
  gate(block: Block): void;
}

const noMembers = (): Members => ({ events: new Uint16Array(0), holds: new Uint8Array(BLOCK_EVENTS), count: 0 });

function booleanTest({ kind, operands }: BooleanGate, membersOf: (path: string) => Members): ShapeTest {
  // An AND holds the events that no operand lacks, so every kind is a search for one operand that settles it.
  const terms = operands.map(({ path, isNegated }) => ({
    holds: membersOf(path).holds,
    flip: Number(Boolean(isNegated) !== (kind === 'and')),
  }));
  return (events, inside) => {
    inside.fill(0);
    for (const { holds, flip } of terms)
      for (let at = 0; at < events.length; at++) inside[events[at]] |= holds[events[at]] ^ flip;
    if (kind !== 'or') for (let at = 0; at < events.length; at++) inside[events[at]] ^= 1;
  };
}

function gatingStep(own: Members, parent: Members, test: ShapeTest, flip: number): (inside: Uint8Array) => void {
  const list = new Uint16Array(BLOCK_EVENTS);
  return (inside) => {
    const { events } = parent;
    const { holds } = own;
    if (events.length > 0) test(events, inside);
    holds.fill(0);
    let size = 0;
    for (let at = 0; at < events.length; at++) {
      const event = events[at];
      const isHeld = inside[event] ^ flip;
      holds[event] = isHeld;
      list[size] = event;
      size += isHeld;
    }
    own.events = list.subarray(0, size);
    own.count += size;
  };
}

/** `nodes` are those of the gating that are wanted, with all that they depend on. */
export function createGater(layout: FcsLayout, gating: Gating, nodes: readonly GateNode[]): Gater {
  const columns = new Columns(layout, gating);
  const budget = { bytes: GRID_BYTES };
  const everyEvent = Uint16Array.from({ length: BLOCK_EVENTS }, (_, event) => event);
  const inside = new Uint8Array(BLOCK_EVENTS);
  const root = noMembers();
  root.holds.fill(1);
  const members = new Map([['', root]]);
  const membersOf = (path: string): Members => members.get(path) as Members;
  const steps: ReturnType<typeof gatingStep>[] = [];
  const refusals = inDependencyOrder(nodes, ({ path, parent = '', gate }) => {
    if (gate.kind === 'refused') return gate.reason;
    const test = attempt(() => ('operands' in gate ? booleanTest(gate, membersOf) : shapeTest(gate, columns, budget)));
    if (test instanceof Refusal) return test.message;
    members.set(path, noMembers());
    steps.push(gatingStep(membersOf(path), membersOf(parent), test, 'isNegated' in gate && gate.isNegated ? 1 : 0));
    return undefined;
  });
  function gate(block: Block): void {
    columns.moveTo(block);
    root.events = everyEvent.subarray(0, block.size);
    root.count += block.size;
    for (const step of steps) step(inside);
  }
  return { members, refusals, gate };
}
