// Sums over draws of how far the stimulated proportions are from the unstimulated. The kernel does the work.
import type { DrawBlock } from '../model/draw-block.ts';
import { type Address, KernelInstance } from '../model/kernel-instance.ts';

export interface ResponseBatch extends DrawBlock {
  /** Individuals × subsets. */
  n_s: Float64Array;
  n_u: Float64Array;
  /** Each individual's total of n_u, and each draw's total of α_u. */
  totalsU: Float64Array;
  totalsAlpha: Float64Array;
}

/** The sums of p_s − p_u and of ln(p_s / p_u), each individuals × subsets. */
export type ResponseSums = Record<'diff' | 'logd', Float64Array>;

/** kernel/draws/responses.ts describes this. */
interface ResponseExports {
  sumResponses(...arrays: Address[]): void;
}

const SPARE_BYTES_AFTER_GAMMA = 7;

/** One instance serves every batch, because a dropped one's memory may not be freed for a long time. */
let instance: KernelInstance<ResponseExports> | undefined;

export function sumResponses({ alphaU, alphaS, gamma, totalsAlpha, n_u, n_s, totalsU }: ResponseBatch): ResponseSums {
  instance ??= new KernelInstance();
  const room = instance;
  room.kernel.freeAll();
  const inputs = [alphaU, alphaS, gamma, totalsAlpha, n_u, n_s, totalsU].map((array) =>
    room.copyIn(array, array === gamma ? SPARE_BYTES_AFTER_GAMMA : 0),
  );
  const [diff, logd] = [room.kernel.allocate(n_s.byteLength), room.kernel.allocate(n_s.byteLength)];
  room.kernel.sumResponses(...inputs, diff, logd);
  return { diff: room.doublesAt(diff, n_s.length).slice(), logd: room.doublesAt(logd, n_s.length).slice() };
}
