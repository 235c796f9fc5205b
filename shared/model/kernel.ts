// Opens a chain in the WebAssembly kernel, and copies arrays in and out.
import { bytesOf } from '../base/bytes.ts';
import { type Address, KernelInstance } from './kernel-instance.ts';
import { allocateArrays, type Layout, stateLayout } from './layout.ts';
import type { Model } from './model.ts';
import type { ChainState } from './state.ts';

type Addresses<Arrays> = Record<keyof Arrays, Address>;

/** kernel/index.ts describes these. */
interface ChainExports {
  openChain(individuals: number, subsets: number, counts: Address, state: Address, isNew: boolean): Address;
  sweepSettings(adapts: boolean, targetAcceptance: number, costlyMoveInterval: number): Address;
  runSweeps(chain: Address, settings: Address, from: number, to: number): void;
  recordDraw(chain: Address, draw: number, alphaU: Address, alphaS: Address, gamma: Address): void;
  storeState(chain: Address): void;
}

/** The instance is dropped, with all its memory, when the chain's segment ends. */
export class KernelChain extends KernelInstance<ChainExports> {
  readonly chain: Address;
  readonly stateAddresses: Addresses<ChainState>;
  private readonly layout: Layout<ChainState>;

  /** A new chain takes only the random stream from `state`, and draws its own starting values. */
  constructor(model: Model, state: ChainState, isNew: boolean) {
    super();
    this.layout = stateLayout(model);
    // The kernel takes the state's arrays in the order of the layout.
    const names = Object.keys(this.layout) as (keyof ChainState)[];
    const addresses = names.map((name) => this.copyIn(state[name]));
    const counts = [model.stimulated, model.unstimulated, model.free, model.priorMeans].map((array) =>
      this.copyIn(array),
    );
    const [countsList, stateList] = [counts, addresses].map((list) => this.copyIn(Uint32Array.from(list)));
    this.stateAddresses = Object.fromEntries(names.map((name, at) => [name, addresses[at]])) as Addresses<ChainState>;
    this.chain = this.kernel.openChain(model.individuals, model.subsets, countsList, stateList, isNew);
  }

  /** Zeroed arrays in the kernel's memory. */
  allocate<Arrays>(layout: Layout<Arrays>): Addresses<Arrays> {
    const entries = Object.entries<Layout<Arrays>[keyof Arrays]>(layout);
    return Object.fromEntries(
      entries.map(([name, [type, length]]) => [name, this.kernel.allocate(type.BYTES_PER_ELEMENT * length)]),
    ) as Addresses<Arrays>;
  }

  copyOut<Arrays>(layout: Layout<Arrays>, addresses: Addresses<Arrays>): Arrays {
    const arrays = allocateArrays(layout);
    for (const name of Object.keys(layout) as (keyof Arrays)[]) {
      const bytes = bytesOf(arrays[name] as ArrayBufferView);
      bytes.set(this.bytesAt(addresses[name], bytes.length));
    }
    return arrays;
  }

  state(): ChainState {
    this.kernel.storeState(this.chain);
    return this.copyOut(this.layout, this.stateAddresses);
  }
}
