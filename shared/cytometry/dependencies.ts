// Which populations must be gated before which.
import { unique } from '../base/collections.ts';
import { quote } from '../base/words.ts';
import type { GateNode } from './gating.ts';
import { refusalOf } from './refusal.ts';

const dependenciesOf = ({ parent, gate }: GateNode): string[] =>
  unique([
    ...(parent === undefined ? [] : [parent]),
    ...('operands' in gate ? gate.operands.map(({ path }) => path) : []),
  ]);

/** The nodes with these paths, and all that they depend on. */
export function withDependencies(nodes: readonly GateNode[], paths: readonly string[]): GateNode[] {
  const byPath = new Map(nodes.map((node) => [node.path, node]));
  const needed = new Set(paths);
  for (const path of needed) {
    const node = byPath.get(path);
    for (const other of node ? dependenciesOf(node) : []) needed.add(other);
  }
  return nodes.filter(({ path }) => needed.has(path));
}

/**
 * Calls `prepare` on each node that can be gated, after all that it depends on. `prepare` may return a reason to refuse
 * it. The result says, by path, why each of the others cannot be gated.
 */
export function inDependencyOrder(
  nodes: readonly GateNode[],
  prepare: (node: GateNode) => string | undefined = () => undefined,
): Map<string, string> {
  const dependents = new Map<string, GateNode[]>(nodes.map(({ path }) => [path, []]));
  const waitingFor = new Map<string, number>();
  const refusals = new Map<string, string>();
  for (const node of nodes) {
    const others = dependenciesOf(node);
    const lost = others.find((path) => !dependents.has(path));
    if (lost !== undefined)
      refusals.set(node.path, refusalOf(node.path, `it refers to ${quote(lost)}, which is not there`));
    if (node.gate.kind === 'refused') refusals.set(node.path, refusalOf(node.path, node.gate.reason));
    for (const path of others) dependents.get(path)?.push(node);
    waitingFor.set(node.path, others.filter((path) => dependents.has(path)).length);
  }
  const ready = nodes.filter(({ path }) => waitingFor.get(path) === 0);
  for (const node of ready) {
    const reason = refusals.has(node.path) ? undefined : prepare(node);
    if (reason !== undefined) refusals.set(node.path, refusalOf(node.path, reason));
    const refusal = refusals.get(node.path);
    for (const next of dependents.get(node.path) ?? []) {
      if (refusal !== undefined && !refusals.has(next.path)) refusals.set(next.path, refusal);
      waitingFor.set(next.path, (waitingFor.get(next.path) ?? 0) - 1);
      if (waitingFor.get(next.path) === 0) ready.push(next);
    }
  }
  for (const [path, left] of waitingFor)
    if (left > 0 && !refusals.has(path))
      refusals.set(path, refusalOf(path, 'it depends on Boolean gates that refer to each other in a cycle'));
  return refusals;
}
