// The arrays that the host reads and writes. shared/model/kernel.ts lists them in the order of these constructors.

/** Counts and masks are stored column by column: cell (i, k) is at k × I + i. */
export class Counts {
  constructor(
    public individuals: i32,
    public subsets: i32,
    public stimulated: StaticArray<f64>,
    public unstimulated: StaticArray<f64>,
    /** 1 where γ may be 1. */
    public free: StaticArray<u8>,
    /** The mean of the exponential prior on each column's α_u and α_s. */
    public priorMeans: StaticArray<f64>,
  ) {}
}

/** What a checkpoint holds. shared/model/state.ts describes each array. */
export class State {
  constructor(
    public random: StaticArray<u32>,
    public alphaU: StaticArray<f64>,
    public alphaS: StaticArray<f64>,
    public gamma: StaticArray<u8>,
    public acceptedU: StaticArray<f64>,
    public acceptedS: StaticArray<f64>,
    public changed: StaticArray<f64>,
    public stepU: StaticArray<f64>,
    public stepS: StaticArray<f64>,
    public triesU: StaticArray<f64>,
    public triesS: StaticArray<f64>,
    public grids: StaticArray<f32>,
    public modes: StaticArray<f64>,
    public pulls: StaticArray<f32>,
  ) {}
}

export function copyInto<T>(target: StaticArray<T>, source: StaticArray<T>): void {
  memory.copy(changetype<usize>(target), changetype<usize>(source), usize(source.length) * sizeof<T>());
}

export function copyOf<T>(source: StaticArray<T>): StaticArray<T> {
  const copy = new StaticArray<T>(source.length);
  copyInto<T>(copy, source);
  return copy;
}
