// An instance of the WebAssembly kernel, whose source is in kernel/, with a memory of its own.
import { bytesOf } from '../base/bytes.ts';
import kernelBinary from './kernel-binary.js';

/** A place in the kernel's memory. */
export type Address = number;

/** kernel/index.ts describes these. */
interface MemoryExports {
  memory: WebAssembly.Memory;
  allocate(bytes: number): Address;
  freeAll(): void;
}

function compile(): WebAssembly.Module {
  const text = atob(kernelBinary);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new WebAssembly.Module(bytes);
}

/** Compiled on first use. It holds only code. */
let compiled: WebAssembly.Module | undefined;

export class KernelInstance<Exports> {
  readonly kernel: Exports & MemoryExports;

  constructor() {
    compiled ??= compile();
    this.kernel = new WebAssembly.Instance(compiled).exports as unknown as Exports & MemoryExports;
  }

  /** A view lasts only until the kernel next allocates. */
  bytesAt(address: Address, length: number): Uint8Array {
    return new Uint8Array(this.kernel.memory.buffer, address >>> 0, length);
  }

  doublesAt(address: Address, length: number): Float64Array {
    return new Float64Array(this.kernel.memory.buffer, address >>> 0, length);
  }

  copyIn(array: ArrayBufferView, spareBytes = 0): Address {
    const address = this.kernel.allocate(array.byteLength + spareBytes);
    this.bytesAt(address, array.byteLength).set(bytesOf(array));
    return address;
  }
}
