// The kernel, in AssemblyScript: the sampler, and the long loops over its draws. One instance runs one chain, through
// shared/model/kernel.ts, or works on draws.
import { Chain } from './chain';
import { disperse } from './start';
import { Counts, State } from './state';
import { Phase, SweepSettings } from './sweep';

export { sumResponses } from './draws/responses';
export * from './draws/series';
export * from './probes';
export { recordDraw, runSweeps } from './run';

/** Zeroed memory for an array of any type. Only `freeAll` frees it. */
export function allocate(bytes: i32): StaticArray<u8> {
  return new StaticArray<u8>(bytes);
}

export function freeAll(): void {
  heap.reset();
}

function arrayAt<T>(addresses: StaticArray<usize>, at: i32): StaticArray<T> {
  return changetype<StaticArray<T>>(addresses[at]);
}

/** `counts` and `state` list the addresses of the arrays of `Counts` and of `State`. */
export function openChain(
  individuals: i32,
  subsets: i32,
  counts: StaticArray<usize>,
  state: StaticArray<usize>,
  isNew: bool,
): Chain {
  const chain = new Chain(
    new Counts(
      individuals,
      subsets,
      arrayAt<f64>(counts, 0),
      arrayAt<f64>(counts, 1),
      arrayAt<u8>(counts, 2),
      arrayAt<f64>(counts, 3),
    ),
    new State(
      arrayAt<u32>(state, 0),
      arrayAt<f64>(state, 1),
      arrayAt<f64>(state, 2),
      arrayAt<u8>(state, 3),
      arrayAt<f64>(state, 4),
      arrayAt<f64>(state, 5),
      arrayAt<f64>(state, 6),
      arrayAt<f64>(state, 7),
      arrayAt<f64>(state, 8),
      arrayAt<f64>(state, 9),
      arrayAt<f64>(state, 10),
      arrayAt<f32>(state, 11),
      arrayAt<f64>(state, 12),
      arrayAt<f32>(state, 13),
    ),
  );
  if (isNew) disperse(chain);
  chain.load(chain.state.gamma);
  return chain;
}

export function sweepSettings(adapts: bool, targetAcceptance: f64, costlyMoveInterval: i32): SweepSettings {
  const settings = new SweepSettings();
  settings.phase = adapts ? Phase.Adapting : Phase.Sampling;
  settings.targetAcceptance = targetAcceptance;
  settings.costlyMoveInterval = costlyMoveInterval;
  return settings;
}

/** Brings the state's arrays up to date, for the host to read. */
export function storeState(chain: Chain): void {
  chain.storeGamma(chain.state.gamma);
  chain.random.save(chain.state.random);
}
