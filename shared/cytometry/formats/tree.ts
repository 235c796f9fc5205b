// What the readers share: a tree of populations, as it is built.
import { LIMITS } from '../../base/limits.ts';
import { inDependencyOrder } from '../dependencies.ts';
import type { CalibrationTable, Gate, GateNode, Matrix, Point } from '../gating.ts';
import { gateOrRefused, overLimit, refuse } from '../refusal.ts';
import type { GateTree, Population } from '../types.ts';

export class TreeBuilder {
  readonly #file: string;
  readonly #populations: Population[] = [];
  readonly #nodes = new Map<string, GateNode>();

  constructor(file: string) {
    this.#file = file;
  }

  /** Returns the population's path. If `readGate` refuses, only this population and its dependents are lost. */
  add({ parent, kind, storedCount, name: written }: Omit<Population, 'path'>, readGate: () => Gate): string {
    const name = written || '(unnamed)';
    const path = parent === undefined ? name : `${parent}/${name}`;
    if (path.length > LIMITS.pathCharacters)
      throw overLimit(this.#file, LIMITS.pathCharacters, "characters in a gate's path");
    if (this.#nodes.size >= LIMITS.populations)
      throw overLimit(this.#file, LIMITS.populations, 'populations in a sample');
    const namesake = this.#nodes.get(path);
    if (namesake) namesake.gate = { kind: 'refused', reason: 'two populations have that path' };
    else {
      const place = { path, ...(parent !== undefined && { parent }) };
      this.#nodes.set(path, { ...place, gate: gateOrRefused(readGate) });
      this.#populations.push({ ...place, name, kind, ...(storedCount !== undefined && { storedCount }) });
    }
    return path;
  }

  finish(matrices: Matrix[], tables: CalibrationTable[] = []): GateTree {
    const nodes = [...this.#nodes.values()];
    const refusals = inDependencyOrder(nodes);
    const populations = this.#populations.map((population) =>
      refusals.has(population.path) ? { ...population, refusal: refusals.get(population.path) } : population,
    );
    return { populations, gating: { nodes, matrices, tables } };
  }
}

export function pairOf<T>(items: readonly T[], what: string): [T, T] {
  return items.length === 2 ? [items[0], items[1]] : refuse(`it has ${items.length} ${what} where it needs 2`);
}

export function checkedCorners(corners: Point[]): Point[] {
  if (corners.length < 3) refuse('its polygon has fewer than 3 corners');
  if (corners.length > LIMITS.vertices) refuse(`its polygon has over ${LIMITS.vertices} corners`);
  if (!corners.every((corner) => corner.every(Number.isFinite))) refuse('a corner of its polygon is far off its axes');
  return corners;
}

/** The position of an item in a list, to which it is added if it is new. */
export const positionIn = <T>(list: T[], item: T): number =>
  list.includes(item) ? list.indexOf(item) : list.push(item) - 1;
