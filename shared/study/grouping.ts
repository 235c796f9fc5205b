// Groups a container's samples. The fits of one job share this work, so that a fit's cost follows its own size.
import { groupBy } from '../base/collections.ts';
import { type ColumnType, inferType, typeIn, valueKey } from '../base/column-type.ts';
import type { Container, Sample } from '../input/container.ts';

const remembered = new WeakMap<Container, Map<string, unknown>>();

/** Only a job's containers are shared, because a program may change its own container between two fits. */
export function shareGroupings(container: Container): void {
  if (!remembered.has(container)) remembered.set(container, new Map());
}

/** Does `work` once for each `key` if the container is shared, and every time otherwise. */
export function once<T>(container: Container, key: unknown[], work: () => T): T {
  const known = remembered.get(container);
  if (!known) return work();
  const name = JSON.stringify(key);
  if (!known.has(name)) known.set(name, work());
  return known.get(name) as T;
}

export function typeAt(container: Container, at: number): ColumnType {
  const { columns, types, samples, individualId } = container;
  const known = typeIn(types, columns[at]);
  if (known?.declared) return known;
  // A program may name the identifier only after the container has been read.
  if (individualId.includes(columns[at])) return { kind: 'text' };
  return known ?? once(container, ['type', at], () => inferType(samples.map(({ meta }) => meta[at])));
}

/** Returns a function that gives the same key to samples with the same value in a column. */
export function keyAt(container: Container, at: number): (sample: Sample) => string {
  const type = typeAt(container, at);
  return ({ meta }) => valueKey(type, meta[at]);
}

/** Returns a function that gives one key to a list of values, one for each of the columns. */
export function keyOfValues(container: Container, columns: number[]): (values: string[]) => string {
  const types = columns.map((at) => typeAt(container, at));
  return (values) => JSON.stringify(values.map((value, j) => valueKey(types[j], value)));
}

export function groupByColumns(container: Container, samples: Sample[], columns: number[]): Map<string, Sample[]> {
  const key = keyOfValues(container, columns);
  return groupBy(samples, ({ meta }) => key(columns.map((at) => meta[at])));
}
