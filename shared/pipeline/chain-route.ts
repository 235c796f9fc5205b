// Which of a chain's checkpoints lead from one sweep to another. Two writers may have cut the same sweeps differently.

/** Sweeps `from` + 1 to `to`. */
export interface Span {
  from: number;
  to: number;
}

/** The spans that follow one another from sweep `first`, as far as any reach. Longer ones are preferred. */
export function routeFrom<T extends Span>(spans: Iterable<T>, first: number): T[] {
  const arrivals = new Map<number, T>();
  let furthest = first;
  for (const span of [...spans].sort((a, b) => a.from - b.from)) {
    if (arrivals.has(span.to) || (span.from !== first && !arrivals.has(span.from))) continue;
    arrivals.set(span.to, span);
    furthest = Math.max(furthest, span.to);
  }
  const route: T[] = [];
  for (let span = arrivals.get(furthest); span; span = arrivals.get(span.from)) route.push(span);
  return route.reverse();
}
