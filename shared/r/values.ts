// The kinds of R value that hold data. R code of any kind is read as an opaque value, and is never run.
import { range } from '../base/collections.ts';

export type Attributes = Map<string, RValue>;

/** Elements are decoded on demand, as a result's γ can have hundreds of millions. NA is NaN. */
export interface RNumbers {
  type: 'logical' | 'integer' | 'double';
  length: number;
  at(index: number): number;
}

export type RValue = { attributes?: Attributes } & (
  | { type: 'null' | 'opaque' }
  | { type: 'symbol'; name: string }
  | RNumbers
  | { type: 'strings'; values: (string | null)[] }
  | { type: 'list'; values: RValue[] }
  | { type: 'pairlist' | 'call'; values: RValue[]; tags: (string | undefined)[] }
);

export const NULL: RValue = { type: 'null' };

/** SEXP types and the codes that only serialisation uses: R Internals, section 1.8, and serialize.c. */
export const Code = {
  symbol: 1,
  pairlist: 2,
  closure: 3,
  environment: 4,
  promise: 5,
  call: 6,
  special: 7,
  builtin: 8,
  character: 9,
  logical: 10,
  integer: 13,
  double: 14,
  complex: 15,
  strings: 16,
  dots: 17,
  list: 19,
  expressions: 20,
  bytecode: 21,
  pointer: 22,
  weakReference: 23,
  raw: 24,
  s4: 25,
  altrep: 238,
  attributedPairlist: 239,
  attributedCall: 240,
  baseEnvironment: 241,
  emptyEnvironment: 242,
  repeatedCell: 243,
  definedCell: 244,
  persistent: 247,
  package: 248,
  namespace: 249,
  baseNamespace: 250,
  missingArgument: 251,
  unbound: 252,
  globalEnvironment: 253,
  null: 254,
  reference: 255,
} as const;

export const Flag = { object: 1 << 8, attributes: 1 << 9, tag: 1 << 10, latin1: 1 << 14, utf8: 1 << 15 } as const;
export const NA_INTEGER = -(2 ** 31);

export const isNumbers = (value: RValue | undefined): value is RValue & RNumbers =>
  value !== undefined && 'at' in value;

export const attribute = (value: RValue | undefined, name: string): RValue | undefined => value?.attributes?.get(name);

export const stringsOf = (value: RValue | undefined): string[] =>
  value?.type === 'strings' ? value.values.map((text) => text ?? 'NA') : [];

export const classesOf = (value: RValue | undefined): string[] => stringsOf(attribute(value, 'class'));

export const itemsOf = (value: RValue | undefined): RValue[] => (value?.type === 'list' ? value.values : []);

export const namesOf = (value: RValue | undefined): string[] => stringsOf(attribute(value, 'names'));

export const field = (list: RValue | undefined, name: string): RValue | undefined =>
  itemsOf(list)[namesOf(list).indexOf(name)];

/** The dimensions of a numeric array, if it has `rank` of them and their product is its length. */
export function dimensionsOf(value: RValue | undefined, rank: number): number[] | undefined {
  const dim = attribute(value, 'dim');
  if (!isNumbers(value) || !isNumbers(dim) || dim.length !== rank) return undefined;
  const extents = range(rank).map(dim.at);
  return extents.every((extent) => Number.isInteger(extent) && extent >= 0) &&
    extents.reduce((a, b) => a * b) === value.length
    ? extents
    : undefined;
}

export const dimensionNames = (value: RValue | undefined, axis: number): string[] =>
  stringsOf(itemsOf(attribute(value, 'dimnames'))[axis]);
